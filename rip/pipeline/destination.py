"""Joins a printer's URI to what its profile and driver know of it."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from rip.jobs.profile import Profile, load_profile
from rip.jobs.registry import find_driver
from rip.jobs.tickets import ticket_reader
from rip.pipeline.backends import read_model
from rip.transport import is_ipp, read_device_id
from rip.transport.address import TIMEOUT_SECONDS
from rip.transport.printer import Printer

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.status import Status, StatusQuery
    from rip.transport.delivery import Delivery


def status_query(profile: Profile | None) -> StatusQuery | None:
    """Only one that the profile says this printer knows, as it would print any other."""
    query = find_driver(profile.device).load_status() if profile else None
    if not (profile and query and query.known_by(model := read_model(profile))):
        return None
    return query.for_model(model) if query.for_model else query


def printer_for(uri: str, job: Job, timeout: float = TIMEOUT_SECONDS) -> Printer:
    """Where this job, and others with its profile, go."""
    return Printer(
        uri, status_query(job.profile if job.device == job.profile.device else None), timeout
    )


def delivery_for(
    printer: Printer,
    job: Job,
    on_status: Callable[[Status], None] | None = None,
    check: Callable[[], None] | None = None,
    on_sending: Callable[[bool], None] | None = None,
) -> Delivery:
    return printer.delivery(
        job.title,
        on_status=on_status,
        check=check,
        on_sending=on_sending,
        end_mark=find_driver(job.device).end_mark,
        ticket=ticket_reader(job),
    )


def begin_delivery(uri: str, job: Job, cleanup: contextlib.ExitStack) -> tuple[Job, Delivery]:
    """The job, on the roll that the printer reports. Any other printer is not yet connected to."""
    printer = printer_for(uri, job)
    delivery = delivery_for(printer, job)
    if printer.reports_roll:
        from rip.jobs.rolls import with_roll

        cleanup.callback(delivery.abort)
        delivery.open()
        job = with_roll(job, delivery.status.media)
    return job, delivery


def profile_at(
    uri: str, name: str | os.PathLike[str] | None
) -> tuple[Profile | None, dict[str, str]]:
    """The named profile, or else the one that fits the printer's IEEE 1284 ID, with that ID."""
    if device_id := {} if name or is_ipp(uri) else read_device_id(uri):
        from rip.jobs.catalog import profile_for

        name = profile_for(device_id)
    return load_profile(name) if name else None, device_id
