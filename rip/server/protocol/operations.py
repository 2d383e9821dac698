"""The table of operations, and those that ask about jobs and the printer or change their state."""

import logging
from collections.abc import Awaitable, Callable, Collection

from rip.server.protocol import submitting
from rip.server.protocol.job_attributes import job_description
from rip.server.protocol.printer_attributes import WHICH_JOBS, printer_description
from rip.server.protocol.request import Refusal, Request
from rip.server.protocol.template_attributes import template_attributes
from rip.server.spool.entry import Entry
from rip.support.ipp import Attributes, Group, GroupTag, Operation, Status, Tag, tagged

_RELEASE_HELD_NEW_JOBS = 0x26  # RFC 3998
_OF_STATUS = ("all", "printer-description", "printer-state", "printer-supply", "marker-")

log = logging.getLogger("rip")


def _requested(
    request: Request, usual: Collection[str], groups: dict[str, Attributes]
) -> Attributes:
    """What requested-attributes asks for, by name or by the name of a group."""
    names = set(request.all("requested-attributes", Tag.KEYWORD) or usual)
    return {
        name: values
        for group, attributes in groups.items()
        for name, values in attributes.items()
        if name in names or (name != "media-col-database" and names & {"all", group})
    }


def _job_group(request: Request, entry: Entry, usual: Collection[str]) -> Group:
    groups = {"job-template": entry.attributes, "job-description": job_description(request, entry)}
    return Group(GroupTag.JOB, _requested(request, usual, groups))


async def get_printer_attributes(request: Request) -> list[Group]:
    submitting.document_format(request)
    names = request.all("requested-attributes", Tag.KEYWORD) or ["all"]
    if any(name.startswith(_OF_STATUS) for name in names):
        await request.site.system.refresh_status(request.printer, probes=False)
    groups = {
        "printer-description": printer_description(request, OPERATIONS),
        "job-template": template_attributes(request.printer),
    }
    return [Group(GroupTag.PRINTER, _requested(request, ["all"], groups))]


async def get_job_attributes(request: Request) -> list[Group]:
    return [_job_group(request, request.job(), ["all"])]


async def get_jobs(request: Request) -> list[Group]:
    queue, numbers = request.printer.queue, request.all("job-ids", Tag.INTEGER)
    which = request.one("which-jobs", Tag.KEYWORD, "all" if numbers else "not-completed")
    limit = request.one("limit", Tag.INTEGER)
    first = request.one("first-index", Tag.INTEGER, 1)
    status = Status.ATTRIBUTES_OR_VALUES_NOT_SUPPORTED
    if which not in WHICH_JOBS:
        raise request.unsupported("which-jobs", status, f"choose from {', '.join(WHICH_JOBS)}")
    for name, number in (("limit", limit), ("first-index", first)):
        if number is not None and number < 1:
            raise request.unsupported(name, status, "count from 1")
    is_shown = (
        request.caller.owns if request.one("my-jobs", Tag.BOOLEAN) else request.caller.may_see
    )
    entries = [
        entry
        for entry in queue.waiting() + queue.history()
        if entry.state in WHICH_JOBS[which]
        and is_shown(entry)
        and entry.id in (numbers or [entry.id])
    ]
    return [_job_group(request, e, ["job-id", "job-uri"]) for e in entries[first - 1 :][:limit]]


async def cancel_job(request: Request) -> list[Group]:
    entry = request.job()
    request.printer.queue.cancel(entry, request.caller.reason_for_cancelling(entry))
    return []


async def cancel_my_jobs(request: Request) -> list[Group]:
    """All that are named, or none."""
    queue, owns = request.printer.queue, request.caller.owns
    named = [request.job_numbered(n) for n in request.all("job-ids", Tag.INTEGER)]
    if wrong := [entry.id for entry in named if entry.finished or not owns(entry)]:
        raise Refusal(
            Status.NOT_POSSIBLE,
            "some of these jobs are finished, or not yours; leave them out",
            {"job-ids": tagged(Tag.INTEGER, *wrong)},
        )
    # From the back, so that none starts to print when the one before it goes.
    for entry in reversed(named or list(filter(owns, queue.waiting()))):
        if not entry.finished:
            queue.cancel(entry, "job-canceled-by-user")
    return []


async def hold_job(request: Request) -> list[Group]:
    entry = request.job()
    if request.one("job-hold-until", Tag.KEYWORD, "indefinite") != "indefinite":
        status = Status.ATTRIBUTES_OR_VALUES_NOT_SUPPORTED
        raise request.unsupported("job-hold-until", status, "only indefinite is known")
    request.printer.queue.hold(entry)
    return []


async def release_job(request: Request) -> list[Group]:
    request.printer.queue.release(request.job())
    return []


async def release_held_jobs(request: Request) -> list[Group]:
    """All that the caller may see."""
    request.printer.queue.release_all(request.caller.may_see)
    return []


async def identify_printer(request: Request) -> list[Group]:
    """Our display is the web page and the log."""
    if others := [a for a in request.all("identify-actions", Tag.KEYWORD) if a != "display"]:
        request.ignored["identify-actions"] = tagged(Tag.KEYWORD, *others)
    message = request.one("message", Tag.TEXT, "")[:127]
    request.printer.identify(message or "This is the printer that you asked for.")
    log.info("%s asks which printer this is: %r", request.caller.owner.address, message)
    return []


OPERATIONS: dict[int, Callable[[Request], Awaitable[list[Group]]]] = {
    Operation.PRINT_JOB: submitting.print_job,
    Operation.VALIDATE_JOB: submitting.validate_job,
    Operation.CREATE_JOB: submitting.create_job,
    Operation.SEND_DOCUMENT: submitting.send_document,
    Operation.CANCEL_JOB: cancel_job,
    Operation.GET_JOB_ATTRIBUTES: get_job_attributes,
    Operation.GET_JOBS: get_jobs,
    Operation.GET_PRINTER_ATTRIBUTES: get_printer_attributes,
    Operation.HOLD_JOB: hold_job,
    Operation.RELEASE_JOB: release_job,
    _RELEASE_HELD_NEW_JOBS: release_held_jobs,
    Operation.CANCEL_MY_JOBS: cancel_my_jobs,
    Operation.CLOSE_JOB: submitting.close_job,
    Operation.IDENTIFY_PRINTER: identify_printer,
}
