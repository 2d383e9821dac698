"""Starts on a job's first page while numpy is imported."""

from collections.abc import Sequence

from rip.jobs.job import Job
from rip.model.pages import Correction, Document
from rip.pipeline import placement
from rip.pipeline.rendering.requests import raster_request
from rip.pipeline.side import Placed


def read_ahead(job: Job, documents: Sequence[Document]) -> None:
    """A wrong guess at the first page's place costs time, and nothing else."""
    document = documents[0]
    in_order = not (job.order.pages or job.order.reverse or job.order.page_set == "even")
    if job.page.rearranges or job.order.only_sides:
        return
    if not in_order or job.workers == 1 or not hasattr(document, "read_ahead"):
        return
    if page := document.page(0):
        sheet = placement.sheet_for(job, page, job.dpi)
        content, turned = placement.place(job, page, sheet, Correction())
        request = raster_request(job, sheet, Placed(page, content, sheet.printable, turned))
        document.read_ahead(request, sheet.printable.moved(-content.left, -content.top))
