"""Reads a printer's job back into pages. Each language's reader lives with its driver."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rip.jobs import registry
from rip.jobs.driver import SNIFF_BYTES, Driver
from rip.jobs.profile import Profile, load_profile
from rip.pipeline.backends import read_model
from rip.support.errors import RipError

if TYPE_CHECKING:
    from rip.model.printed_page import PrintedPage

MAX_JOB_BYTES = 1 << 30
MAX_PAGES = 10_000


def driver_of(job: bytes, profile: Profile | None = None) -> Driver:
    usual = profile.device if profile else None
    driver, _ = registry.sniff(job[:SNIFF_BYTES], job[-SNIFF_BYTES:], usual)
    if not driver:
        printers = (found for found in registry.all_drivers() if found.kind != "file")
        known = ", ".join(found.language for found in printers if found.reader)
        raise RipError(
            f"the file has no commands that rip can preview ({known}); "
            "give a job that `rip print` or a driver made"
        )
    if not driver.reader:
        raise RipError(f"the job is {driver.language}; open it in a viewer, such as Ghostscript")
    return driver


def read_pages(
    job: bytes, pins: int | None = None, profile: Profile | None = None
) -> Iterator[PrintedPage]:
    """The printer's `profile` gives what a job leaves unsaid, such as a thermal head's dpi."""
    driver = driver_of(job, profile)
    if not profile or profile.device != driver.name:
        profile = load_profile(driver.profile)
    read_model(profile)  # so that a wrong one is reported as such
    if driver.kind == "dot-matrix":  # the job tells its head better than a generic profile does
        profile = dataclasses.replace(profile, model=profile.model | {"pins": pins})
    count = 0
    for count, page in enumerate(driver.read_pages(job, profile), 1):
        if count > MAX_PAGES:
            raise RipError(f"the job has over {MAX_PAGES} pages; it may be damaged")
        yield page
    if not count:
        raise RipError("the job prints no page; check the program that made it")
