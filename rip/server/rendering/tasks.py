"""Makes a rendering task from a job's attributes and documents."""

from rip.server.formats import kind_of
from rip.server.printer import Printer
from rip.server.rendering.messages import Task
from rip.server.spool.entry import TEST_PAGE, Document, Entry
from rip.server.spool.store import Store
from rip.support import ipp
from rip.support.errors import UsageError


def print_task(entry: Entry, printer: Printer, store: Store) -> Task:
    return make_task(entry.name, entry.attributes, entry.documents, printer, store)


def make_task(
    title: str,
    attributes: ipp.Attributes,
    documents: list[Document],
    printer: Printer,
    store: Store,
) -> Task:
    placed = [d._replace(file=str(store.documents / d.file)) for d in documents]
    try:
        kinds = {kind_of(document) for document in placed if document.format != TEST_PAGE}
    except OSError:
        raise UsageError("the document is gone from the server's disk; print it again") from None
    translated = printer.translate(attributes, raster=kinds == {"raster"}, pdf=kinds == {"PDF"})
    password = next((document.password for document in documents if document.password), None)
    job = printer.settle(translated.options | {"password": password}, title)
    return Task(job, placed, tuple(translated.ignored.values()))
