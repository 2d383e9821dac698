"""A job's sheets as they will look, for `rip preview` and the API."""

from __future__ import annotations

import dataclasses
import math
import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, BinaryIO

from rip.jobs.profile import Profile, load_profile, profile_files
from rip.model.inks import INKS
from rip.options import OPTIONS
from rip.support import parsers
from rip.support.checked_fields import parse_options, setting, settings_of
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag
from rip.tools.preview import MAX_JOB_BYTES, driver_of, read_pages
from rip.tools.preview.picture import draw_page

if TYPE_CHECKING:
    from PIL.Image import Image

    from rip.jobs.driver import Driver
    from rip.model.printed_page import PrintedPage
    from rip.options.tone import Dot

    JobSource = str | os.PathLike[str] | BinaryIO | bytes | bytearray | memoryview


def _pins(value: object) -> int:
    return int(parsers.choice("9", "24")(value))


@dataclasses.dataclass(frozen=True)
class PreviewOptions:
    dpi: int = setting(150, parsers.integer(10, 1200))
    pages: tuple[range, ...] | None = setting(None, OPTIONS["pages"].parse)
    paper: bool = setting(False, parsers.boolean)
    profile: str | None = setting(None, parsers.path)
    pins: int | None = setting(None, _pins)


@dataclasses.dataclass(frozen=True)
class Preview:
    """One page of a job."""

    number: int  # from 1
    picture: Image
    coverage: dict[str, float]  # each ink's share of the sheet's dots
    passes: int | None  # of an impact head
    copies: int
    label: str  # of a film: its ink


class PreviewedJob:
    def __init__(self, source: JobSource, options: PreviewOptions) -> None:
        self._job, self._options = _read_job(source), options
        self._profile: Profile | None = load_profile(options.profile) if options.profile else None

    def pages(self) -> Iterable[tuple[int, PrintedPage]]:
        return enumerate(read_pages(self._job, self._options.pins, self._profile), 1)

    def is_chosen(self, number: int) -> bool:
        return not self._options.pages or any(number in span for span in self._options.pages)

    def draw(self, page: PrintedPage) -> Image:
        return draw_page(page, self._options.dpi, self._dot(page) if self._options.paper else None)

    def _dot(self, page: PrintedPage) -> Dot:
        profile = self._profile or _generic_profile(driver_of(self._job), page.dpi.y)
        if not profile.dot:
            raise UsageError(
                f"profile {profile.name} states no dot size; choose another {flag('profile')}",
                option="profile",
            )
        return profile.dot


def _generic_profile(driver: Driver, dpi_down: int) -> Profile:
    """The one whose head has the page's pitch. A 9-pin head's dot is not a 24-pin head's."""
    names = [driver.profile, *(name for name in profile_files() if name.startswith("generic-"))]
    profiles = (found for found in map(load_profile, names) if found.device == driver.name)

    def fit(profile: Profile) -> float:
        pitches = (dpi.y for dpi in profile.resolutions)
        return max((math.gcd(y, dpi_down) / math.lcm(y, dpi_down) for y in pitches), default=0)

    return max(profiles, key=fit) if driver.kind == "dot-matrix" else next(profiles)


def _read_job(source: JobSource) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if not isinstance(source, str | os.PathLike):
        if not isinstance(data := getattr(source, "read", str)(), bytes):
            raise UsageError("that is no job; give a path, bytes, or a file open with mode 'rb'")
        return data
    try:
        if source != "-" and os.path.getsize(source) > MAX_JOB_BYTES:
            raise RipError(f"{source} is over {MAX_JOB_BYTES >> 30} GB; preview fewer pages")
        piped = source == "-"
        with open(sys.stdin.fileno() if piped else source, "rb", closefd=not piped) as file:
            return file.read(os.fstat(file.fileno()).st_size or MAX_JOB_BYTES)
    except OSError as error:
        raise RipError(f"cannot read {source}: {error.strerror}; check the path") from None


def none_chosen(count: int) -> UsageError:
    return UsageError(
        f"no page is chosen, of the {count} read; change {flag('pages')}", option="pages"
    )


def coverage_of(page: PrintedPage) -> dict[str, float]:
    shares = page.coverage()
    return {ink: shares[ink] for ink in INKS if ink in shares}


def preview(
    job: JobSource,
    *,
    dpi: parsers.Whole = 150,
    pages: str | int | Iterable[int] | None = None,
    paper: bool = False,
    profile: parsers.File = None,
    pins: parsers.Whole = None,
) -> list[Preview]:
    """Read a printer's job or films back, like `rip preview`, and draw the chosen pages.

    `dpi` is the pictures'. `paper` shows the dot gain that the printer's `profile` models.
    """
    given = {"dpi": dpi, "pages": pages, "paper": paper, "profile": profile, "pins": pins}
    given = {name: value for name, value in given.items() if value is not None}
    options = PreviewOptions(**parse_options(settings_of(PreviewOptions), given))
    reader, found, number = PreviewedJob(job, options), [], 0
    for number, page in reader.pages():
        if reader.is_chosen(number):
            facts = (coverage_of(page), page.passes, page.copies, page.label)
            found.append(Preview(number, reader.draw(page), *facts))
    if not found:
        raise none_chosen(number)
    return found
