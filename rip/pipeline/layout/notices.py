"""Warns where a page does not get the size or the paper that it was made for."""

import math
import operator

from rip.jobs.job import Job
from rip.model.media import IMAGE, NAMED, custom_media, with_size
from rip.model.pages import Sheet
from rip.options.page import Measure
from rip.pipeline.layout.fitting import Fit
from rip.pipeline.layout.geometry import Size, turn
from rip.pipeline.layout.marks_border import border_note
from rip.pipeline.layout.sheets import EXPECTED_SHRINKING, own_paper
from rip.pipeline.layout.view import FoundLabel, View
from rip.support.log import log
from rip.support.spelling import flag

_SMALLEST_PAPER_INCHES = 3
_MOST = 3


class Notices:
    """Each is given once, however many pages and copies it holds for."""

    def __init__(self, job: Job) -> None:
        self._job, self._given = job, set[object]()
        self._has_named_stock = False
        self._least_share = math.inf  # of a label's true size, among those that have had a note

    def once(self, kind: object, message: str) -> None:
        if kind not in self._given and len(self._given) < _MOST:
            self._given.add(kind)
            log.warning("%s", message)

    def about_job(self) -> None:
        job, page = self._job, self._job.page
        one_sided = job.printer.duplex == "off" and "duplex" not in job.given
        by_hand = job.order.page_set != "all" or job.order.only_sides
        if page.booklet and one_sided and not by_hand and job.profile.device != "file":
            log.warning(
                "this printer prints a booklet on one side of each sheet; for both, print with "
                f"{flag('page_set', 'odd')}, turn the stack over, and print with "
                f"{flag('page_set', 'even')}"
            )
        if page.position and page.media == IMAGE and not page.poster and page.pages_to_a_side == 1:
            log.warning(
                f"{flag('position')} does nothing on a sheet of the page's own size; "
                f"add {flag('media')}"
            )

    def about_page(self, view: View, fit: Fit, sheet: Sheet, endless: bool) -> None:
        """For a page that is alone on its side."""
        job, page = self._job, view.page
        if isinstance(job.page.scale, Measure) and job.page.scale.unit == "ppi" and not page.pixels:
            self.once(
                "ppi",
                f"{page.label} has no pixels, so it keeps its size; use {flag('scale', '50%')}",
            )
        if view.found:
            self._note_label(view, view.found, fit, "" if endless else f" on {sheet.media.name}")
        if job.page.scale != "auto":
            return
        size, media, paper = view.size, sheet.media, own_paper(job, view)
        if view.is_cropped:
            self._about_crop(view, fit, "the roll" if endless else media.name)
            return
        if job.profile.fits_to_head and not (paper or endless or job.page.media):
            self._name_stock(view, media.name)
        # A photograph's stated size is mostly an accident, and a small drawing's is no paper.
        is_small = min(size) < _SMALLEST_PAPER_INCHES and not job.profile.fits_to_head
        is_figure = not paper or (is_small and fit.shrunk == 1)
        if is_figure and not _paper_name(size):
            return
        on_head = (job.profile.within_head(custom_media(*x))[1:] for x in (size, size[::-1]))
        same_paper = any(media.has_size(*shape) for shape in on_head)
        is_asked = "media" in job.given
        name = _paper_name(size) or f"{size[0] * 25.4:.0f}x{size[1] * 25.4:.0f}mm"
        target = "the roll" if endless else media.name
        remedy = f"choose the paper with {flag('media')}, or the size with {flag('scale')}"
        if same_paper and (media.width > media.height) != operator.gt(*turn(size, fit.turns)):
            target = "the sheet sideways"
        if sheet.back and not same_paper and not job.page.media:
            target, remedy = (
                f"the back of {media.name}",
                f"{flag('duplex', 'off')} gives it its own sheet",
            )
        elif job.profile.fits_to_head and fit.shrunk < EXPECTED_SHRINKING:
            remedy = f"{flag('crop', 'auto')} leaves out its white surroundings"
        if fit.shrunk < (EXPECTED_SHRINKING if is_asked and not endless else 0.995):
            if not (same_paper and job.page.margins):
                shrunk = f"is shrunk to {fit.shrunk:.0%} to fit {target}"
                remedy += border_note(job)
                self.once((name, target), f"{page.label} ({name}) {shrunk}; {remedy}")
        elif paper and not (same_paper or is_asked or endless or job.page.margins):
            self.once((name, target), f"{page.label} ({name}) is printed on {target}; {remedy}")

    def _note_label(self, view: View, found: FoundLabel, fit: Fit, stock: str) -> None:
        """For the first label, and for a later one that is shrunk much more."""
        share = min(1.0, round(max(fit.size) / max(view.true_size), 2))
        if share > self._least_share - 0.05 or (share == 1 and self._job.page.crop != "label"):
            return
        self._least_share, count = share, found.on_its_page
        what = "a label, which is" if count == 1 else f"{count} labels, which are"
        size = f" at {share:.0%} of true size" * (share < 1)
        whole = f"{flag('crop', 'none')} prints the whole page"
        log.info("%s holds %s printed alone%s%s; %s", view.page.label, what, stock, size, whole)

    def _about_crop(self, view: View, fit: Fit, target: str) -> None:
        share = max(fit.size) / max(view.true_size)
        if share < EXPECTED_SHRINKING and (view.page.paper or view.found):
            width, height = (math.ceil(side * 25.4) for side in sorted(view.true_size))
            self.once(
                "crop",
                f"{view.page.label}, cropped to {width}x{height}mm, is shrunk to {share:.0%} to "
                f"fit {target}, so barcodes may not scan; give a larger {flag('media')}, or trim "
                f"more than {flag('crop', view.crop_lengths)} (left, top, right, bottom)",
            )

    def _name_stock(self, view: View, stock: str) -> None:
        if not self._has_named_stock and not self._job.profile.loaded_media:
            self._has_named_stock = True
            label, option = view.page.label, flag("media")
            log.info("%s is printed on a %s label; %s chooses another", label, stock, option)


def _paper_name(size: Size) -> str | None:
    media = with_size(NAMED.values(), *size) or with_size(NAMED.values(), *size[::-1])
    return media.name if media else None
