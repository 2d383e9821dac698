"""PBM, with the resolution in a comment. In a stream, planes follow one another."""

import shutil
import tempfile
from collections.abc import Sequence

from rip.model.pages import Band, Sheet
from rip.transport import Sink

HOLDS_PAGES = HOLDS_PLATES = MIXES_INKS = False


class Writer:
    def __init__(self, file: Sink, bits: int = 1) -> None:
        self._file = file

    def start_page(self, sheet: Sheet, inks: Sequence[str]) -> None:
        self._later = [tempfile.TemporaryFile() for _ in inks[1:]]  # noqa: SIM115
        for file in (self._file, *self._later):
            file.write(f"P4\n# {sheet.dpi} dpi\n{sheet.width} {sheet.height}\n".encode())

    def write(self, band: Band) -> None:
        for file, plane in zip((self._file, *self._later), band.planes, strict=True):
            file.write(plane.tobytes())

    def end_page(self) -> None:
        for spool in self._later:
            with spool:
                spool.seek(0)
                shutil.copyfileobj(spool, self._file)

    def finish(self) -> None:
        pass
