"""Reads a printer's job back into pages. Each language's reader lives with its back end."""

from __future__ import annotations

import importlib
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rip.support.errors import RipError

if TYPE_CHECKING:
    from rip.model.printed_page import PrintedPage

MAX_JOB_BYTES = 1 << 30
MAX_PAGES = 10_000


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
