"""What a job asks of a page's source. This does without numpy, to be early."""

from rip.jobs.job import Job
from rip.model.pages import RasterRequest, Sheet
from rip.pipeline.job_inks import backdrop
from rip.pipeline.side import Placed


def raster_request(job: Job, sheet: Sheet, placed: Placed) -> RasterRequest:
    content = placed.content
    gray = job.plates == ("k",)
    return RasterRequest(placed.turned, content.width, content.height, gray, backdrop(job))
