"""Sends a file that is already in a printer's language, byte for byte."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Generator
from typing import TYPE_CHECKING, BinaryIO

from rip.jobs.driver import SNIFF_BYTES, Match
from rip.jobs.registry import sniff
from rip.jobs.tickets import ticket_reader
from rip.jobs.unserved import unserved
from rip.model.device_id import may_speak, printer_name
from rip.pipeline.destination import profile_at, status_query
from rip.sources import path_of
from rip.support.errors import InputError, UsageError
from rip.support.spelling import flag
from rip.transport.printer import Printer

if TYPE_CHECKING:
    from rip.jobs.profile import Profile

    JobSource = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO


def send_ready_job(
    job: JobSource, to: str, profile: str | os.PathLike[str] | None, title: str
) -> None:
    name = path_of(job) or "the job"
    with contextlib.closing(_chunks(job, name)) as chunks:
        if not (head := next(chunks, b"")):
            raise InputError(f"{name} is empty; make the job with `rip print`")
        if head.startswith((b"\x89PNG", b"\xff\xd8\xff")):  # it would come out as reams of signs
            raise UsageError(f"{name} is a picture, not a printer's job; use `rip print`")
        printer = Printer(to, status_query(_profile_to_ask_by(to, profile, head, name)))
        with printer.delivery(title, ticket=ticket_reader()) as delivery:
            delivery.write(head)
            for chunk in chunks:
                delivery.write(chunk)


def _profile_to_ask_by(
    to: str, named: str | os.PathLike[str] | None, head: bytes, name: str
) -> Profile | None:
    """A job in another language casts doubt on the profile, or is refused by the printer's ID."""
    profile, device_id = profile_at(to, named)
    if not (profile or device_id):
        return None
    usual = profile.device if profile else None
    driver, match = sniff(head, head, usual)
    if not driver or match != Match.CERTAIN or driver.name == usual:
        return profile
    # Cheap printers list words that name no language, so only an ID that rip knows can refuse.
    is_known = profile or unserved(device_id)
    if is_known and driver.id_keywords and not may_speak(device_id, driver.id_keywords):
        raise UsageError(
            f"{name} is in {driver.language}, which the {printer_name(device_id)} does not list; "
            f"print its document, or insist with {flag('profile', driver.profile)}",
            option="profile",
        )
    return None


def _chunks(job: JobSource, name: str) -> Generator[bytes, None, None]:
    try:
        with _opened(job) as stream:
            while chunk := stream.read(SNIFF_BYTES):
                if not isinstance(chunk, bytes):
                    raise UsageError("the job is open as text; open it with mode 'rb'")
                yield chunk
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}; check the path") from None


def _opened(job: JobSource) -> contextlib.AbstractContextManager[BinaryIO]:
    if isinstance(job, bytes | bytearray | memoryview):
        return io.BytesIO(bytes(job))
    if isinstance(job, str | os.PathLike):
        return contextlib.nullcontext(sys.stdin.buffer) if job == "-" else open(job, "rb")
    if not hasattr(job, "read"):
        raise UsageError(
            f"a job cannot be {type(job).__name__}; give a path, bytes or a binary file"
        )
    return contextlib.nullcontext(job)
