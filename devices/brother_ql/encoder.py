"""Each label names its roll, which the printer checks. Rows span the head, and are mirrored."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.compiled import kernel
from rip.support.errors import RipError, UsageError
from rip.support.records import record
from rip.support.spelling import flag

from ..common.runlength import pack_runs, run_packer
from ..common.thermal import LabelDevice, check_job, lacks, on_head, printable_dots
from .media_codes import CONTINUOUS, DIE_CUT, code_of

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Bytes, Sheet
    from rip.model.stock import Stock
    from rip.transport.output import Output

# What `ESC i z` asks the printer to check or to do.
_KIND, _WIDTH, _LENGTH, _QUALITY_FIRST, _RECOVER = 0x02, 0x04, 0x08, 0x40, 0x80
_AUTO_CUT, _TWO_COLORS, _CUT_AT_END = 0x40, 0x01, 0x08
_PRINT, _PRINT_LAST = b"\x0c", b"\x1a"


@record
class BrotherQlModel:
    """A profile's `[brother-ql]` table. The keys are described in docs/labels.md."""

    protocol: str = setting("ql", parsers.choice("ql", "tape"))
    head_dots: int = setting(720, parsers.integer(8, 1296))
    head_offset: int = setting(0, parsers.integer(0, 1296))
    shortest: int = setting(150, parsers.integer(1, 1000))
    compression: bool = setting(False, parsers.boolean)
    mode_switch: bool = setting(False, parsers.boolean)
    cutter: bool = setting(True, parsers.boolean)


class BrotherQlDevice(LabelDevice):
    Model = BrotherQlModel

    def __init__(self, job: Job, model: BrotherQlModel, output: Output) -> None:
        super().__init__(job, output)
        self._model, self._is_tape = model, model.protocol == "tape"
        check_job(job, model.cutter)
        if job.options["tracking"] == "mark":
            raise lacks(job, "choice of sensor, as it knows its rolls", "tracking")
        if job.options["speed"] and self._is_tape:
            raise lacks(job, "choice of speed", "speed")
        if not job.profile.rolls:
            raise RipError(f"profile {job.profile.name} has no rolls; extend a built-in profile")

    def start_job(self) -> None:
        # Zeros finish any row that an earlier job left open.
        commands = bytes(400) + b"\x1b@" + b"\x1bia\1" * self._model.mode_switch
        darkness = self._options["darkness"]
        self._write(commands + (b"\x1biD%c" % darkness if darkness else b""))

    def encode(self, sheet: Sheet, planes: Bytes) -> bytes:
        stock = self._job.profile.stock_for(sheet.media)
        assert stock  # a profile that has rolls takes no other media
        if stock.is_continuous and self._options["tracking"] == "gap":
            raise lacks(self._job, f"die-cut labels of {sheet.media.name}", "tracking")
        if not stock.is_continuous and self._options["tracking"] == "continuous":
            raise UsageError(
                f"{sheet.media.name} labels are die-cut; name a continuous roll, as in "
                f"{flag('media', '62mm')}, or leave out {flag('tracking')}",
                option="tracking",
            )
        rows = self._on_head(sheet, planes, stock)
        # Whether a label is the last is known only when another comes, or the job ends.
        return _PRINT * bool(self._labels) + self._setup(stock, *rows.shape[:2]) + self._rows(rows)

    def end_job(self) -> None:
        self._write(_PRINT_LAST * bool(self._labels))

    def _on_head(self, sheet: Sheet, planes: Bytes, stock: Stock) -> Bytes:
        """The roll's whole printable area, which is more than the sheet's if that has margins."""
        area, model = stock.area_on(sheet.height), self._model
        length = area.height if stock.roll.length_mm else max(area.height, model.shortest)
        dots = np.zeros((len(planes), length, area.width), np.uint8)
        dots[:, *sheet.printable.moved(-area.left, -area.top).slices] = printable_dots(
            sheet, planes
        )
        dots[1:] &= ~dots[0]  # black takes more heat than red, and hides it
        return on_head(dots[..., ::-1], model.head_offset + stock.head_offset, model.head_dots // 8)

    def _setup(self, stock: Stock, colors: int, rows: int) -> bytes:
        (width, length), cut = code_of(stock.roll), self._options["cut"]
        kind, flags = DIE_CUT if length else CONTINUOUS, _RECOVER | _WIDTH
        if self._is_tape:
            kind = 0  # laminated or not
        else:
            flags |= _KIND | _LENGTH | _QUALITY_FIRST * (self._options["speed"] != "high")
        fields = struct.pack("<4BI?x", flags, kind, width, length, rows, self._labels > 0)
        commands = b"\x1biz" + fields
        if self._model.cutter:
            commands += b"\x1biM%c\x1biA\1" % _AUTO_CUT if cut == "page" else b"\x1biM\0"
            commands += b"\x1biK%c" % (_CUT_AT_END * (cut != "none") | _TWO_COLORS * (colors == 2))
        commands += b"\x1bid" + struct.pack("<H", 0 if length else stock.area[1])
        return commands + b"M\2" * self._model.compression

    def _rows(self, planes: Bytes) -> bytes:
        rows = planes.transpose(1, 0, 2).reshape(-1, planes.shape[2])  # black and red take turns
        is_packed, commands = self._model.compression, []
        for y, row in enumerate(_packed(rows) if is_packed else map(bytes, rows)):
            if len(planes) == 2:
                commands.append(b"w%c%c%b" % (1 + y % 2, len(row), row))
            elif is_packed and not any(row[1::2]) and min(row[::2]) > 128:  # only runs of white
                commands.append(b"Z")
            else:
                commands.append((b"G%c\0%b" if self._is_tape else b"g\0%c%b") % (len(row), row))
        return b"".join(commands)


def _packed(rows: Bytes) -> Iterator[bytes]:
    counted, at = run_packer(_pack_counted, rows), 0
    while at < len(counted):
        yield counted[at + 1 : (at := at + 1 + counted[at])]


@kernel
def _pack_counted(rows: Bytes, length: int, out: Bytes) -> int:
    """Each row's PackBits, after a byte that counts them."""
    size = 0
    for y in range(len(rows)):
        count = pack_runs(rows[y], length, out[size + 1 :], len(out))
        out[size] = count
        size += 1 + count
    return size
