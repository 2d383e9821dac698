"""Settles the inks that depend on a job's documents. This does without numpy, to be early."""

import itertools
import logging
from collections.abc import Sequence

from rip.jobs.job import Job
from rip.model.inks import (
    MAX_SPOTS,
    WHITE,
    Color,
    NamedInk,
    SpotInk,
    distinct_key,
    ink_key,
    is_dark,
    luminance,
)
from rip.model.pages import Document, HasSpotInks
from rip.options.inks import InkList
from rip.support.errors import RipError, one_line
from rip.support.spelling import flag

_ALIKE_LEVELS = 10  # a colour table cannot tell inks apart that are closer in every channel

log = logging.getLogger("rip")


def with_document_inks(job: Job, documents: Sequence[Document]) -> Job:
    if isinstance(listed := job.ink_options.inks, InkList):
        job = _with_own_inks(job, listed, documents)
    elif job.awaits_spots:
        inks = _document_inks(documents) if job.separates_spots else []
        if len(inks) > MAX_SPOTS:
            raise RipError(
                f"the job has {len(inks)} spot inks, and {MAX_SPOTS} is the limit; "
                f"{flag('color', 'cmyk')} folds them into the process inks",
                option="color",
            )
        job = job.with_spots(_spots(job, inks, in_document=True))
        if inks and job.underbase and not job.spots[0].in_document:
            log.info(
                "beside spot inks, white is no ink; to print it, paint it in a spot ink named %s",
                one_line(job.spots[0].name),
            )
    if job.inks and is_dark(job.substrate) and not job.underbase:
        log.warning(
            f"process inks do not show on so dark a substrate; add {flag('underbase', 'White')}"
        )
    if job.underbase and not job.ink_options.substrate and not _has_document_inks(job):
        log.info(
            "white art is taken for a white shirt, and gets no ink; "
            f"{flag('substrate')} gives another"
        )
    if job.ink_options.trap and job.opaque_spots:
        _check_trap_order(job)
    return job


def _has_document_inks(job: Job) -> bool:
    return any(spot.in_document for spot in job.spots)


def backdrop(job: Job) -> Color:
    """The sRGB that a page's clear areas take."""
    return job.substrate


def _document_inks(documents: Sequence[Document]) -> list[NamedInk]:
    """In the order that they are met. Documents that use one name share its plate."""
    inks: dict[str, NamedInk] = {}
    for document in documents:
        for ink in document.spot_inks() if isinstance(document, HasSpotInks) else ():
            inks.setdefault(ink.name, ink)
    return list(inks.values())


def _with_own_inks(job: Job, listed: InkList, documents: Sequence[Document]) -> Job:
    from rip.pipeline.inks import art_survey
    from rip.pipeline.inks.own_inks import inks_in_step, palette_of

    art = art_survey.survey(job, documents)
    inks = listed.inks or art_survey.picked_inks(job, art, listed.to_pick)
    spots = _spots(job, inks, in_document=False)
    # A document's spot ink goes to the ink of its name, whatever colour it has been given.
    drawn = {ink_key(ink.name): ink.color for ink in _document_inks(documents)}
    named = [ink_key(spot.name) if listed.inks else "" for spot in spots]
    job = job.with_spots(
        [spot._replace(drawn_as=drawn.get(key)) for spot, key in zip(spots, named, strict=True)]
    )
    _check_distinct(job)
    palette = palette_of(job)
    art_survey.check_reach(art, palette)
    art_survey.check_mixing(art, palette, inks_in_step(job, palette))
    return job


def _spots(job: Job, inks: Sequence[NamedInk], in_document: bool) -> list[SpotInk]:
    """The underbase goes first. An ink of the same name shares its plate."""
    named = [(ink, in_document) for ink in inks]
    if base := job.ink_options.underbase:
        same = next((ink for ink in inks if ink.name.casefold() == base.name.casefold()), None)
        # A document shows its white ink in some colour that can be seen on a screen.
        color = same.color if same and not in_document and base.color == WHITE else base.color
        first = NamedInk((same or base).name, color), in_document and bool(same)
        named = [first, *(item for item in named if item[0] is not same)]
    spots: list[SpotInk] = []
    for (name, color), painted in named:
        spots.append(SpotInk(distinct_key(name, [s.key for s in spots]), name, color, painted))
    return spots


def _check_distinct(job: Job) -> None:
    """An underbase has its work to do whatever its colour."""
    for place, ink in enumerate(job.spots):
        rivals = {"the substrate": job.substrate} | {
            s.name: s.color for s in job.spots[place + 1 :]
        }
        for rival, color in rivals.items() if ink.key != job.underbase else ():
            if max(abs(a - b) for a, b in zip(ink.color, color, strict=True)) < _ALIKE_LEVELS:
                log.warning(
                    "%s is too like %s to be told from it in the art; "
                    f"check {flag('inks')} and {flag('substrate')}",
                    *(one_line(ink.name), one_line(rival)),
                )


def _check_trap_order(job: Job) -> None:
    inks = [spot for spot in job.spots if spot.key != job.underbase]
    for earlier, later in itertools.pairwise(inks if not job.inks else ()):
        if luminance(later.color) > luminance(earlier.color):
            log.info(
                "a trap is hidden only where the lighter ink prints first; put %s before %s",
                *(one_line(later.name), one_line(earlier.name)),
            )
            return
