"""What the readers of label and receipt languages share."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from rip.model.printed_page import PrintedPage, cut_off, draw_rows, unreadable
from rip.support.errors import RipError

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution

_MAX_SIDE, _MAX_DOTS = 1 << 18, 1 << 30


class Commands:
    """A job's bytes, taken in order."""

    def __init__(self, job: bytes) -> None:
        self._job, self.at = job, 0
        self.start = 0  # of the command that is being read

    def next(self) -> bool:
        """Move on to another command, if there is one."""
        self.start = self.at
        return self.at < len(self._job)

    def take(self, count: int = 1) -> bytes:
        self.at += count
        if self.at > len(self._job):
            raise cut_off(self.start)
        return self._job[self.at - count : self.at]

    def number(self, size: int = 1) -> int:
        return int.from_bytes(self.take(size), "little")

    def rows(self, count: int, row_bytes: int) -> Bytes:
        check_size(8 * row_bytes, count)
        return np.frombuffer(self.take(count * row_bytes), np.uint8).reshape(count, row_bytes)

    def match(self, pattern: bytes) -> re.Match[bytes] | None:
        """Take what fits the pattern here, if anything does."""
        if found := re.compile(pattern, re.S).match(self._job, self.at):
            self.at = found.end()
        return found

    def unknown_line(self) -> RipError:
        line, end, _ = self._job[self.start : self.start + 200].partition(b"\n")
        if not end and self.start + len(line) == len(self._job):
            return cut_off(self.start)
        return unreadable(repr(line[:12].strip().decode("latin-1")), self.start)

    def unknown(self) -> RipError:
        return unreadable(f"the command {self._job[self.start : self.at].hex(' ')}", self.start)


def check_size(width: int, height: int) -> None:
    if max(width, height) > _MAX_SIDE or width * height > _MAX_DOTS:
        raise RipError(f"a page of the job has {width} x {height} dots; it may be damaged")


class Canvas:
    """The graphics of one label or receipt, whose size may be known only at its end."""

    def __init__(self) -> None:
        self._fields: list[tuple[str, int, int, Bytes]] = []
        self.width = self.height = 0  # as far as they reach

    def draw(self, left: int, top: int, rows: Bytes, ink: str = "k") -> None:
        """Add packed rows, in which 1 is ink."""
        self.width = max(self.width, left + 8 * rows.shape[1])
        self.height = max(self.height, top + len(rows))
        check_size(self.width, self.height)
        self._fields.append((ink, left, top, rows))

    def fill(self, left: int, top: int, width: int, height: int) -> None:
        check_size(width, height)
        row = np.packbits(np.ones(width, np.uint8))
        self.draw(left, top, np.broadcast_to(row, (height, len(row))))

    def page(
        self, dpi: Resolution, width: int = 0, height: int = 0, copies: int = 1
    ) -> PrintedPage:
        width, height = width or self.width or 1, height or self.height or 1
        check_size(width, height)
        planes: dict[str, Bytes] = {}
        for ink, left, top, rows in self._fields:
            if ink not in planes:
                planes[ink] = np.zeros((height, (width + 7) // 8), np.uint8)
            dots = np.unpackbits(rows[: max(0, height - top)], axis=1)
            draw_rows(planes[ink], width, slice(top, top + len(dots)), left, dots)
        inked = {ink: plane for ink, plane in planes.items() if plane.any()}
        return PrintedPage(dpi, width, height, inked, copies)


def mirrored(page: PrintedPage) -> PrintedPage:
    planes = {
        ink: np.packbits(np.unpackbits(plane, axis=1, count=page.width)[:, ::-1], axis=1)
        for ink, plane in page.planes.items()
    }
    return page._replace(planes=planes)
