"""What each of a job's plates is for: its place in the printing order, and on the underbase."""

from collections.abc import Sequence

from rip.jobs.job import Job
from rip.model.inks import (
    INK_NAMES,
    WHITE,
    ink_key,
    is_black,
    luminance,
)
from rip.support.errors import UsageError, choose_from, one_line
from rip.support.spelling import flag


def ink_names(job: Job) -> dict[str, str]:
    """By their plates' keys."""
    return {key: INK_NAMES[key] for key in job.inks} | {s.key: s.name for s in job.spots}


def find_plate(job: Job, name: str) -> str | None:
    """The key of the ink that a user calls so. A spot ink comes before a process ink."""
    names = list(ink_names(job).items())[::-1]
    exact = (key for key, own in names if own == name)
    alike = (key for key, own in names if ink_key(name) in (key, ink_key(own)))
    return next(exact, None) or next(alike, None)


def plate_named(job: Job, name: str, option: str) -> str:
    if key := find_plate(job, name):
        return key
    remedy = choose_from(name, map(one_line, ink_names(job).values()))
    raise UsageError(
        f"{flag(option)} names {one_line(name)}, which is no ink of this job; {remedy}",
        option=option,
    )


def is_opaque(job: Job, key: str) -> bool:
    """A white ink always is, or it would do nothing."""
    if key == job.underbase or job.plate_colors[key] == WHITE:
        return True
    return job.opaque_spots and key not in [*job.inks]


def highlight(job: Job) -> str | None:
    """The key of the white plate that rip makes itself."""
    return job.spots[-1].key if job.ink_options.highlight_white else None


def blacks(job: Job) -> list[str]:
    colors = job.plate_colors
    found = (key for key, name in ink_names(job).items() if is_black(name, colors[key]))
    return [key for key in found if key != job.underbase]


def off_base(job: Job) -> list[str]:
    if (names := job.ink_options.off_base) is None:
        return blacks(job)
    return [plate_named(job, name, "off_base") for name in names]


def last_inks(job: Job) -> list[str]:
    """Black, and then any white that is a highlight: one that is not itself the base."""
    whites = [
        spot.key
        for spot in job.spots
        if spot.color == WHITE and spot.key != job.underbase
        if job.underbase or {"highlight", "hi", "top"} & {*spot.key.split("-")}
    ]
    return [*blacks(job), *whites]


def printing_order(job: Job, listed: Sequence[str] = ()) -> tuple[str, ...]:
    """The base, the colours from the lightest, black and a highlight white; but inks that the user
    has `listed` keep that order."""
    last, colors = last_inks(job), job.plate_colors
    others = [key for key in job.plates if key not in (*listed, *last)]
    if job.ink_options.trap or any(spot.in_document for spot in job.spots):
        others.sort(key=lambda key: -luminance(colors[key]))  # else C, M, Y, as printers expect
    ending = len(listed)
    while ending and listed[ending - 1] in last:
        ending -= 1
    unlisted = [key for key in last if key not in listed]
    early = [key for key in unlisted if key in blacks(job)]
    order = [*listed[:ending], *others, *early, *listed[ending:], *unlisted[len(early) :]]
    return tuple(sorted(order, key=lambda key: key != job.underbase))


def hiding_inks(job: Job) -> dict[str, list[str]]:
    """For each ink, those that it may spread under: they print later, and are darker."""
    order = [key for key in job.printing_order if key != job.underbase]
    light = {key: luminance(color) for key, color in job.plate_colors.items()}
    return {
        key: [later for later in order[place + 1 :] if light[later] < light[key]]
        for place, key in enumerate(order)
    }
