"""The calibration file. Its format is described in docs/tone.md."""

from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from rip.halftone.geometry import ruling
from rip.jobs.compact_screen import compact_screen, with_exact_screen
from rip.model.inks import INK_NAMES, INKS
from rip.model.lightness import Response, reflectance_of
from rip.model.pages import Correction
from rip.support import parsers
from rip.support.checked_fields import REQUIRED, read_record, read_versioned_toml, setting
from rip.support.errors import RipError
from rip.support.log import log
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.lightness import Floats

FORMAT = 2  # adds `aim`
AIMS = ("lightness", "dot-area")
_BEST_LENDERS = "kmcy"  # the darker an ink, the surer its readings


def screen_name(job: Job, ink: str) -> str:
    """What a measurement holds for: dot gain differs with each of these."""
    options, method = job.halftone, job.halftone.halftone[ink]
    if compact := compact_screen(job):
        method = compact.name
    elif method == "spot":
        shape = options.spot if isinstance(options.spot, str) else "custom"
        method = f"spot {shape} {ruling(options, job.dpi):g} lpi"
    elif options.size and method in ("bayer", "clustered", "pattern"):
        method += f" {options.size}"
    return f"{job.dpi} dpi {method}"


def _pair(low: float, high: float) -> parsers.Parser[tuple[float, float]]:
    def parse(value: object) -> tuple[float, float]:
        if len(pair := parsers.list_of(parsers.number(low, high))(value)) != 2:
            raise ValueError("give two numbers, across and down")
        return pair[0], pair[1]

    return parse


@dataclasses.dataclass(frozen=True)
class Measurement:
    ink: str = setting(REQUIRED, parsers.choice(*INKS))
    screen: str = setting(REQUIRED, parsers.text)
    percent: tuple[float, ...] = setting(REQUIRED, parsers.list_of(parsers.number(0, 100)))
    lightness: tuple[float, ...] = setting(REQUIRED, parsers.list_of(parsers.number(-10, 120)))

    def __post_init__(self) -> None:
        rising = list(self.percent) == sorted(set(self.percent))
        if not rising or (self.percent[0], self.percent[-1]) != (0, 100):
            raise ValueError("percent must rise from 0 to 100")
        if len(self.percent) != len(self.lightness) or self.lightness[0] <= self.lightness[-1]:
            raise ValueError("lightness must fall, with one value for each percent")

    def dot_areas(self) -> Floats:
        """From 0 to 1, by Murray and Davies, as a densitometer reports them."""
        light = reflectance_of(np.array(self.lightness))
        return np.maximum.accumulate(((light[0] - light) / (light[0] - light[-1])).clip(0, 1))

    def response(self, aim: str = "lightness") -> Response:
        coverage = np.array(self.percent) / 100
        if aim == "dot-area":
            return Response.from_dot_areas(coverage, self.dot_areas())
        return Response.from_lightness(coverage, np.array(self.lightness))


def _measurements(value: object) -> tuple[Measurement, ...]:
    if not isinstance(value, list):
        raise ValueError("give [[measurement]] tables")
    try:
        return tuple(read_record(Measurement, parsers.table(entry)) for entry in value)
    except ValueError as error:
        raise ValueError(f"{error}, or calibrate again") from None


@dataclasses.dataclass(frozen=True)
class Calibration:
    profile: str = setting("", parsers.text)
    offset_mm: tuple[float, float] = setting((0.0, 0.0), _pair(-50, 50))
    scale: tuple[float, float] = setting((1.0, 1.0), _pair(0.8, 1.25))
    measurement: tuple[Measurement, ...] = setting((), _measurements)
    aim: str = setting(AIMS[0], parsers.choice(*AIMS))

    @property
    def correction(self) -> Correction:
        return Correction((self.offset_mm[0] / 25.4, self.offset_mm[1] / 25.4), self.scale)

    def keeping_screen(self, job: Job) -> Job:
        """The job with its exact screen, if that is what was measured and not its compact one."""
        measured, exact = {m.screen for m in self.measurement}, with_exact_screen(job)
        if not compact_screen(job) or screen_name(job, "k") in measured:
            return job
        is_named = job.tone.tone != "auto" and any("compact" not in name for name in measured)
        return exact if is_named or screen_name(exact, "k") in measured else job

    def responses(self, job: Job) -> dict[str, Response]:
        """For each plate that a measurement serves."""
        found = {ink: m for ink in job.plates if (m := self._serving(job, ink))}
        screens = {(m.screen, screen_name(job, ink)) for ink, m in found.items()}
        for measured, used in sorted(pair for pair in screens if pair[0] != pair[1]):
            log.warning("%s was measured for %s, not %s", job.tone.tone, measured, used)
        for lender in INKS:
            if others := [ink for ink, m in found.items() if m.ink == lender != ink]:
                log.info(
                    "the calibration of %s also serves for the unmeasured %s",
                    *(INK_NAMES[lender], ", ".join(INK_NAMES.get(ink, ink) for ink in others)),
                )
        return {ink: m.response(self.aim) for ink, m in found.items()}

    def _serving(self, job: Job, ink: str) -> Measurement | None:
        """The ink's own before another's, and the job's screen before another.

        Only a file that is asked for by name is used for another screen.
        """
        screen = screen_name(job, ink)
        usable = [m for m in self.measurement if m.screen == screen or job.tone.tone != "auto"]
        return min(
            reversed(usable),
            key=lambda m: (m.ink != ink, m.screen != screen, _BEST_LENDERS.index(m.ink)),
            default=None,
        )

    def with_measurements(self, new: list[Measurement]) -> Calibration:
        replaced = {(m.ink, m.screen) for m in new}
        kept = [m for m in self.measurement if (m.ink, m.screen) not in replaced]
        return dataclasses.replace(self, measurement=(*kept, *new))

    def write(self, file: BinaryIO) -> None:
        import tomli_w

        table = {"format": FORMAT, **dataclasses.asdict(self)}
        if self.aim == AIMS[0]:  # then format 1 says it all, and any release can read it
            table["format"] = 1
            del table["aim"]
        tomli_w.dump(table, file)


def load_calibration(path: Path) -> Calibration:
    if not path.exists():
        raise RipError(
            f"there is no calibration {path}; "
            f"give {flag('tone')} auto, linear, or a file from `rip calibrate`",
            option="tone",
        )
    table = read_versioned_toml(path, "calibration", FORMAT)
    del table["format"]
    try:
        return read_record(Calibration, table)
    except ValueError as error:
        raise RipError(f"calibration {path}: {error}") from None
