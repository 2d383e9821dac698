"""Makes a rendering task from a job's attributes and documents."""

from rip.server.formats import TEXT, kind_of
from rip.server.printer import Printer
from rip.server.rendering.messages import Defaults, Task
from rip.server.spool.entry import TEST_PAGE, Document
from rip.support import ipp
from rip.support.spelling import Spelling, as_flag


def make_task(
    title: str,
    attributes: ipp.Attributes,
    documents: list[Document],
    printer: Printer,
    spelling: Spelling,
) -> Task:
    placed = printer.queue.store.documents.placed(documents)
    kinds = {kind_of(document) for document in placed if document.format != TEST_PAGE}
    translated = printer.translate(attributes, raster=kinds == {"raster"}, pdf=kinds == {"PDF"})
    password = next((document.password for document in documents if document.password), None)
    options = translated.options | {"password": password}
    if kinds == {None} and all(document.format == TEXT for document in documents):
        options["input_format"] = "text"  # even if it reads like a printer's commands
    job = printer.settle(options, title)
    return Task(job, placed, _defaults(printer), spelling, tuple(translated.ignored.values()))


def warm_up_task(printer: Printer) -> Task:
    return Task(printer.usual_job, [], _defaults(printer), as_flag)


def _defaults(printer: Printer) -> Defaults:
    return Defaults((printer.uuid, printer.configured_at, printer.job.device), printer.usual_job)
