"""Opens a job's inputs, and starts on the first page. This does without numpy, to be early."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rip.pipeline.head_start import read_ahead
from rip.pipeline.inks.job_inks import with_document_inks
from rip.pipeline.pass_through import ready_jobs, recognise
from rip.pipeline.text_sheet import text_sheet
from rip.sources import open_document
from rip.sources.reading import Reading
from rip.support.log import log
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Document
    from rip.sources import Input


def open_inputs(
    sources: Sequence[Input | Document],
    job: Job,
    cleanup: contextlib.ExitStack,
    may_pass: bool = False,
) -> tuple[Job, list[Document]]:
    """The job, with the inks that the documents bring, and the documents.

    If they `may_pass` untouched, they may be ready jobs instead.
    """
    documents = [open_document(source, reading_for(job, may_pass), cleanup) for source in sources]
    if not documents or ready_jobs(documents):
        return job, documents
    if job.source.text == "native":
        _warn_without_text(documents)
    job = with_document_inks(job, documents)
    read_ahead(job, documents)
    return job, documents


def reading_for(job: Job, may_pass: bool = False) -> Reading:
    return Reading(
        job.source,
        functools.partial(text_sheet, job),
        ready_job=functools.partial(recognise, job, may_pass),
        rereads=job.order.rereads_pages or job.page.booklet,
    )


def _warn_without_text(documents: Sequence[Document]) -> None:
    from rip.sources.text.document import TextDocument

    if not any(isinstance(document, TextDocument) for document in documents):
        log.warning(
            f"{flag('text', 'native')} is for plain text, so this goes as graphics; "
            "print a text file"
        )
