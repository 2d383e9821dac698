"""ipp://host/ipp/print and ipps://: a job, submitted once it is whole and followed to its end."""

import contextlib
import tempfile
from collections.abc import Iterator

from rip.support.errors import RipError, one_line
from rip.transport import Address, Sink
from rip.transport.ipp.client import Client
from rip.transport.ipp.description import ask_printer
from rip.transport.ipp.submission import print_document
from rip.transport.ipp.ticket import ticket_for


def prepare(address: Address, title: str) -> contextlib.AbstractContextManager[Sink]:
    return _whole_job(Client(address), one_line(title) or "rip")


@contextlib.contextmanager
def _whole_job(client: Client, title: str) -> Iterator[Sink]:
    printer = ask_printer(client)
    # A busy printer turns a job away, which must then be sent again.
    with tempfile.TemporaryFile() as document:
        try:
            yield document
            document.flush()
        except OSError as error:
            raise RipError(
                f"cannot spool the job: {error.strerror}; make room in {tempfile.gettempdir()}"
            ) from None
        print_document(client, printer, ticket_for(document, printer), title, document)
