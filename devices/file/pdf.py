"""A PDF with one black page for each plane, at true size and bookmarked by its ink."""

import zlib
from collections.abc import Sequence
from typing import BinaryIO

from reportlab.pdfbase.pdfdoc import PDFImageXObject
from reportlab.pdfgen.canvas import Canvas

from rip.model.pages import Band, Sheet

HOLDS_PAGES, HOLDS_PLATES, MIXES_INKS = True, True, False


class Writer:
    def __init__(self, file: BinaryIO) -> None:
        self._canvas = Canvas(file, invariant=True)
        self._canvas.setViewerPreference("PrintScaling", "None")

    def start_page(self, sheet: Sheet, inks: Sequence[str]) -> None:
        self._sheet, self._inks = sheet, inks
        self._planes = [(zlib.compressobj(4), bytearray()) for _ in inks]

    def write(self, band: Band) -> None:
        for (compressor, data), plane in zip(self._planes, band.planes, strict=True):
            data += compressor.compress((~plane).tobytes())

    def end_page(self) -> None:
        sheet, canvas = self._sheet, self._canvas
        width, height = sheet.width * 72 / sheet.dpi.x, sheet.height * 72 / sheet.dpi.y
        for ink, (compressor, data) in zip(self._inks, self._planes, strict=True):
            name = f"plane{canvas.getPageNumber()}"
            # Built by hand, because `drawImage` would widen the dots to 8 bits or more.
            image = PDFImageXObject(name)
            vars(image).update(
                width=sheet.width,
                height=sheet.height,
                bitsPerComponent=1,
                colorSpace="DeviceGray",
                _filters=("FlateDecode",),
                streamContent=bytes(data + compressor.flush()),
            )
            canvas._doc.addForm(name, image)  # type: ignore[attr-defined]
            # Renderers round edges outwards, so all keeps a hair inside the grid.
            hair = 0.01 * 72 / max(sheet.dpi)
            canvas.setPageSize((width - hair, height - hair))
            canvas.transform(width - 3 * hair, 0, 0, height - 3 * hair, hair, hair)
            canvas.doForm(name)
            canvas.bookmarkPage(name)
            canvas.addOutlineEntry(ink, name)
            canvas.showPage()

    def finish(self) -> None:
        self._canvas.save()
