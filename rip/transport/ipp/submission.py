"""Hands a printer a job."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from typing import IO

from rip.model.ticket import Ticket
from rip.support.errors import CutOffError, RipError, UnreachableError, one_line
from rip.support.ipp import Attributes, Operation, Status, Tag, tagged
from rip.support.log import log
from rip.transport.ipp.client import Answer, Client, job_target
from rip.transport.ipp.description import Description
from rip.transport.ipp.ticket import document_format, job_attributes
from rip.transport.ipp.waiting import BUSY_CODES, when_free

_CANCEL_SECONDS = 3.0
_NO_GZIP = (Status.COMPRESSION_NOT_SUPPORTED, Status.COMPRESSION_ERROR)
_MAY_HAVE_BEGUN = (Status.INTERNAL_ERROR, Status.DEVICE_ERROR, Status.JOB_CANCELED, Status.TIMEOUT)


def submit(
    client: Client, printer: Description, ticket: Ticket, title: str, document: IO[bytes]
) -> int:
    """Returns the job's number."""
    naming, job = {"job-name": tagged(Tag.NAME, title)}, job_attributes(ticket, printer)
    content = {"document-format": tagged(Tag.MIME_TYPE, document_format(ticket, printer))}
    # As in CUPS, only raster is worth the risk of a printer's faulty gzip.
    wanted = client.compression or ("gzip" if ticket.format.startswith("image/") else "none")
    may_zip = wanted == "gzip" and wanted in printer.all("compression-supported", str)

    def send(operation: Operation, attributes: Attributes, job: Attributes | None) -> Answer:
        if zipped:
            packed = attributes | content | {"compression": tagged(Tag.KEYWORD, "gzip")}
            if (answer := _ask(client, operation, packed, job, zipped)).status not in _NO_GZIP:
                return _accepted(client, answer, has_document=True)
        answer = _ask(client, operation, attributes | content, job, document)
        return _accepted(client, answer, has_document=True)

    with _gzipped(document) if may_zip else contextlib.nullcontext() as zipped:
        # A job that is created first has its number, and can be cancelled, while it is being sent.
        operations = printer.all("operations-supported", int)
        if Operation.CREATE_JOB not in operations or Operation.SEND_DOCUMENT not in operations:
            return _number(send(Operation.PRINT_JOB, naming, job))
        number = _number(_accepted(client, _ask(client, Operation.CREATE_JOB, naming, job, None)))
        try:
            last = {"last-document": tagged(Tag.BOOLEAN, True)}
            send(Operation.SEND_DOCUMENT, job_target(number) | last, None)
        except BaseException as error:
            cancel(client, number, quietly=isinstance(error, RipError))
            raise
    return number


@contextlib.contextmanager
def _gzipped(document: IO[bytes]) -> Iterator[IO[bytes] | None]:
    """None where there is no room for it."""
    from isal import igzip

    with tempfile.TemporaryFile(buffering=0) as spool:
        try:
            document.seek(0)
            with igzip.IGzipFile("", "wb", 1, spool, mtime=0) as packer:  # type: ignore[no-untyped-call]
                shutil.copyfileobj(document, packer, 1 << 20)
        except OSError:
            yield None
        else:
            yield spool


def _ask(
    client: Client,
    operation: Operation,
    attributes: Attributes,
    job: Attributes | None,
    document: IO[bytes] | None,
) -> Answer:
    # Some printers call a second job not possible. For a document, that means its job has ended.
    busy = BUSY_CODES + (Status.NOT_POSSIBLE,) * (operation != Operation.SEND_DOCUMENT)

    def request() -> Answer:
        client.watch.sending(bool(document))
        try:
            answer = client.ask(operation, attributes, job, document)
        except UnreachableError:
            client.watch.sending(False)
            raise
        if answer.status in busy:
            client.watch.sending(False)
        return answer

    return when_free(client, request, busy)


def _accepted(client: Client, answer: Answer, has_document: bool = False) -> Answer:
    if answer.is_ok:
        if answer.unsupported:
            log.warning("the printer ignores %s", one_line(", ".join(answer.unsupported)))
        return answer
    refusal = f"{client.name} refused the job ({answer.cause})"
    if answer.status in _MAY_HAVE_BEGUN and has_document:
        raise CutOffError(f"{refusal}; check it, and print what is missing")
    if answer.status in (*_MAY_HAVE_BEGUN, Status.NOT_ACCEPTING_JOBS):
        raise UnreachableError(f"{refusal}; check it")
    raise RipError(f"{refusal}; check the printer and the job's options")


def _number(answer: Answer) -> int:
    if not (number := answer.job.first("job-id", 0)):
        raise CutOffError(f"{answer.job.name} gave the job no number; see whether it printed")
    return number


def cancel(client: Client, number: int, quietly: bool = False) -> None:
    with contextlib.suppress(RipError):
        answer = client.ask(Operation.CANCEL_JOB, job_target(number), seconds=_CANCEL_SECONDS)
        if answer.is_ok or answer.status == Status.NOT_POSSIBLE:  # it has ended already
            return
    if not quietly:
        log.warning("job %d could not be cancelled; cancel it at the printer", number)
