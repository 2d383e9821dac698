"""Planes as files: PBM, PNG, Group 4 TIFF or PDF, gray masters, and a colour composite as PNG."""

from __future__ import annotations

import importlib
import os
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol

from rip.jobs.device import Device
from rip.jobs.extra_files import ExtraFiles
from rip.model.pages import Box
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.support.whole_files import PageFiles

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rip.jobs.job import Job
    from rip.model.held_planes import HeldPlanes
    from rip.model.pages import Band, Sheet
    from rip.transport.output import Output

_FORMATS = {".pbm": "pbm", ".png": "png", ".tif": "tiff", ".tiff": "tiff", ".pdf": "pdf", "": "pbm"}


class Writer(Protocol):
    """One file. The module named after its format has a class `Writer`, and says whether a file
    HOLDS_PAGES, HOLDS_PLATES one after another, or MIXES_INKS in a composite."""

    def start_page(self, sheet: Sheet, inks: Sequence[str]) -> None: ...

    def write(self, band: Band) -> None: ...

    def end_page(self) -> None: ...

    def finish(self) -> None: ...


class FileDevice(Device):
    def __init__(self, job: Job, model: Any, output: Output) -> None:
        path, self._job, self._output = output.path or "", job, output
        suffix = os.path.splitext(path)[1].lower()
        if suffix not in _FORMATS:
            raise UsageError(f"the file device cannot write {suffix}; use .pbm, .png, .tif or .pdf")
        self.screens_itself = gray = job.halftone.unscreened
        if gray and _FORMATS[suffix] == "pbm":
            raise UsageError(
                f"PBM holds no gray; with {flag('halftone', 'none')}, write .png, .tif or .pdf",
                option="output",
            )
        self._format = importlib.import_module(f".{_FORMATS[suffix]}", __package__)
        self._names = None  # a stream takes one PBM picture after another
        if output.path and (os.path.isfile(path) or not os.path.exists(path)):
            self._names = PageFiles(path, output.files)
        elif _FORMATS[suffix] != "pbm":
            raise UsageError(f"{path} is not a plain file; write {suffix} to one that is")
        self._by_ink = bool(self._names and "{ink}" in path)
        self._by_page = self._names and ("{page}" in path or not self._format.HOLDS_PAGES)
        self._files: dict[str, tuple[Writer, BinaryIO | None]] = {}
        self._page: list[tuple[Writer, slice]] = []
        self._extras = ExtraFiles(job, output)
        self._held: HeldPlanes | None = None
        mixes = self._format.MIXES_INKS and not gray
        if job.spots or (job.separates_spots and not job.films) or not mixes:
            self.keep_plates_apart()

    def keep_plates_apart(self) -> None:
        """Before the first page: write no composite."""
        if self._names and not self._format.HOLDS_PLATES and len(self._job.plates) > 1:
            self._names.require("{ink}")
            self._by_ink = True

    def start_page(self, sheet: Sheet) -> None:
        self.start_plates(sheet, self._job.plates)
        if self._extras.proof:
            from rip.model import held_planes

            self._sheet = sheet
            self._held = held_planes.HeldPlanes(sheet, self._job.plates, self.screens_itself)

    def start_plates(self, sheet: Sheet, keys: Sequence[str]) -> None:
        """Start a page whose bands hold only these plates."""
        self._page = []
        for part in [slice(n, n + 1) for n in range(len(keys))] if self._by_ink else [slice(None)]:
            ink = keys[part][0] if self._by_ink else ""
            if ink not in self._files:
                file = self._names.create(sheet.number, ink) if self._names else None
                bits = 8 if self.screens_itself else 1
                self._files[ink] = self._format.Writer(file or self._output, bits), file
            writer = self._files[ink][0]
            writer.start_page(sheet, keys[part])
            self._page.append((writer, part))

    def write_band(self, band: Band) -> None:
        for writer, part in self._page:
            writer.write(band._replace(planes=band.planes[part]))
        if self._held:
            self._held.add(band)

    def end_page(self) -> None:
        for writer, _ in self._page:
            writer.end_page()
        if self._held:
            with self._held as held:
                self._extras.add_page(
                    self._sheet, held, Box(0, 0, self._sheet.width, self._sheet.height)
                )
        if self._by_page:
            self._close_files()

    def end_job(self) -> None:
        self._close_files()
        self._extras.end_job()

    def _close_files(self) -> None:
        for writer, file in self._files.values():
            writer.finish()
            if file:
                file.close()
        self._files = {}
