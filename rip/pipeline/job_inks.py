"""Settles the inks that depend on a job's documents. This does without numpy, to be early."""

from collections.abc import Sequence

from rip.jobs.job import Job
from rip.model.pages import Document


def with_document_inks(job: Job, documents: Sequence[Document]) -> Job:
    return job


def backdrop(job: Job) -> tuple[int, int, int]:
    """The sRGB that a page's clear areas take."""
    return 255, 255, 255
