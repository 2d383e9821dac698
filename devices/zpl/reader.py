"""Reads ZPL labels that are made of graphics."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.model.printed_page import PrintedPage, cut_off, unreadable

from ..common.thermal_reader import Canvas, mirrored
from .graphics import decode

if TYPE_CHECKING:
    from rip.jobs.profile import Profile
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution

_COMMAND = re.compile(rb"[\^~]([A-Za-z][A-Za-z0-9@])([^\^~]*)")
_BINARY_FIELD = re.compile(rb"B,(\d{1,9}),(\d{1,9}),(\d{1,9}),")
_MAX_GRAPHIC_BYTES = 1 << 25  # of all that are held at once
# These set the mechanism or how text would look, and move no dot on the label.
_HARMLESS = {
    "FS", "FX", "SD", "MD", "PR", "MN", "MT", "MM", "MF", "MC", "TA", "JZ", "JU", "JS", "JM", "LT",
    "LS", "PO", "CI", "CN", "SZ", "XB", "DN", "ID", "CF", "BY", "PF",
}  # fmt: skip


def _numbers(text: str, count: int) -> list[int]:
    numbers = [int(word.strip() or 0) for word in (text + "," * count).split(",")[:count]]
    if min(numbers) < 0:
        raise ValueError
    return numbers


class _Printer:
    def __init__(self) -> None:
        self.width = self.length = 0
        self.home = self.origin = [0, 0]
        self.copies, self.in_format, self.is_mirrored = 1, False, False
        self.canvas, self.drawn_bytes = Canvas(), 0
        self.stored: dict[str, Bytes] = {}

    def graphic(self, size: int, row_bytes: int, data: str | bytes) -> Bytes:
        held = self.drawn_bytes + sum(rows.size for rows in self.stored.values())
        if not 0 < row_bytes <= size <= _MAX_GRAPHIC_BYTES - held:
            raise ValueError
        size -= size % row_bytes
        data = decode(data, size, row_bytes) if isinstance(data, str) else data[:size]
        return np.frombuffer(data.ljust(size, b"\0"), np.uint8).reshape(-1, row_bytes)

    def place(self, rows: Bytes) -> None:
        self.canvas.draw(self.home[0] + self.origin[0], self.home[1] + self.origin[1], rows)
        self.drawn_bytes += rows.size

    def obey(self, name: str, text: str) -> None:
        """Raises ValueError or KeyError for what it does not understand."""
        match name:
            case "XA":
                self.copies, self.in_format, self.origin = 1, True, [0, 0]
            case "PW":
                (self.width,) = _numbers(text, 1)
            case "LL":
                (self.length,) = _numbers(text, 1)
            case "LH":
                self.home = _numbers(text, 2)
            case "FO":
                self.origin = _numbers(text, 2)
            case "PQ":
                self.copies = max(1, *_numbers(text, 1))
            case "GF" if text.upper().startswith(("A,", ",")):
                _, _, size, row_bytes, data = text.split(",", 4)
                self.place(self.graphic(int(size), int(row_bytes), data))
            case "DG":
                title, size, row_bytes, data = text.split(",", 3)
                self.stored.pop(_key(title), None)
                self.stored[_key(title)] = self.graphic(int(size), int(row_bytes), data)
            case "XG" if max(_numbers(text.partition(",")[2], 2)) <= 1:
                self.place(self.stored[_key(text.partition(",")[0])])
            case "PM":
                self.is_mirrored = text.strip().upper() == "Y"
            case "LR" if text.strip().upper() == "N":
                pass
            case _ if name not in _HARMLESS:
                raise ValueError

    def label(self, dpi: Resolution) -> PrintedPage:
        page = self.canvas.page(dpi, self.width, self.length, self.copies)
        self.canvas, self.drawn_bytes = Canvas(), 0
        return mirrored(page) if self.is_mirrored else page


def _key(title: str) -> str:
    return title.strip().upper().rpartition(":")[2].removesuffix(".GRF")


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    """ZPL counts dots and does not say how large they are, so the profile does."""
    printer, at = _Printer(), 0
    while found := _COMMAND.search(job, at):
        name, at, label = found[1].decode().upper(), found.end(), None
        try:
            if name == "GF" and (binary := _BINARY_FIELD.match(job, found.start(2))):
                at = binary.end() + int(binary[1])
                data = job[binary.end() : at]
                printer.place(printer.graphic(int(binary[2]), int(binary[3]), data))
            elif name == "XZ":
                printer.in_format = False
                label = printer.label(profile.usual_dpi) if printer.drawn_bytes else None
            else:
                printer.obey(name, found[2].decode("latin-1"))
        except (ValueError, KeyError):
            if at >= len(job) and name != "XZ":
                raise cut_off(found.start()) from None
            raise unreadable(found[0][:3].decode(), found.start()) from None
        if label:
            yield label
    if printer.in_format:
        raise cut_off(len(job))
