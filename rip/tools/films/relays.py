"""Devices that stand before a back end, to mark a job's planes and to part them into films."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Protocol, cast

import numpy as np

from rip.jobs.device import Device
from rip.jobs.extra_files import ExtraFiles
from rip.model.held_planes import HeldPlanes
from rip.model.pages import Band, Box, Sheet
from rip.pipeline.backends import open_device
from rip.support.errors import RipError
from rip.support.spelling import flag
from rip.tools.films.marks import BORDER_INCHES, stamps

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rip.jobs.job import Job
    from rip.model.pages import Bytes
    from rip.tools.films.options import FilmOptions
    from rip.transport.output import Output


class _PlateFiles(Protocol):
    """What the file device has beyond a `Device`."""

    def keep_plates_apart(self) -> None: ...

    def start_plates(self, sheet: Sheet, keys: Sequence[str]) -> None: ...


class _Finish:
    """For one sheet: adds the marks, then mirrors and reverses."""

    def __init__(self, job: Job, options: FilmOptions, sheet: Sheet) -> None:
        across, down = (round(BORDER_INCHES * options.marks * dots) for dots in sheet.dpi)
        left, top, right, bottom = sheet.printable
        film = Box(left - across, top - down, right + across, bottom + down)
        self.sheet = sheet._replace(printable=film.within(Box(0, 0, sheet.width, sheet.height)))
        trim = sheet.content.within(sheet.printable)
        self._stamps = list(stamps(job, sheet, trim)) if options.marks else []
        self._options = options

    def band(self, top: int, planes: Bytes, keys: Sequence[str]) -> Band:
        sheet, options = self.sheet, self._options
        film = sheet.printable.within(Box(0, top, sheet.width, top + planes.shape[1]))
        dots = np.unpackbits(planes, axis=2, count=sheet.width)
        for key, place, stamp in self._stamps:
            if (part := place.within(film)).width and part.height and (key is None or key in keys):
                mark = stamp[part.moved(-place.left, -place.top).slices]
                which = slice(None) if key is None else keys.index(key)
                dots[(which, *part.moved(0, -top).slices)] |= mark
        if film.height and (options.mirror or options.negative):
            area = dots[(slice(None), *film.moved(0, -top).slices)]
            area[...] = (area[..., ::-1] if options.mirror else area) ^ options.negative
        return Band(top, np.packbits(dots, axis=2))


class FilmDevice(Device):
    """Holds a page's planes until it is whole, as only then is a blank one known.

    The file device gets the films together, and a printer gets each as a black page.
    """

    suffix = ""

    def __init__(self, options: FilmOptions, job: Job, output: Output) -> None:
        self._job, self._options = job, options
        self.films = 0
        self._extras = ExtraFiles(job, output)  # made here, from the planes without their marks
        options_left = dataclasses.replace(job.ink_options, proof=None, save_inks=None)
        job = dataclasses.replace(job, ink_options=options_left)
        if job.device != "file":
            job = dataclasses.replace(job.with_process_inks(), inks="k", spots=())
        self._inner = open_device(job, output)
        self._files = cast(_PlateFiles, self._inner) if job.device == "file" else None
        if self._files and options.skip_empty:
            self._files.keep_plates_apart()

    def start_page(self, sheet: Sheet) -> None:
        self._sheet, self._held = sheet, HeldPlanes(sheet, self._job.plates)

    def write_band(self, band: Band) -> None:
        self._held.add(band)

    def end_page(self) -> None:
        finish = _Finish(self._job, self._options, self._sheet)
        with self._held as held:
            self._extras.add_page(self._sheet, held, self._sheet.printable)
            kept = held.inked() if self._options.skip_empty else self._job.plates
            keys = [key for key in self._job.printing_order if key in kept]
            for group in [keys] if self._files and keys else [[key] for key in keys]:
                if not self.films:
                    self._inner.start_job()
                self.films += len(group)
                if self._files:
                    self._files.start_plates(finish.sheet, group)
                else:
                    self._inner.start_page(finish.sheet._replace(number=self.films))
                for top, planes in held.bands(group):
                    self._inner.write_band(finish.band(top, planes, group))
                self._inner.end_page()

    def end_job(self) -> None:
        if not self.films:
            raise RipError(
                f"every film is blank; check the art, or leave out {flag('skip_empty')}",
                option="skip_empty",
            )
        self._inner.end_job()
        self._extras.end_job()

    def abort(self) -> None:
        if self.films:
            self._inner.abort()
