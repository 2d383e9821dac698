"""Opens a job's inputs, and starts on the first page. This does without numpy, to be early."""

from __future__ import annotations

import contextlib
import functools
import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rip.pipeline.head_start import read_ahead
from rip.pipeline.inks.job_inks import with_document_inks
from rip.pipeline.text_sheet import text_sheet
from rip.sources import open_document
from rip.sources.reading import Reading
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Document
    from rip.sources import Input


def open_inputs(
    sources: Sequence[Input | Document], job: Job, cleanup: contextlib.ExitStack
) -> tuple[Job, list[Document]]:
    """The job, with the inks that the documents bring, and the documents."""
    documents = [open_document(source, reading_for(job), cleanup) for source in sources]
    if job.source.text == "native":
        _warn_without_text(documents)
    job = with_document_inks(job, documents)
    read_ahead(job, documents)
    return job, documents


def reading_for(job: Job) -> Reading:
    return Reading(
        job.source,
        functools.partial(text_sheet, job),
        rereads=job.order.rereads_pages or job.page.booklet,
    )


def _warn_without_text(documents: Sequence[Document]) -> None:
    from rip.sources.text.document import TextDocument

    if not any(isinstance(document, TextDocument) for document in documents):
        logging.getLogger("rip").warning(
            f"{flag('text', 'native')} is for plain text, so this goes as graphics; "
            "print a text file"
        )
