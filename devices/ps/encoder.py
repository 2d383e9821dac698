"""DSC-conforming PostScript, screened by the printer or by us."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rip.jobs.device import Device
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import UsageError
from rip.support.records import record
from rip.support.spelling import flag
from rip.support.version import VERSION

from ..common.strips import Strips
from .encoding import encode, string
from .screens import screen_procedure

if TYPE_CHECKING:
    from collections.abc import Mapping

    from rip.jobs.job import Job
    from rip.model.pages import Band, Bytes, Curve, Sheet
    from rip.transport.output import Output

_STRIP_ROWS = 256
_DUPLEX = {
    "off": "/Duplex false",
    "long": "/Duplex true /Tumble false",
    "short": "/Duplex true /Tumble true",
}
_PROLOG = """\
/RipDict 16 dict def RipDict begin
% dict Feature -: a printer that lacks the feature still prints
/Feature { mark exch { setpagedevice } stopped cleartomark } bind def
% width height Paper -: setpagedevice starts a new sheet, so it is called only for another size
/Paper {
  currentpagedevice /PageSize 2 copy known { get aload pop } { pop pop 0 0 } ifelse
  2 index sub abs 1 gt exch 3 index sub abs 1 gt or
  { 2 array astore << /PageSize 3 -1 roll >> setpagedevice } { pop pop } ifelse
} bind def
% height xdpi ydpi Grid -: one unit to a dot, from the top left, on the device's own grid
/Grid {
  72 exch div exch 72 exch div exch 3 -1 roll 1 index mul 0 exch
  transform round exch round exch itransform translate neg scale
} bind def
% left top width height bits filter Strip -: paints the data that follows
/Strip {
  8 dict begin
  /Text currentfile /ASCII85Decode filter def
  /DataSource Text 3 -1 roll filter def
  /BitsPerComponent exch def /Height exch def /Width exch def
  neg exch neg exch matrix translate /ImageMatrix exch def
  /ImageType 1 def /Decode Inks def
  currentdict image Text flushfile end
} bind def
"""


@record
class PostScriptModel:
    """A profile's `[ps]` table. The keys are described in docs/profiles.md."""

    max_level: int = setting(3, parsers.integer(2, 3))
    copies: bool = setting(True, parsers.boolean)


class PostScriptDevice(Device):
    Model = PostScriptModel

    def __init__(self, job: Job, model: PostScriptModel, output: Output) -> None:
        self._job, self._output, self._level = job, output, job.options["ps_level"]
        if self._level > model.max_level:
            raise UsageError(
                f"profile {job.profile.name} is for Level 2; leave out {flag('ps_level')}",
                option="ps_level",
            )
        named_spot = isinstance(job.halftone.spot, str)
        printer_can = named_spot and all(job.halftone.halftone[ink] == "spot" for ink in job.inks)
        if job.printer.screening == "printer" and not printer_can:
            raise UsageError(
                f"a printer can only make named spot screens; use {flag('screening', 'rip')}",
                option="screening",
            )
        self.screens_itself = printer_can and job.printer.screening != "rip"
        self.makes_copies = model.copies
        self._screen = screen_procedure(job, None)
        self._pages, self._largest, self._in_page = 0, (0, 0), False

    def take_curves(self, curves: Mapping[str, Curve]) -> None:
        self._screen = screen_procedure(self._job, curves)

    def _write(self, *lines: str) -> None:
        self._output.write("".join(line.rstrip("\n") + "\n" for line in lines).encode("ascii"))

    def start_job(self) -> None:
        space, decode = "/DeviceGray", "1 0"
        if self._job.inks != "k":
            space, decode = "/DeviceCMYK", "0 1 0 1 0 1 0 1"
        elif self.screens_itself and self._job.options["accurate_screens"]:
            # Ghostscript 10.0's short cut for DeviceGray images mirrors an accurate screen.
            space, decode = "[/Separation /Black /DeviceGray {1 exch sub}]", "0 1"
        self._write(
            "%!PS-Adobe-3.0",
            f"%%Creator: rip {VERSION}",
            f"%%Title: {string(self._job.title)}",
            f"%%LanguageLevel: {self._level}",
            "%%DocumentData: Clean7Bit",
            "%%BoundingBox: (atend)",
            "%%Pages: (atend)",
            "%%PageOrder: Ascend",
            "%%EndComments",
            "%%BeginProlog",
            _PROLOG,
            f"/Space {space} def /Inks [{decode}] def",
            self._screen,
            "end",
            "%%EndProlog",
        )

    def _features(self, sheet: Sheet) -> list[str]:
        printer, profile = self._job.printer, self._job.profile
        features = []
        if profile.duplex:
            features.append(_DUPLEX[printer.duplex])
        if printer.tray:
            code = profile.trays[printer.tray]
            features.append(
                "/ManualFeed true" if printer.tray == "manual" else f"/MediaPosition {code}"
            )
        if sheet.copies > 1:
            features.append(f"/NumCopies {sheet.copies}")
        return [f"<< {feature} >> Feature" for feature in features]

    def start_page(self, sheet: Sheet) -> None:
        width, height = sheet.media.width * 72, sheet.media.height * 72
        box = (round(width), round(height))
        size = f"{width:.7g} {height:.7g}"
        if not self._pages:
            first = f"<< /PageSize [{size}] >> setpagedevice"
            self._write(
                "%%BeginSetup", "RipDict begin", first, *self._features(sheet), "%%EndSetup"
            )
        self._pages, self._in_page = self._pages + 1, True
        self._largest = (max(self._largest[0], box[0]), max(self._largest[1], box[1]))
        self._write(
            f"%%Page: {self._pages} {self._pages}",
            "%%PageBoundingBox: 0 0 {} {}".format(*box),
            "%%BeginPageSetup",
            f"{size} Paper",  # on every page, as a spooler may reorder them
            f"save Space setcolorspace Screen {sheet.height} {sheet.dpi.x} {sheet.dpi.y} Grid",
            "%%EndPageSetup",
        )
        self._width, self._strips = sheet.width, Strips(_STRIP_ROWS, sheet.height)

    def write_band(self, band: Band) -> None:
        for strip in self._strips.add(band):
            self._paint(strip)

    def _paint(self, strip: Band) -> None:
        """An image of the part of the strip that has ink."""
        rows, columns = (np.flatnonzero(strip.planes.any(axis=(0, axis))) for axis in (2, 1))
        if not len(rows):
            return
        planes = strip.planes[:, rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        bits = 8 if self.screens_itself else 1
        left = int(columns[0]) * 8 // bits
        width = min(planes.shape[2] * 8 // bits, self._width - left)
        samples = _interleaved(planes, bits)[:, : (width * bits * len(planes) + 7) // 8]
        decoder, text = encode(np.ascontiguousarray(samples), self._level)
        command = f"{left} {strip.top + rows[0]} {width} {len(samples)} {bits} /{decoder} Strip\n"
        self._output.write(command.encode("ascii") + text)

    def end_page(self) -> None:
        self._write("restore showpage", "%%PageTrailer")
        self._in_page = False

    def end_job(self) -> None:
        self._write(
            "%%Trailer",
            *["end"] * bool(self._pages),
            "%%BoundingBox: 0 0 {} {}".format(*self._largest),
            f"%%Pages: {self._pages}",
            "%%EOF",
        )

    def abort(self) -> None:
        if self._in_page:
            self.end_page()
        self.end_job()


def _interleaved(planes: Bytes, bits: int) -> Bytes:
    """Rows with each dot's inks side by side."""
    if len(planes) == 1:
        return planes[0]  # type: ignore[no-any-return]
    samples = planes if bits == 8 else np.unpackbits(planes, axis=2)
    rows = samples.transpose(1, 2, 0).reshape(planes.shape[1], -1)
    return rows if bits == 8 else np.packbits(rows, axis=1)
