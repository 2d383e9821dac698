"""Reads a printer's job back into pages. Each language's reader lives with its back end."""

from __future__ import annotations

import importlib
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rip.jobs.profile import Profile, load_profile
from rip.pipeline.backends import generic_profile, read_model
from rip.support.errors import RipError

if TYPE_CHECKING:
    from rip.model.printed_page import PrintedPage

MAX_JOB_BYTES = 1 << 30
MAX_PAGES = 10_000
_FILMS = (b"%PDF", b"II*\0", b"MM\0*", b"\x89PNG", b"P4")
_LANGUAGES = "PCL, ESC/P, PWG raster, ZPL or ESC/POS"
# ESC/POS shares many commands with ESC/P. Its images, and its ways to end a job, are its own.
_ESCPOS_START = re.compile(rb"(\x1b[@2]|\x1b[!3EMRat=].|[\0\n])*\x1d(v0|\(L|8L)", re.S)
_ESCPOS_END = re.compile(rb"(\x1dV([01\0\1]|[AB].)|\x1bd.|\n\x1b2)(\x1bp...|\x1b@)?\Z", re.S)


def language_of(job: bytes, profile: Profile | None = None) -> str:
    head = job[: 1 << 16]
    if head.startswith(_FILMS):
        return "file"
    if head.startswith(b"RaS2PwgRaster"):
        return "pwg"
    named = re.search(rb"ENTER\s+LANGUAGE\s*=\s*(\w+)", head, re.I)
    if named and named[1].upper() != b"PCL":
        raise RipError(f"the job is {named[1].decode()}; only {_LANGUAGES} can be previewed")
    if head.startswith(b"%!"):
        raise RipError("the job is PostScript; view it with Ghostscript")
    if re.match(rb"[^\x1b\x1d]*?(\^XA|~DG)", head, re.I):
        return "zpl"
    first = re.search(rb"\x1b(?:(%-12345X|E\x1b|&[a-z]|\*[a-z])|[@*(.3AJKLYZ\x01])", head)
    if _ESCPOS_START.match(head):
        return "escpos"
    if not first:
        raise RipError(
            f"the file has no {_LANGUAGES} commands; give a job that `rip print` or a driver made"
        )
    if first[1]:
        return "pcl"
    if profile and profile.device in ("escp", "escpos"):
        return profile.device
    return "escpos" if _ESCPOS_END.search(job[-16:]) else "escp"


def read_pages(
    job: bytes, pins: int | None = None, profile: Profile | None = None
) -> Iterator[PrintedPage]:
    """The printer's `profile` gives what a job leaves unsaid, such as a thermal head's dpi."""
    language = language_of(job, profile)
    reader = importlib.import_module(f"rip.devices.{language}.reader")
    if not profile or profile.device != language:
        profile = load_profile(generic_profile(language))
    read_model(profile)  # so that a wrong one is reported as such
    pages = reader.read_pages(job, pins if language in ("escp", "file") else profile)
    count = 0
    for count, page in enumerate(pages, 1):
        if count > MAX_PAGES:
            raise RipError(f"the job has over {MAX_PAGES} pages; it may be damaged")
        yield page
    if not count:
        raise RipError("the job prints no page; check the program that made it")
