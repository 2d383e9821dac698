"""Planes as files: PBM, PNG, Group 4 TIFF or PDF, and a colour composite as PNG."""

from __future__ import annotations

import importlib
import os
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol

from rip.jobs.device import Device
from rip.support.errors import UsageError
from rip.support.whole_files import PageFiles

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Sheet
    from rip.transport.output import Output

_FORMATS = {".pbm": "pbm", ".png": "png", ".tif": "tiff", ".tiff": "tiff", ".pdf": "pdf", "": "pbm"}


class Writer(Protocol):
    """One file. The module named after its format has a class `Writer`."""

    def start_page(self, sheet: Sheet, inks: int) -> None: ...

    def write(self, band: Band) -> None: ...

    def end_page(self) -> None: ...

    def finish(self) -> None: ...


class FileDevice(Device):
    suffix = ".pbm"

    def __init__(self, job: Job, model: Any, output: Output) -> None:
        path, self._inks, self._output = output.path or "", job.inks, output
        suffix = os.path.splitext(path)[1].lower()
        if suffix not in _FORMATS:
            raise UsageError(f"the file device cannot write {suffix}; use .pbm, .png, .tif or .pdf")
        self._format = importlib.import_module(f".{_FORMATS[suffix]}", __name__)
        if not output.path or (os.path.exists(path) and not os.path.isfile(path)):
            self._names = None  # a stream takes one PBM picture after another
            if self._format.__name__ != f"{__name__}.pbm":
                raise UsageError(f"{path} is not a plain file; write {suffix} to one that is")
        else:
            self._names = PageFiles(path, output.files)
            if len(job.inks) > 1 and not self._format.HOLDS_INKS:
                self._names.require("{ink}")
        self._by_ink = self._names and ("{ink}" in path or not self._format.HOLDS_INKS)
        self._by_page = self._names and ("{page}" in path or not self._format.HOLDS_PAGES)
        self._open: list[tuple[Writer, BinaryIO | None, slice]] = []

    def start_page(self, sheet: Sheet) -> None:
        if not self._open:
            inks = range(len(self._inks))
            for planes in [slice(n, n + 1) for n in inks] if self._by_ink else [slice(None)]:
                file = self._names.create(sheet.number, self._inks[planes]) if self._names else None
                self._open.append((self._format.Writer(file or self._output), file, planes))
        for writer, _, planes in self._open:
            writer.start_page(sheet, len(self._inks[planes]))

    def write_band(self, band: Band) -> None:
        for writer, _, planes in self._open:
            writer.write(band._replace(planes=band.planes[planes]))

    def end_page(self) -> None:
        for writer, _, _ in self._open:
            writer.end_page()
        if self._by_page:
            self.end_job()

    def end_job(self) -> None:
        for writer, file, _ in self._open:
            writer.finish()
            if file:
                file.close()
        self._open = []
