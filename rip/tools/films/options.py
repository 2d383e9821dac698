"""The options that only films have, and what they make of a job."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any

from rip.jobs.job import Job, settle_job
from rip.model.media import IMAGE, NAMED, Margins, Media, custom_media
from rip.model.pages import Sheet
from rip.pipeline.job_setup import make_job
from rip.pipeline.layout import sheets
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.tools.films.marks import BORDER_INCHES

# Job options that make no sense for a film.
UNFIT = ("duplex", "screening", "accurate_screens", "toner_save")
MAX_ROLL_INCHES = 200  # a longer page is past what PDF readers open


@dataclasses.dataclass(frozen=True)
class FilmOptions:
    marks: bool = setting(
        True, parsers.boolean, "registration, crop and fold marks, and a label (on)"
    )
    mirror: bool = setting(False, parsers.boolean, "flip left to right, for the emulsion's side")
    negative: bool = setting(False, parsers.boolean, "swap black and clear")
    skip_empty: bool = setting(False, parsers.boolean, "leave out films that have no dot")
    gang: bool = setting(
        False, parsers.boolean, "pack the films side by side on sheets of --media (super-b)"
    )
    roll: float | None = setting(
        None, parsers.length, "pack them on a roll this wide, such as 17in, cut to length", "WIDTH"
    )

    @property
    def gangs(self) -> bool:
        return self.gang or self.roll is not None


def film_job(
    options: Mapping[str, Any], title: str, finish: FilmOptions, to: str | None
) -> tuple[Job, Sheet | None]:
    """A job with any inks whatever the printer has, screened by us, with room for the marks; and
    the sheet that its films are ganged on, if they are."""
    for name in sorted(options.keys() & UNFIT):
        raise UsageError(f"films have no {flag(name)}; leave it out", option=name)
    asked = {"scale": "actual", **options}
    chosen = make_job({name: asked.pop(name, None) for name in ("device", "profile")}, to=to)
    job = settle_job(chosen.device, chosen.profile, asked, title, films=True)
    if job.halftone.unscreened and job.device != "file":
        raise UsageError(
            f"{flag('halftone', 'none')} writes gray masters as files; leave out the printer",
            option="halftone",
        )
    page, border = job.page, BORDER_INCHES * finish.marks
    gang_sheet = _gang_sheet(job, finish.roll) if finish.gangs else None
    least: Iterable[float] = map(max, job.profile.margins, page.margins or Margins())
    if gang_sheet:  # each film is as large as its art, and the margins are the sheet's
        page, least = dataclasses.replace(page, media=IMAGE), Margins()
    text_tone = job.line_art.text_tone if "text_tone" in job.given else "screened"
    job = dataclasses.replace(
        job,
        page=dataclasses.replace(page, margins=Margins(*(edge + border for edge in least))),
        printer=dataclasses.replace(job.printer, duplex="off", screening="rip"),
        line_art=dataclasses.replace(job.line_art, text_tone=text_tone),
        marks_border=border,
    )
    return job, gang_sheet


def _gang_sheet(job: Job, roll: float | None) -> Sheet:
    if job.page.scale in ("fit", "fill"):
        raise UsageError(
            f"ganged films have no sheet of their own to {job.page.scale}; "
            f"give a size, such as {flag('scale', '10in')}",
            option="scale",
        )
    if roll is not None:
        return sheets.make_sheet(job, _longest_on_roll(job, roll), job.dpi)
    media = sheets.default_media(job)
    return sheets.make_sheet(job, NAMED["super-b"] if media == IMAGE else media, job.dpi)


def _longest_on_roll(job: Job, width: float) -> Media:
    if "media" in job.given:
        raise UsageError(
            f"films go on a roll or on sheets; leave out {flag('roll')} or {flag('media')}",
            option="roll",
        )
    sizes = job.profile.custom_media
    most_dots = min(sheets.MAX_SIDE_DOTS, sheets.MAX_SHEET_DOTS // (max(width, 1) * job.dpi.x + 1))
    length = min(MAX_ROLL_INCHES, most_dots / job.dpi.y, sizes[1].height if sizes else math.inf)
    if width < 1 or not job.profile.takes_custom(width, length):
        raise UsageError(
            f"profile {job.profile.name} takes no roll that is {width:.3g} in wide; "
            f"give another width, or {flag('gang')} for its sheets",
            option="roll",
        )
    return custom_media(width, length)
