"""Fits a job to a label printer's roll: the one that the user names, or the one that is loaded."""

from dataclasses import replace

from rip.jobs.job import Job
from rip.model.status import Roll
from rip.support.errors import UsageError
from rip.support.spelling import flag


def with_roll(job: Job, loaded: Roll | None) -> Job:
    """The job on the roll that the printer reports. One that asks for another is refused."""
    profile, media = job.profile, job.page.media
    if not (loaded and profile.rolls):
        return job
    if not (stock := next((known for known in profile.rolls if known.is_for(loaded)), None)):
        raise UsageError(
            f"the printer has {loaded}, which profile {profile.name} does not list; "
            f"load another roll, or choose another {flag('profile')}",
            option="profile",
        )
    if "tracking" in job.given and (job.options["tracking"] == "continuous") != stock.is_continuous:
        raise _other_roll(loaded, "tracking", job.options["tracking"])
    if media and "media" in job.given:
        if profile.loaded_roll not in (None, stock) or not stock.takes(*media[1:]):
            raise _other_roll(loaded, "media", media.name)
        return replace(job, profile=profile.on_roll(stock, profile.length_follows_content))
    profile = profile.on_roll(stock)
    return replace(job, profile=profile, page=replace(job.page, media=profile.loaded_media))


def _other_roll(loaded: Roll, option: str, value: str) -> UsageError:
    return UsageError(
        f"the printer has {loaded}, and the job is for {flag(option, value)}; "
        f"load that roll, or leave out {flag(option)}",
        option=option,
    )
