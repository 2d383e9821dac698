"""Reads a printer's job back into pages. Each language's reader lives with its back end."""

from __future__ import annotations

import importlib
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.errors import RipError

if TYPE_CHECKING:
    from rip.pages import Bytes
    from rip.values import Resolution

MAX_JOB_BYTES = 1 << 30
MAX_PAGES = 10_000


class PrintedPage(NamedTuple):
    dpi: Resolution
    width: int
    height: int
    planes: dict[str, Bytes]  # packed as in a band; an ink that is not used has none
    copies: int = 1
    passes: int | None = None  # of an impact head

    def coverage(self) -> dict[str, float]:
        """Each ink's share of the sheet's dots."""
        dots = self.width * self.height
        return {ink: int(np.bitwise_count(p).sum()) / dots for ink, p in self.planes.items()}


def language_of(job: bytes) -> str:
    head = job[: 1 << 16]
    named = re.search(rb"ENTER\s+LANGUAGE\s*=\s*(\w+)", head, re.I)
    if named and named[1].upper() != b"PCL":
        raise RipError(
            f"the job is {named[1].decode()}; only PCL and ESC/P raster can be previewed"
        )
    if head.startswith((b"%!", b"%PDF")):
        raise RipError("the job is PostScript or PDF; view it with Ghostscript or a PDF viewer")
    first = re.search(rb"\x1b(?:(%-12345X|E\x1b|&[a-z]|\*[a-z])|[@*(.3AJKLYZ\x01])", head)
    if not first:
        raise RipError(
            "the file has no PCL or ESC/P commands; give a job that `rip print` or a driver made"
        )
    return "pcl" if first[1] else "escp"


def read_pages(job: bytes, pins: int | None = None) -> Iterator[PrintedPage]:
    reader = importlib.import_module(f"rip.devices.{language_of(job)}.reader")
    count = 0
    for count, page in enumerate(reader.read_pages(job, pins), 1):
        if count > MAX_PAGES:
            raise RipError(f"the job has over {MAX_PAGES} pages; it may be damaged")
        yield page
    if not count:
        raise RipError("the job prints no page; check the program that made it")


def unreadable(command: str, at: int) -> RipError:
    return RipError(
        f"cannot read {command} at byte {at}; only undamaged raster jobs can be previewed"
    )


def cut_off(at: int) -> RipError:
    return RipError(f"the job is cut off in the command at byte {at}; get a whole copy")


def draw_rows(plane: Bytes, width: int, rows: slice, left: int, dots: Bytes) -> None:
    """Add ink to a packed plane, from a byte for each dot. What falls off the sheet is lost."""
    dots, left = dots[:, max(0, -left) : max(0, width - left)], max(0, left)
    shifted = np.zeros((len(dots), left % 8 + dots.shape[1]), np.uint8)
    shifted[:, left % 8 :] = dots
    if dots.size:
        packed = np.packbits(shifted, axis=1)
        plane[rows, left // 8 : left // 8 + packed.shape[1]] |= packed
