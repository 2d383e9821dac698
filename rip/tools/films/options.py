"""The options that only films have, and what they make of a job."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from rip.jobs.job import Job, settle_job
from rip.model.media import Margins
from rip.pipeline.job_setup import make_job
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.tools.films.marks import BORDER_INCHES

# Job options that make no sense for a film.
UNFIT = ("duplex", "screening", "accurate_screens", "toner_save")


@dataclasses.dataclass(frozen=True)
class FilmOptions:
    marks: bool = setting(True, parsers.boolean, "registration and crop marks, and a label (on)")
    mirror: bool = setting(False, parsers.boolean, "flip left to right, for the emulsion's side")
    negative: bool = setting(False, parsers.boolean, "swap black and clear")
    skip_empty: bool = setting(False, parsers.boolean, "leave out films that have no dot")


def film_job(options: Mapping[str, Any], title: str, finish: FilmOptions, to: str | None) -> Job:
    """A job with any inks whatever the printer has, screened by us, with room for the marks."""
    for name in sorted(options.keys() & UNFIT):
        raise UsageError(f"films have no {flag(name)}; leave it out", option=name)
    asked = {"scale": "actual", **options}
    chosen = make_job({name: asked.pop(name, None) for name in ("device", "profile")}, to=to)
    job = settle_job(chosen.device, chosen.profile, asked, title, films=True)
    border = BORDER_INCHES * finish.marks
    least = map(max, job.profile.margins, job.page.margins or Margins())
    text_tone = job.line_art.text_tone if "text_tone" in job.given else "screened"
    return dataclasses.replace(
        job,
        page=dataclasses.replace(job.page, margins=Margins(*(edge + border for edge in least))),
        printer=dataclasses.replace(job.printer, duplex="off", screening="rip"),
        line_art=dataclasses.replace(job.line_art, text_tone=text_tone),
    )
