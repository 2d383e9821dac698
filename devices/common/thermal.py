"""What the encoders of label and receipt printers share."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from rip.jobs.device import Device
from rip.support.errors import UsageError
from rip.support.log import log
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Band, Bytes, Sheet
    from rip.transport.output import Output


def lacks(job: Job, part: str, option: str) -> UsageError:
    return UsageError(
        f"profile {job.profile.name} has no {part}; leave out {flag(option)}", option=option
    )


def check_job(job: Job, has_cutter: bool = True, inks: int = 1) -> None:
    if len(job.inks) > inks:
        raise lacks(job, "colour", "color")
    cuts = job.options.get("cut") in ("page", "job")
    if cuts and not has_cutter and "cut" in job.given:
        raise lacks(job, "cutter", "cut")
    if cuts and job.options.get("peel"):
        raise UsageError(
            f"a label is either peeled or cut; leave out {flag('peel')}, "
            f"or give {flag('cut', 'none')}",
            option="peel",
        )


def top_offset(job: Job, most: int) -> int | None:
    """In dots, of which the language takes `most` either way."""
    if (inches := job.options["top_offset"]) is None:
        return None
    if abs(dots := round(float(inches) * job.dpi.y)) > most:
        raise UsageError(
            f"{job.driver.language} moves a label by at most {most / job.dpi.y * 25.4:.0f} mm; "
            f"lower {flag('top_offset')}, or use {flag('position')}",
            option="top_offset",
        )
    return dots


def printable_dots(sheet: Sheet, planes: Bytes) -> Bytes:
    """A byte for each dot of each plane's printable area."""
    rows, columns = sheet.printable.slices
    return np.unpackbits(planes[:, rows], axis=2)[:, :, columns]


def on_head(dots: Bytes, left: int, row_bytes: int) -> Bytes:
    """Packed rows as wide as the head, with the dots starting at `left`."""
    if left < 0 or left + dots.shape[-1] > 8 * row_bytes:
        raise UsageError(
            f"the label is wider than the head's {8 * row_bytes} dots; "
            f"choose a narrower {flag('media')}",
            option="media",
        )
    head = np.zeros((*dots.shape[:-1], 8 * row_bytes), np.uint8)
    head[..., left : left + dots.shape[-1]] = dots
    return np.packbits(head, axis=-1)


def stretches(rows: Bytes) -> list[tuple[int, Bytes, bool]]:
    """Each run of inked rows or of blank ones: its top, its rows, and whether it is inked."""
    inked = np.asarray(rows.any(axis=1))
    edges = [0, *(np.flatnonzero(np.diff(inked)) + 1).tolist(), len(rows)]
    return [(a, rows[a:b], bool(inked[a])) for a, b in itertools.pairwise(edges) if a < b]


def each_after(command: bytes, rows: Bytes) -> bytes:
    """The rows, each with the same command before it."""
    commands = np.broadcast_to(np.frombuffer(command, np.uint8), (len(rows), len(command)))
    return np.hstack([commands, rows]).tobytes()


class LabelDevice(Device):
    """A label is written only once it is whole, so a job that stops leaves no half of one."""

    def __init__(self, job: Job, output: Output) -> None:
        self._job, self._options, self._write = job, job.options, output.write
        self._labels = 0  # written so far

    def encode(self, sheet: Sheet, planes: Bytes) -> bytes:
        raise NotImplementedError

    def start_page(self, sheet: Sheet) -> None:
        self._sheet, self._bands = sheet, list["Bytes"]()

    def write_band(self, band: Band) -> None:
        self._bands.append(band.planes[:, :, : (self._sheet.printable.right + 7) // 8].copy())

    def end_page(self) -> None:
        self._write(self.encode(self._sheet, np.concatenate(self._bands, axis=1)))
        self._labels += 1

    def abort(self) -> None:
        self.end_job()


class ReceiptDevice(Device):
    """A page is held back until it has ink, so that a blank one is neither fed nor cut."""

    def __init__(self, job: Job, output: Output) -> None:
        self._job, self._options, self._write = job, job.options, output.write
        self._held: list[bytes] = []
        self._page_has_ink = self._has_uncut_paper = False
        self._pages = self._blank_pages = 0

    def ending(self) -> bytes:
        """What feeds the end of the receipt out, and perhaps cuts it."""
        raise NotImplementedError

    def _print(self, commands: bytes, has_ink: bool = False) -> None:
        self._held.append(commands)
        if has_ink or self._page_has_ink:
            self._write(b"".join(self._held))
            self._held, self._page_has_ink, self._has_uncut_paper = [], True, True

    def end_page(self) -> None:
        self._pages += 1
        self._blank_pages += not self._page_has_ink
        self._held, self._page_has_ink = [], False
        if self._options["cut"] == "page":
            self._end_receipt()

    def _end_receipt(self) -> None:
        if self._has_uncut_paper:
            self._write(self.ending())
            self._has_uncut_paper = False

    def end_job(self) -> None:
        self._end_receipt()
        if 0 < self._pages == self._blank_pages:
            log.warning("every page is blank, so no receipt is printed; check the input")

    def abort(self) -> None:
        self._pages = 0
        self.end_job()
