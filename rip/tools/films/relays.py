"""The device that stands before a back end, to mark a job's planes and to part them into films."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Protocol, cast

import numpy as np

from rip.jobs.device import Device
from rip.jobs.extra_files import ExtraFiles
from rip.model.held_planes import HeldPlanes, packed, unpacked
from rip.model.pages import Band, Box, Sheet
from rip.pipeline.backends import open_device
from rip.support.errors import RipError
from rip.support.spelling import flag
from rip.tools.films.marks import label, stamps

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from rip.jobs.job import Job
    from rip.model.pages import Bytes
    from rip.tools.films.gang import Gang
    from rip.tools.films.options import FilmOptions
    from rip.transport.output import Output

_GANGED = "gang"  # stands for the ink in the name of a sheet of several films


class _PlateFiles(Protocol):
    """What the file device has beyond a `Device`."""

    def keep_plates_apart(self) -> None: ...

    def start_plates(self, sheet: Sheet, keys: Sequence[str]) -> None: ...


class _Finish:
    """For one sheet: adds the marks, then mirrors and reverses."""

    def __init__(self, job: Job, options: FilmOptions, sheet: Sheet, held: HeldPlanes) -> None:
        across, down = (round(job.marks_border * dots) for dots in sheet.dpi)
        left, top, right, bottom = sheet.printable
        film = Box(left - across, top - down, right + across, bottom + down)
        self.sheet = sheet._replace(printable=film.within(Box(0, 0, sheet.width, sheet.height)))
        trim = sheet.content.within(sheet.printable)
        trim = trim if trim.width and trim.height else sheet.printable
        page = sheet.number if options.gangs or job.page.booklet else None
        labels = {key: label(job, key, held.inked(), page) for key in job.plates}
        self._stamps = list(stamps(job, sheet, trim, labels)) if options.marks else []
        self._options, self._held = options, held

    def dots(self, keys: Sequence[str]) -> Iterator[tuple[int, Bytes]]:
        """Bands of these films, a byte to a dot."""
        sheet, options, gray = self.sheet, self._options, self._held.is_gray
        solid = np.uint8(255 if gray else 1)
        for top, planes in self._held.bands(keys):
            film = sheet.printable.within(Box(0, top, sheet.width, top + planes.shape[1]))
            dots = unpacked(planes, sheet.width, gray)
            for key, place, stamp in self._stamps:
                if (part := place.within(film)).width and part.height and key in (None, *keys):
                    mark = stamp[part.moved(-place.left, -place.top).slices]
                    which = slice(None) if key is None else keys.index(key)
                    dots[(which, *part.moved(0, -top).slices)] |= mark * solid
            if film.height and (options.mirror or options.negative):
                area = dots[(slice(None), *film.moved(0, -top).slices)]
                area[...] = (area[..., ::-1] if options.mirror else area) ^ solid * options.negative
            yield top, dots


class FilmDevice(Device):
    """Holds a page's planes until it is whole, as only then is a blank one known.

    The file device gets the films together, and a printer gets each as a black page.
    """

    suffix = ""

    def __init__(
        self, options: FilmOptions, job: Job, output: Output, gang_sheet: Sheet | None
    ) -> None:
        self._job, self._options, self.screens_itself = job, options, job.halftone.unscreened
        self.films = 0  # or sheets of them
        self._extras = ExtraFiles(job, output)  # made here, from the planes without their marks
        self._gang: Gang | None = None
        options_left = dataclasses.replace(job.ink_options, proof=None, save_inks=None)
        job = dataclasses.replace(job, ink_options=options_left)
        if job.device != "file" or gang_sheet:
            job = dataclasses.replace(job.with_process_inks(), inks="k", spots=(), ink_sequence=())
        self._inner = open_device(job, output)
        self._files = cast(_PlateFiles, self._inner) if job.device == "file" else None
        if self._files and options.skip_empty:
            self._files.keep_plates_apart()
        if gang_sheet:
            from rip.tools.films import gang

            self._gang = gang.Gang(job, gang_sheet, bool(options.roll), self._send_gang)

    def start_page(self, sheet: Sheet) -> None:
        self._sheet, self._held = sheet, HeldPlanes(sheet, self._job.plates, self.screens_itself)

    def write_band(self, band: Band) -> None:
        self._held.add(band)

    def end_page(self) -> None:
        with self._held as held:
            finish = _Finish(self._job, self._options, self._sheet, held)
            self._extras.add_page(self._sheet, held, self._sheet.printable)
            kept = held.inked() if self._options.skip_empty else self._job.plates
            if not (keys := [key for key in self._job.printing_order if key in kept]):
                return
            if self._gang:
                turned = self._gang.turns(film := finish.sheet.printable, len(keys))
                for key in keys:
                    bands = ((top, dots[0]) for top, dots in finish.dots([key]))
                    self._gang.add(film, bands, turned)
                return
            for group in [keys] if self._files else [[key] for key in keys]:
                sheet = (
                    finish.sheet if self._files else finish.sheet._replace(number=self.films + 1)
                )
                planes = (Band(top, packed(dots, held.is_gray)) for top, dots in finish.dots(group))
                self._send(sheet, group, planes)

    def _send_gang(self, sheet: Sheet, bands: Iterable[Band]) -> None:
        self._send(sheet._replace(number=self.films + 1), [_GANGED], bands)

    def _send(self, sheet: Sheet, keys: Sequence[str], bands: Iterable[Band]) -> None:
        if not self.films:
            self._inner.start_job()
        self.films += len(keys)
        if self._files:
            self._files.start_plates(sheet, keys)
        else:
            self._inner.start_page(sheet)
        for band in bands:
            self._inner.write_band(band)
        self._inner.end_page()

    def end_job(self) -> None:
        if self._gang:
            self._gang.flush()
            self._gang.close()
        if not self.films:
            raise RipError(
                f"every film is blank; check the art, or leave out {flag('skip_empty')}",
                option="skip_empty",
            )
        self._inner.end_job()
        self._extras.end_job()

    def abort(self) -> None:
        if self._gang:
            self._gang.close()
        if self.films:
            self._inner.abort()
