"""Jobs that are already in the printer's language, and go to it byte for byte."""

import mmap
from collections.abc import Callable, Generator
from typing import cast

from rip.jobs.driver import Driver
from rip.server.formats import is_ready_job, other_language
from rip.server.printer import Printer
from rip.server.rendering.messages import Piece, Stopped
from rip.server.spool.entry import Document, Entry
from rip.support.errors import UsageError

_PIECE_BYTES = 32 << 10
_CANNOT_APPLY = ("page-ranges", "number-up", "media", "media-col", "sides")


def ready_pieces(
    entry: Entry, printer: Printer, is_called_off: Callable[[], bool]
) -> Generator[Piece, None, None] | None:
    """None if the job is to be rendered."""
    documents = printer.queue.store.documents.placed(entry.documents)
    is_allowed = printer.record.takes_ready_jobs
    ready = [d for d in documents if is_ready_job(d, printer.job.driver, sniffs=is_allowed)]
    if not ready:
        return None
    if not is_allowed:
        raise UsageError("this printer no longer takes ready jobs; send a PDF")
    if len(ready) < len(documents):
        raise UsageError("a ready job cannot share a job with other documents; send it alone")
    return _pieces(entry, documents, printer.job.driver, is_called_off)


def _pieces(
    entry: Entry, documents: list[Document], driver: Driver, is_called_off: Callable[[], bool]
) -> Generator[Piece, None, None]:
    if names := [name for name in _CANNOT_APPLY if name in entry.attributes]:
        yield Piece(b"", warnings=(f"a ready job is sent as it is, without {', '.join(names)}",))
    for other in {other_language(document, driver) for document in documents} - {None}:
        cause = f"the job is in {other}, and this printer is set up for {driver.language}"
        yield Piece(b"", warnings=(f"{cause}; check what came out",))
    copies = next((int(v.data) for v in entry.attributes.get("copies", ()) if v.data), 1)
    sent = 0
    for document in documents * copies:
        with (
            open(document.file, "rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as job,
        ):
            for at in range(0, len(job), _PIECE_BYTES):
                if is_called_off():
                    if at and driver.break_off:
                        yield Piece(driver.break_off(cast(bytes, job), at))
                    raise Stopped
                yield Piece(data := job[at : at + _PIECE_BYTES])
                sent += len(data)
                entry.progress = sent / (entry.size * copies)
