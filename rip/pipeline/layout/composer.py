"""Makes a side from its group of pages."""

from rip.jobs.job import Job
from rip.model.media import IMAGE
from rip.model.pages import Box, Correction, Sheet
from rip.pipeline.layout import sheets, slots, thermal
from rip.pipeline.layout.borders import Border
from rip.pipeline.layout.fitting import Fit, Slot, cell_dots, fit_page, in_dots, whole_slot
from rip.pipeline.layout.geometry import around, grown, mirrored
from rip.pipeline.layout.imposition import Group
from rip.pipeline.layout.notices import Notices
from rip.pipeline.layout.view import View
from rip.pipeline.side import Placed, Side
from rip.support.spelling import flag


class Composer:
    def __init__(self, job: Job, correction: Correction) -> None:
        self._job, self._correction, self._notices = job, correction, Notices(job)
        self.is_one_to_one = not job.page.poster and job.page.pages_to_a_side == 1
        self._notices.about_job()

    def sheet_for(self, group: Group) -> Sheet:
        if self.is_one_to_one:
            return sheets.sheet_for(self._job, group.lead, self._job.dpi)
        return slots.common_sheet(self._job, group.lead)

    def compose(self, group: Group, sheet: Sheet) -> Side:
        if not any(group.views):
            return Side(sheet, ())
        if self._job.page.poster:
            return self._poster_sheet(group, sheet)
        if self.is_one_to_one:
            return self._alone(group.lead, sheet)
        job, pages = self._job, []
        shares = slots.shared_slots(job, group.lead, self._unmirrored(sheet), group.upside_down)
        for view, slot in zip(group.views, shares, strict=False):
            if view:
                slot = self._within_border(slot)
                fit = fit_page(job, view, slot)
                if job.page.booklet and not job.page.position and job.page.page_border == "none":
                    fit = slots.at_fold(job, fit, slot, sheet)
                pages += self._placed(view, fit, slot, sheet)
        content = around([placed.content.within(placed.clip) for placed in pages])
        if job.page.booklet:
            content = slots.with_facing_page(job, content, sheet)
        if job.profile.length_follows_content:
            sheet = thermal.with_length(sheet, content.bottom)
        return Side(sheet._replace(content=content), tuple(pages))

    def _alone(self, view: View, sheet: Sheet) -> Side:
        job, slot = self._job, whole_slot(self._job, self._unmirrored(sheet))
        if job.page.media == IMAGE:
            fit = sheets.fit_own_sheet(job, view, slot.sheet)
        else:
            if job.profile.length_follows_content and not sheets.label_on_roll(job, view):
                slot = thermal.endless(slot)
            spare = slot.sheet.printable.bottom
            slot = self._within_border(slot)
            spare -= slot.sheet.printable.bottom
            fit = (thermal.fit_to_head if job.profile.fits_to_head else fit_page)(job, view, slot)
            self._notices.about_page(view, fit, sheet, slot.endless)
        if slot.endless:
            content = in_dots(job, view, fit, sheet, self._correction)
            end = max(thermal.last_row(job, view, fit, content, sheet), sheet.printable.top + 1)
            sheet = thermal.with_length(sheet, end + spare)
            thermal.check_length(job, view, sheet)
        pages = self._placed(view, fit, slot, sheet)
        return Side(sheet._replace(content=pages[0].content), tuple(pages))

    def _poster_sheet(self, group: Group, sheet: Sheet) -> Side:
        job, (view,) = self._job, filter(None, group.views)
        slot, corners = slots.poster_of(job, view, sheet)
        joined = slot.sheet
        slot = self._within_border(slot._replace(sheet=self._unmirrored(joined)))
        fit = fit_page(job, view, slot)
        pages = self._placed(view, fit, slot, joined)
        if len(corners) > 1:
            if not pages[0].cut_on_purpose and _overflows(fit, slot):
                label = view.page.label
                self._notices.once(
                    "poster", f"{label} is larger than the poster; lower {flag('scale')}"
                )
            across, down = (-dots for dots in self._shift(corners[group.tile]))
            pages = [
                placed._replace(
                    content=placed.content.moved(across, down),
                    clip=placed.clip.moved(across, down).within(sheet.printable),
                    cut_on_purpose=True,
                )
                for placed in pages
            ]
        return Side(sheet._replace(content=pages[0].content), tuple(filter(_shows, pages)))

    def _unmirrored(self, sheet: Sheet) -> Sheet:
        """The sheet to lay pages out on, so that their mirror image is printable."""
        if not self._job.page.mirror:
            return sheet
        return sheet._replace(printable=mirrored(sheet.printable, sheet.width))

    def _within_border(self, slot: Slot) -> Slot:
        room = Border(self._job.page.page_border, slot.sheet.dpi).inside(slot.sheet.printable)
        return slot._replace(sheet=slot.sheet._replace(printable=room))

    def _shift(self, corner: tuple[int, int]) -> tuple[int, int]:
        cell, (across, down) = cell_dots(self._job), self._correction.scale
        return round(corner[0] * across / cell) * cell, round(corner[1] * down / cell) * cell

    def _placed(self, view: View, fit: Fit, slot: Slot, sheet: Sheet) -> list[Placed]:
        """The page, and then its border."""
        job, correction, mirror = self._job, self._correction, self._job.page.mirror
        if mirror:  # the printer's errors are not mirrored
            across = sheet.width / sheet.dpi.x * (1 - correction.scale[0]) - correction.offset[0]
            correction = correction._replace(offset=(across, correction.offset[1]))
        shift = self._shift(slot.corner)
        content = in_dots(job, view, fit, sheet, correction).moved(*shift)
        shown = view.shown_part.turned(fit.turns).of(content)
        clip, overflows = self._unmirrored(sheet).printable, _overflows(fit, slot)
        if slot.shared and overflows and not slot.sheet.media.has_size(*fit.size):
            clip = clip.within(slot.sheet.printable.moved(*shift))
        if view.is_cropped:
            clip = clip.within(shown)
        if mirror:
            content, shown, clip = (mirrored(box, sheet.width) for box in (content, shown, clip))
            content = content.moved(-(content.left % cell_dots(job)), 0)
        upside_down = fit.turns >= 2
        # Filling is meant to cut a picture, but on a label it may cut a barcode.
        fills = slot.scale == "fill" and job.driver.kind != "label"
        is_meant = fills or ((view.is_cropped or slot.endless) and not overflows)
        placed = Placed(
            view.page,
            content,
            clip,
            turned=bool(fit.turns % 2),
            flip_across=upside_down != mirror,
            flip_down=upside_down,
            cut_on_purpose=is_meant,
        )
        border = Border(job.page.page_border, sheet.dpi)
        return [placed, *border.around(shown.within(clip), sheet.printable)]


def _overflows(fit: Fit, slot: Slot) -> bool:
    (left, top), (width, height), (across, down) = fit.corner, fit.size, slot.sheet.dpi
    edges = (left * across, top * down, (left + width) * across, (top + height) * down)
    box = Box(*map(round, edges))
    return box.within(grown(slot.sheet.printable, 1, 1)) != box


def _shows(placed: Placed) -> bool:
    visible = placed.content.within(placed.clip)
    return bool(visible.width and visible.height)
