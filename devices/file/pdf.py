"""A PDF with one black page for each plane, at true size and bookmarked by its ink.

Each page is written as it ends. A PDF library would hold them all until the last.
"""

import io
import shutil
import tempfile
import zlib
from collections.abc import Sequence
from typing import BinaryIO

from rip.model.pages import Band, Sheet

HOLDS_PAGES, HOLDS_PLATES, MIXES_INKS = True, True, False
_CATALOG, _PAGES, _OUTLINE, _FIRST_PAGE = 1, 2, 3, 4
_OBJECTS_TO_A_PAGE = 4  # itself, its content, its picture and its bookmark


class Writer:
    def __init__(self, file: BinaryIO, bits: int = 1) -> None:
        self._file, self._bits = file, bits
        self._offsets: dict[int, int] = {}
        self._titles: list[str] = []
        file.write(b"%PDF-1.6\n%\xe2\xe3\xcf\xd3\n")

    def start_page(self, sheet: Sheet, inks: Sequence[str]) -> None:
        self._sheet, self._inks = sheet, inks
        self._planes = [(zlib.compressobj(4), tempfile.TemporaryFile()) for _ in inks]  # noqa: SIM115

    def write(self, band: Band) -> None:
        for (compressor, spool), plane in zip(self._planes, band.planes, strict=True):
            spool.write(compressor.compress((~plane).tobytes()))

    def _object(self, number: int, entries: str, stream: BinaryIO | None = None) -> None:
        self._offsets[number] = self._file.tell()
        if stream:
            head = f"{number} 0 obj\n<<{entries}/Length {stream.tell()}>>\nstream\n"
            self._file.write(head.encode())
            stream.seek(0)
            shutil.copyfileobj(stream, self._file)
            self._file.write(b"\nendstream\nendobj\n")
        else:
            self._file.write(f"{number} 0 obj\n<<{entries}>>\nendobj\n".encode())

    def end_page(self) -> None:
        sheet = self._sheet
        width, height = sheet.width * 72 / sheet.dpi.x, sheet.height * 72 / sheet.dpi.y
        # Renderers round edges outwards, so all keeps a hair inside the grid.
        hair = 0.01 * 72 / max(sheet.dpi)
        place = f"{width - 3 * hair:.5f} 0 0 {height - 3 * hair:.5f} {hair:.5f} {hair:.5f}"
        for ink, (compressor, spool) in zip(self._inks, self._planes, strict=True):
            page = _FIRST_PAGE + _OBJECTS_TO_A_PAGE * len(self._titles)
            self._titles.append(ink)
            name = f"/FormXob.plane{len(self._titles)}"  # by which the reader knows a film
            self._object(
                page,
                f"/Type/Page/Parent {_PAGES} 0 R"
                f"/MediaBox[0 0 {width - hair:.5f} {height - hair:.5f}]"
                f"/Contents {page + 1} 0 R/Resources<</XObject<<{name} {page + 2} 0 R>>>>",
            )
            with io.BytesIO() as content:
                content.write(f"{place} cm {name} Do".encode())
                self._object(page + 1, "", content)
            with spool:
                spool.write(compressor.flush())
                picture = (
                    f"/Type/XObject/Subtype/Image/Width {sheet.width}/Height {sheet.height}"
                    f"/BitsPerComponent {self._bits}/ColorSpace/DeviceGray/Filter/FlateDecode"
                )
                self._object(page + 2, picture, spool)

    def finish(self) -> None:
        pages = [_FIRST_PAGE + _OBJECTS_TO_A_PAGE * n for n in range(len(self._titles))]
        marks = [page + 3 for page in pages]
        for n, (mark, title) in enumerate(zip(marks, self._titles, strict=True)):
            before = f"/Prev {marks[n - 1]} 0 R" if n else ""
            after = f"/Next {marks[n + 1]} 0 R" if mark != marks[-1] else ""
            links = f"/Parent {_OUTLINE} 0 R/Dest[{pages[n]} 0 R/Fit]{before}{after}"
            self._object(mark, f"/Title<feff{title.encode('utf-16-be').hex()}>{links}")
        ends = f"/First {marks[0]} 0 R/Last {marks[-1]} 0 R"
        self._object(_OUTLINE, f"/Type/Outlines/Count {len(marks)}{ends}")
        kids = " ".join(f"{page} 0 R" for page in pages)
        self._object(_PAGES, f"/Type/Pages/Count {len(pages)}/Kids[{kids}]")
        parts = f"/Pages {_PAGES} 0 R/Outlines {_OUTLINE} 0 R"
        self._object(_CATALOG, f"/Type/Catalog{parts}/ViewerPreferences<</PrintScaling/None>>")
        start, size = self._file.tell(), len(self._offsets) + 1
        table = "".join(f"{offset:010} 00000 n \n" for _, offset in sorted(self._offsets.items()))
        trailer = f"trailer\n<</Size {size}/Root {_CATALOG} 0 R>>\nstartxref\n{start}\n%%EOF\n"
        self._file.write(f"xref\n0 {size}\n0000000000 65535 f \n{table}{trailer}".encode())
