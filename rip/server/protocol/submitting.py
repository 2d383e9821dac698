"""The operations that bring jobs in."""

import time
from contextlib import AbstractAsyncContextManager

from rip.server.formats import ANY
from rip.server.protocol.job_attributes import job_summary
from rip.server.protocol.request import Refusal, Request, name_in
from rip.server.spool.entry import Document, Entry
from rip.server.spool.upload import COMPRESSIONS
from rip.support.errors import one_line
from rip.support.ipp import Attributes, Group, GroupTag, JobState, Status, Tag, Value

# The shared translation knows nothing of these, as no choice among them reaches the renderer.
_FOR_THE_SERVER = (
    "job-hold-until",
    "job-sheets",
    "print-content-optimize",
    "print-rendering-intent",
)
_NEVER_UNKNOWN = ("copies", "media-col", "page-ranges")


async def validate_job(request: Request) -> list[Group]:
    _new_entry(request)
    _described_document(request)
    return []


async def print_job(request: Request) -> list[Group]:
    entry, queue = _new_entry(request), request.printer.queue
    queue.check_room(entry.owner.address)
    async with _receiving(request, entry) as document:
        if not document.size:
            raise Refusal(Status.BAD_REQUEST, "the request has no document; send one with it")
        entry.documents.append(document)
        queue.add(entry)
    return job_summary(request, entry)


async def create_job(request: Request) -> list[Group]:
    entry = _new_entry(request)
    entry.incoming = True
    request.printer.queue.add(entry)
    return job_summary(request, entry)


async def send_document(request: Request) -> list[Group]:
    entry, queue = request.job(), request.printer.queue
    if (last := request.one("last-document", Tag.BOOLEAN)) is None:
        raise Refusal(Status.BAD_REQUEST, "the request has no last-document; add it")
    queue.check_open(entry)
    if entry.uploads:
        raise Refusal(Status.BUSY, "another document of this job is arriving; try again after it")
    entry.uploads += 1
    try:
        async with _receiving(request, entry) as document:
            if not document.size:  # such a request only closes the job
                queue.store.documents.delete([document])
            queue.extend(entry, [document] if document.size else [], last)
    finally:
        entry.uploads -= 1
        entry.heard_at = time.monotonic()
    return job_summary(request, entry)


async def close_job(request: Request) -> list[Group]:
    entry = request.job()
    if entry.incoming or entry.state in (JobState.CANCELED, JobState.ABORTED):
        request.printer.queue.extend(entry, [], last=True)
    return job_summary(request, entry)


def document_format(request: Request) -> str:
    given: str = request.one("document-format", Tag.MIME_TYPE, ANY)
    if (kind := given.partition(";")[0].strip().lower()) not in request.printer.formats:
        remedy = f"send {', '.join(request.printer.formats[1:])}"
        raise request.unsupported("document-format", Status.DOCUMENT_FORMAT_NOT_SUPPORTED, remedy)
    return kind


def _described_document(request: Request) -> Document:
    if (compression := request.one("compression", Tag.KEYWORD, "none")) not in COMPRESSIONS:
        remedy = f"choose from {', '.join(COMPRESSIONS)}"
        raise request.unsupported("compression", Status.COMPRESSION_NOT_SUPPORTED, remedy)
    name = name_in(request.operation, "document-name") or "the document"
    password = request.one("document-password", Tag.OCTETS, b"").decode(errors="replace")
    return Document("", name, document_format(request), 0, compression, password)


def _receiving(request: Request, entry: Entry) -> AbstractAsyncContextManager[Document]:
    described = _described_document(request)
    return request.site.system.receive(request.printer, entry, request.document, described)


def _new_entry(request: Request) -> Entry:
    asked = dict(request.message.group(GroupTag.JOB))
    if hold := request.operation.get("job-hold-until"):  # where some clients put it
        asked.setdefault("job-hold-until", hold)
    # Likewise the name.
    title = name_in(request.operation, "job-name") or name_in(asked, "job-name")
    asked.pop("job-name", None)
    entry = Entry(
        title or name_in(request.operation, "document-name") or "untitled", request.caller.owner, {}
    )
    reasons = _sort_attributes(request, asked, entry.attributes)
    entry.warnings, request.remark = reasons[:5], ". ".join(reasons)
    must_obey = request.one("ipp-attribute-fidelity", Tag.BOOLEAN)
    if reasons and (must_obey or "page-ranges" in request.ignored):  # or all pages would print
        raise Refusal(Status.ATTRIBUTES_OR_VALUES_NOT_SUPPORTED, request.remark, request.ignored)
    if entry.attributes:  # which may rule one another out
        request.printer.settle(request.printer.translate(entry.attributes).options)
    if entry.attributes.get("job-hold-until") == [Value(Tag.KEYWORD, "indefinite")]:
        entry.state, entry.reason = JobState.PENDING_HELD, "job-hold-until-specified"
    return entry


def _sort_attributes(request: Request, asked: Attributes, obeyed: Attributes) -> list[str]:
    """Each goes to `obeyed`, or to the request's `ignored`. Returns the reasons for the latter."""
    printer = request.printer
    if not asked:
        return []
    ignored, usual = printer.translate(asked).ignored, printer.translate({}).options
    known = {*ignored, *printer.template, *_NEVER_UNKNOWN}
    listed = (*_FOR_THE_SERVER, *["printer-resolution"] * printer.profile.fits_to_head)
    for name, values in asked.items():
        if name in listed and values[0].data is not None:
            if values[0].data not in (supported := printer.template[name].supported):
                choices = ", ".join(map(str, supported))
                ignored[name] = f"{name} cannot be applied; choose from {choices}"
        elif name not in known and printer.translate({name: values}).options == usual:
            ignored[name] = f"{name} means nothing to this printer; leave it out"
            values = [Value(Tag.UNSUPPORTED)]
        (request.ignored if name in ignored else obeyed)[name] = values
    return [one_line(reason) for reason in ignored.values()]
