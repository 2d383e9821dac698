"""The test page: that of `rip testpage`, or a small one where the paper has no room for it."""

import dataclasses
import io

from reportlab.pdfgen.canvas import Canvas

from rip.jobs.job import Job
from rip.options.order import OrderOptions
from rip.options.page import PageOptions
from rip.server.paper import loaded_media
from rip.support.errors import UsageError
from rip.tools.charts import Chart, prepare_chart
from rip.tools.charts.testpage import test_chart

_WIDTH, _HEIGHT = 160, 90  # points, before it is fitted to the paper


def chart_for(job: Job) -> tuple[Job, Chart | bytes]:
    try:
        return prepare_chart(job, test_chart)
    except UsageError:
        page = PageOptions(loaded_media(job), scale="fit", orientation="portrait")
        return dataclasses.replace(job, page=page, order=OrderOptions()), _small_chart(job)


def _small_chart(job: Job) -> bytes:
    pdf = io.BytesIO()
    canvas = Canvas(pdf, (_WIDTH, _HEIGHT))
    canvas.rect(1, 1, _WIDTH - 2, _HEIGHT - 2)
    canvas.setFont("Helvetica-Bold", 14)
    canvas.drawString(8, 68, "Test page")
    canvas.setFont("Helvetica", 8)
    canvas.drawString(8, 55, f"{job.profile.name}, {job.dpi.x} x {job.dpi.y} dpi")
    for step in range(12):
        canvas.rect(8 + 12 * step, 8, 0.3 * (step + 1), 14, stroke=0, fill=1)
    for step in range(12):
        canvas.setFillGray(step / 12)
        canvas.rect(8 + 12 * step, 27, 12, 20, stroke=0, fill=1)
    canvas.showPage()
    canvas.save()
    return pdf.getvalue()
