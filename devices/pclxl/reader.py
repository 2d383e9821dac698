"""Reads the images of a PCL XL job. Continuous tone is dithered, as a printer would."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rip.model.media import NAMED
from rip.model.printed_page import PrintedPage, cut_off, draw_rows, unreadable
from rip.model.resolution import Resolution

from ..common.decompress import decode_row
from ..common.runlength import unpack_runs
from . import syntax
from .commands import Command, commands
from .syntax import Attribute, Operator

if TYPE_CHECKING:
    from rip.jobs.profile import Profile
    from rip.model.pages import Bytes

_MAX_DOTS, _MAX_SAMPLES = 1 << 31, 1 << 29
_PER_INCH = (1, 25.4, 254)  # by the unit's number
_SIZES = {code: NAMED[name][1:] for name, code in syntax.MEDIA_SIZES.items()}
# Comments, clips, pens, brushes and modes, none of which marks the page.
_HARMLESS = {
    *range(0x47, 0x4A),
    *range(0x62, 0x6A),
    *range(0x6C, 0x74),
    *range(0x78, 0x82),
    0x58,
} - {Operator.SET_ROP}
_PATH_PARTS = {0x84, 0x91, 0x93, 0x95, 0x97, 0x99, 0x9B, 0x9D, 0x9F, 0xA1, 0xA3}
_BAYER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]], np.uint8) * 16 + 8


class _State(NamedTuple):
    """Positions are in dots."""

    origin: tuple[float, float] = (0, 0)
    scale: tuple[float, float] = (1, 1)
    cursor: tuple[float, float] = (0, 0)
    channels: int = 3
    palette: tuple[int, ...] = ()
    rop: int = 0xFC
    has_path: bool = False


class _Image:
    def __init__(self, given: dict[int, Any], state: _State) -> None:
        self.width, self.height = given[Attribute.WIDTH], given[Attribute.HEIGHT]
        self.size = given[Attribute.SIZE_ON_PAGE]
        self._bits, self._channels = (1, 4, 8)[given[Attribute.DEPTH]], state.channels
        self._palette = state.palette if given[Attribute.INDEXED] else None
        self._samples = self.width * (1 if self._palette else state.channels)
        if not 0 < self._samples * self.height <= _MAX_SAMPLES:
            raise ValueError("size")
        self._row_bytes = (self._samples * self._bits + 7) // 8
        self._rows, self._seed = bytearray(), b""

    def read(self, block: Command) -> None:
        count, length = min(block.attributes[Attribute.ROWS], self.height), self._row_bytes
        compression, data = block.attributes[Attribute.COMPRESSION], block.data
        if compression == syntax.JPEG:
            from PIL import Image

            with Image.open(io.BytesIO(data), formats=["JPEG"]) as picture:
                self._rows += picture.convert("L" if self._channels == 1 else "RGB").tobytes()
        elif compression == syntax.DELTA_ROW:
            at = 0
            for _ in range(count):
                end = at + 2 + int.from_bytes(data[at : at + 2], "little")
                self._seed, at = decode_row(3, data[at + 2 : end], self._seed, length), end
                self._rows += self._seed
        else:
            stride = length + -length % block.attributes.get(Attribute.ROW_ALIGNMENT, 4)
            if compression == syntax.RUN_LENGTH:
                data = bytes(unpack_runs(data, 0, count * stride, no_op=128)[0])
            rows = np.frombuffer(data, np.uint8, count * stride).reshape(count, stride)
            self._rows += rows[:, :length].tobytes()

    def inks(self) -> dict[str, Bytes]:
        """The amounts of those that it can have, by row and column."""
        rows = np.frombuffer(self._rows, np.uint8).reshape(self.height, self._row_bytes)
        if self._bits == 1:
            rows = np.unpackbits(rows, axis=1)
        elif self._bits == 4:
            rows = np.stack([rows >> 4, rows & 15], axis=2).reshape(self.height, -1)
        samples = rows[:, : self._samples]
        if self._palette:
            tables = _separated(np.array(self._palette, np.uint8).reshape(-1, self._channels))
            return {ink: table[samples] for ink, table in tables.items() if table.any()}
        levels = samples * np.uint8(255 // (2**self._bits - 1))
        return _separated(levels.reshape(self.height, self.width, self._channels))


def _separated(colors: Bytes) -> dict[str, Bytes]:
    amounts = 255 - colors
    black = amounts.min(axis=-1)
    inks = "cmy" if colors.shape[-1] == 3 else ""
    return {ink: amounts[..., n] - black for n, ink in enumerate(inks)} | {"k": black}


class _Printer:
    def __init__(self) -> None:
        self.page: PrintedPage | None = None
        self._dpi, self._state = Resolution(600, 600), _State()
        self._saved: list[_State] = []
        self._size = NAMED["letter"][1:]
        self._image: _Image | None = None

    def obey(self, command: Command) -> PrintedPage | None:
        """The page that this ends. Raises LookupError for what it does not know."""
        operator, given = command.operator, command.attributes
        if operator == Operator.BEGIN_SESSION:
            per_inch = _PER_INCH[given[Attribute.UNIT]]
            self._dpi = Resolution(*(round(n * per_inch) for n in given[Attribute.UNITS_PER_UNIT]))
        elif operator == Operator.BEGIN_PAGE:
            self._begin_page(given)
        elif operator == Operator.END_PAGE and self.page:
            page, self.page = self.page, None
            return page._replace(copies=given.get(Attribute.COPIES, 1))
        elif operator == Operator.BEGIN_IMAGE:
            self._image = _Image(given, self._state)
        elif operator == Operator.READ_IMAGE and self._image:
            self._image.read(command)
        elif operator == Operator.END_IMAGE and self._image and self.page:
            self._paint(self._image, self.page)
        elif operator not in (Operator.END_SESSION, *_HARMLESS):
            self._state = self._changed_state(operator, given)
        return None

    def _changed_state(self, operator: int, given: dict[int, Any]) -> _State:
        state = self._state

        def place(point: tuple[float, float]) -> tuple[float, float]:
            (left, top), (across, down) = state.origin, state.scale
            return left + point[0] * across, top + point[1] * down

        if operator == Operator.SET_CURSOR:
            return state._replace(cursor=place(given[Attribute.POINT]))
        if operator == Operator.SET_COLOR_SPACE:
            channels = 1 if given[Attribute.COLOR_SPACE] == syntax.GRAY else 3
            return state._replace(channels=channels, palette=given.get(Attribute.PALETTE, ()))
        if operator == Operator.SET_ROP:
            return state._replace(rop=given[Attribute.ROP])
        if operator == Operator.SET_PAGE_ORIGIN:
            return state._replace(origin=place(given[Attribute.PAGE_ORIGIN]))
        if operator == Operator.SET_PAGE_SCALE and min(scale := given[Attribute.PAGE_SCALE]) > 0:
            return state._replace(scale=(state.scale[0] * scale[0], state.scale[1] * scale[1]))
        if operator == Operator.SET_DEFAULT_TRANSFORM:
            return state._replace(origin=(0, 0), scale=(1, 1))
        if operator == Operator.PUSH_STATE:
            self._saved.append(state)
            return state
        if operator == Operator.POP_STATE:
            return self._saved.pop() if self._saved else state
        if operator == Operator.NEW_PATH or operator in _PATH_PARTS:  # a clip's, unless painted
            return state._replace(has_path=operator != Operator.NEW_PATH)
        if operator == Operator.PAINT_PATH and not state.has_path:
            return state
        raise LookupError(operator)

    def _begin_page(self, given: dict[int, Any]) -> None:
        if given.get(Attribute.ORIENTATION, 0):
            raise LookupError("a turned page")
        if Attribute.CUSTOM_SIZE in given:
            per_inch = _PER_INCH[given[Attribute.CUSTOM_SIZE_UNIT]]
            across, down = given[Attribute.CUSTOM_SIZE]
            self._size = (across / per_inch, down / per_inch)
        elif Attribute.MEDIA_SIZE in given:
            self._size = _SIZES[given[Attribute.MEDIA_SIZE]]
        width, height = (round(n * dots) for n, dots in zip(self._size, self._dpi, strict=True))
        if min(width, height) < 1 or width * height > _MAX_DOTS:
            raise ValueError("size")
        self.page, self._state = PrintedPage(self._dpi, width, height, {}), _State()

    def _paint(self, image: _Image, page: PrintedPage) -> None:
        state = self._state
        left, top = map(round, state.cursor)
        width, height = (round(n * scale) for n, scale in zip(image.size, state.scale, strict=True))
        xs = np.arange(max(left, 0), min(left + width, page.width))
        ys = np.arange(max(top, 0), min(top + height, page.height))
        if not (len(xs) and len(ys)):
            return
        rows, shape = slice(ys[0], ys[-1] + 1), (page.height, (page.width + 7) // 8)
        if state.rop != syntax.ROP_AND:  # it hides what lies beneath
            kept = np.packbits(~np.isin(np.arange(page.width), xs))
            for plane in page.planes.values():
                plane[rows] &= kept
        thresholds = _BAYER[ys % 4][:, xs % 4]
        for ink, amounts in image.inks().items():
            scaled = amounts[(ys - top) * image.height // height][
                :, (xs - left) * image.width // width
            ]
            if (dots := scaled > thresholds).any():
                if ink not in page.planes:
                    page.planes[ink] = np.zeros(shape, np.uint8)
                draw_rows(page.planes[ink], page.width, rows, int(xs[0]), dots.view(np.uint8))


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    printer = _Printer()
    for command in commands(job):
        try:
            page = printer.obey(command)
        except (LookupError, ValueError, TypeError, OSError, ArithmeticError):  # wrong attributes
            raise unreadable(f"the PCL XL operator {command.operator:#x}", command.at) from None
        if page:
            yield page
    if printer.page:
        raise cut_off(len(job))
