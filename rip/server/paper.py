"""The paper sizes that the printer offers, and their margins."""

import re

from rip.jobs.job import Job
from rip.jobs.profile import Profile
from rip.model.media import IMAGE, NAMED, Margins, Media, local_media
from rip.pipeline.placement import default_media, make_sheet
from rip.support.errors import RipError

_COMMON_SIZES = ("a4", "letter", "legal", "a5", "a3", "ledger")  # where a profile lists none
_USUAL_SIZES = (*_COMMON_SIZES, "a6", "com10", "dl")


def loaded_media(job: Job) -> Media:
    media = default_media(job)
    return local_media() if media == IMAGE else media


def offered_media(job: Job) -> list[Media]:
    common = (NAMED[name] for name in _COMMON_SIZES)
    listed = job.profile.media or [m for m in common if job.profile.takes_custom(*m[1:])]
    return list(dict.fromkeys([*listed, loaded_media(job)]))


def ready_media(job: Job) -> list[Media]:
    """The default first. iOS offers only these. A roll that is known leaves no other on offer."""
    usual = (m for m in offered_media(job) if job.profile.fits_to_head or m.name in _USUAL_SIZES)
    return list(dict.fromkeys([loaded_media(job), *usual]))


def media_types(job: Job) -> list[str]:
    """The loaded one first. Only an IPP printer lists any."""
    listed = [kind for kind in job.profile.media_types if re.fullmatch("[a-z][a-z0-9._-]*", kind)]
    usual = job.printer.media_type or _usual_type(job)
    return list(dict.fromkeys([usual if usual in listed else _usual_type(job), *listed]))


def _usual_type(job: Job) -> str:
    if job.profile.length_follows_content or job.printer.feed != "sheet":
        return "continuous"
    return "labels" if job.profile.fits_to_head else "stationery"


def printer_kinds(profile: Profile) -> list[str]:
    if profile.fits_to_head:
        return ["receipt", "roll"] if profile.length_follows_content else ["labels"]
    return ["document", "photo"]


def margins_on(job: Job, media: Media) -> Margins:
    """What cannot be printed on, the paper beyond the head's reach included."""
    try:
        sheet = make_sheet(job, media, job.dpi)
    except RipError:  # the defaults leave no room on this size; a job on it is told so
        return job.profile.margins
    area = sheet.printable
    dots = (area.left, area.top, sheet.width - area.right, sheet.height - area.bottom)
    return Margins(*(n / dpi for n, dpi in zip(dots, job.dpi * 2, strict=True)))
