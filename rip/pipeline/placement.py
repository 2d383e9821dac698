"""The sheet and the place of one page, for those who must know them before the job is planned."""

from rip.jobs.job import Job
from rip.model.media import IMAGE
from rip.model.pages import Box, Correction, Sheet, SourcePage
from rip.model.resolution import Resolution
from rip.pipeline.layout import fitting, sheets
from rip.pipeline.layout.sheets import default_media, make_sheet
from rip.pipeline.layout.view import View

__all__ = ["default_media", "make_sheet", "place", "sheet_for"]


def sheet_for(job: Job, page: SourcePage, dpi: Resolution) -> Sheet:
    return sheets.sheet_for(job, View(page), dpi)


def place(job: Job, page: SourcePage, sheet: Sheet, correction: Correction) -> tuple[Box, bool]:
    """Where a page that is not rearranged lies in the sheet's dots, and whether it is turned."""
    view = View(page)
    if job.page.media == IMAGE:
        fit = sheets.fit_own_sheet(job, view, sheet)
    else:
        fit = fitting.fit_page(job, view, fitting.whole_slot(job, sheet))
    return fitting.in_dots(job, view, fit, sheet, correction), bool(fit.turns % 2)
