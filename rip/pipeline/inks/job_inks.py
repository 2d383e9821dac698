"""Settles the inks that depend on a job's documents. This does without numpy, to be early."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from rip.jobs import ink_roles
from rip.jobs.job import Job
from rip.model.inks import (
    INK_NAMES,
    INKS,
    MAX_SPOTS,
    OTHERS,
    WHITE,
    Color,
    NamedInk,
    SpotInk,
    distinct_key,
    ink_key,
    is_dark,
    is_named_white,
    luminance,
)
from rip.model.pages import Document, HasSpotInks
from rip.options.inks import InkList
from rip.support.errors import RipError, UsageError, nearest, one_line
from rip.support.log import log
from rip.support.spelling import flag

_CLEAR_ANGLES = 3  # no more screens than this can lie 30 degrees apart
_BASE_ANGLE = 22.5  # clear of a mesh's threads
_ALIKE_LEVELS = 10  # a colour table cannot tell inks apart that are closer in every channel


def with_document_inks(job: Job, documents: Sequence[Document]) -> Job:
    listed = job.ink_options.inks
    drawn = _document_inks(documents) if listed or job.separates_spots else []
    if not isinstance(listed, InkList):
        job = _with_document_plates(job, drawn) if job.awaits_spots else job
    elif _only_orders(job, listed, drawn):
        job = _with_document_plates(replace(job, inks=INKS), drawn, listed)
    else:
        job = _with_own_inks(job, listed, drawn, documents)
    if job.inks and is_dark(job.substrate) and not job.underbase:
        log.warning(
            f"process inks do not show on so dark a substrate; add {flag('underbase', 'White')}"
        )
    has_document_inks = any(spot.in_document for spot in job.spots)
    if job.underbase and not job.ink_options.substrate and not has_document_inks:
        log.info(
            "white art is taken for a white shirt, and gets no ink; "
            f"{flag('substrate')} gives another"
        )
    if job.ink_options.trap:
        job = job if job.ink_sequence else replace(job, ink_sequence=ink_roles.printing_order(job))
        _check_trap_order(job)
    if job.ink_options.text_ink and (job.inks or job.opaque_spots or job.underbase):
        raise UsageError(
            f"{flag('text_ink')} is for clear inks on paper, as on a riso; leave it out",
            option="text_ink",
        )
    return job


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


def _named(name: str, inks: Sequence[NamedInk]) -> NamedInk | None:
    alike = [ink for ink in inks if ink_key(ink.name) == ink_key(name)]
    return min(alike, key=lambda ink: ink.name != name, default=None)


def _printed_color(ink: NamedInk) -> Color:
    return WHITE if is_named_white(ink.name) else ink.color


def _only_orders(job: Job, listed: InkList, drawn: Sequence[NamedInk]) -> bool:
    """Whether the list only puts the documents' own plates in order, and names no inks to mix.

    Spot inks may have the names of riso drums. Those are drums, unless the job is for screens or
    the list is just some of the spot inks.
    """
    bare = [name for name, color in listed.inks if not color]
    if not bare:
        return False
    from rip.model.riso_inks import riso_color

    made = (job.ink_options.underbase or ("",))[0], job.ink_options.highlight_white or ""
    plates = {*map(ink_key, (*(ink.name for ink in drawn), *INK_NAMES.values(), *INKS, *made))}
    is_for_screens = job.opaque_spots and any(_named(name, drawn) for name in bare)
    are_some = all(_named(name, drawn) for name in bare) and len(listed.inks) < len(drawn)
    is_riso = all(map(riso_color, bare)) and not (is_for_screens or are_some)
    return not is_riso and all(ink_key(name) in plates for name, _ in listed.inks)


def _with_document_plates(
    job: Job, drawn: Sequence[NamedInk], listed: InkList | None = None
) -> Job:
    if len(drawn) > MAX_SPOTS:
        raise RipError(
            f"the job has {len(drawn)} spot inks, and {MAX_SPOTS} is the limit; "
            f"{flag('color', 'cmyk')} folds them into the process inks",
            option="color",
        )
    inks = listed.inks if listed else ()
    given = {ink_key(name): color for name, color in inks}
    spots = [
        SpotInk("", ink.name, given.get(ink_key(ink.name)) or _printed_color(ink), True)
        for ink in drawn
    ]
    job = _with_spots(job, spots, [name for name, _ in inks])
    if drawn and job.underbase and not any(s.in_document and s.color == WHITE for s in job.spots):
        log.info(
            "beside spot inks, white is no ink; to print it, paint it in a spot ink named %s",
            one_line(job.spots[0].name),
        )
    return job


def _with_own_inks(
    job: Job, listed: InkList, drawn: Sequence[NamedInk], documents: Sequence[Document]
) -> Job:
    from rip.pipeline.inks import art_survey
    from rip.pipeline.inks.own_inks import inks_in_step, palette_of

    spots = [_own_ink(name, color, drawn) for name, color in listed.inks]
    base = job.ink_options.underbase
    names = [*(spot.name for spot in spots), *(base or ())[:1]] if spots else []
    as_written = [ink for name in names if (ink := _named(str(name), drawn))]
    art = art_survey.survey(job, documents, [ink.color for ink in as_written])
    if listed.riso and len(art.colors) and all(spot.in_document for spot in spots):
        log.info(
            "these are riso inks, so all other art is mixed from them; "
            f"to keep its process plates, add K to {flag('inks')}"
        )
    if not spots:
        spots = [SpotInk("", *ink) for ink in art_survey.picked_inks(job, art, listed.to_pick)]
    elif base and not _named(base.name, [NamedInk(*spot[1:3]) for spot in spots]):
        spots += [
            SpotInk("", ink.name, WHITE, True)
            for ink in as_written
            if ink is _named(base.name, drawn)
        ]
    # From here on the options say what was settled, as a saved set does.
    model = "opaque" if job.opaque_spots else "clear"
    settled = InkList(tuple((spot.name, spot.color) for spot in spots))
    job = replace(job, ink_options=replace(job.ink_options, inks=settled, ink_model=model))
    if "text_tone" not in job.given:  # as on films: edges and small text have their own rules here
        job = replace(job, line_art=replace(job.line_art, text_tone="screened"))
    job = _with_spots(job, spots, [spot.name for spot in spots])
    _check_distinct(job)
    palette = palette_of(job)
    art_survey.check_reach(art, palette)
    art_survey.check_mixing(art, palette, inks_in_step(job))
    return job


def _own_ink(name: str, color: Color | None, drawn: Sequence[NamedInk]) -> SpotInk:
    """A document's spot ink goes to the ink of its name, whatever colour that has been given."""
    from rip.model.riso_inks import RISO_INKS, riso_color

    color = color or riso_color(name)
    if ink := _named(name, drawn):
        return SpotInk("", ink.name, color or _printed_color(ink), in_document=True)
    if color:
        return SpotInk("", name, color)
    own = [one_line(ink.name) for ink in drawn]
    close = nearest(name, own) or nearest(name.title(), RISO_INKS)
    known = f"did you mean {close}?" if close else f"choose from {', '.join(own or RISO_INKS)}"
    kinds = "no riso ink, and no spot ink of the art" if own else "no riso ink"
    raise UsageError(
        f"in {flag('inks')}, {one_line(name)} is {kinds}; write Name=#rrggbb, or {known}",
        option="inks",
    )


def _with_spots(job: Job, inks: Sequence[SpotInk], listed: Sequence[str]) -> Job:
    """The underbase goes first, and a highlight white that rip makes goes last."""
    options, inks = job.ink_options, list(inks)
    if base := options.underbase:
        same = next((ink for ink in inks if ink.name.casefold() == base.name.casefold()), None)
        first = same or SpotInk("", *base)
        if base.color != WHITE or (first.in_document and job.inks):
            first = first._replace(color=base.color)
        inks = [first, *(ink for ink in inks if ink is not same)]
    if name := options.highlight_white:
        if any(ink_key(ink.name) == ink_key(name) for ink in inks):
            raise UsageError(
                f"the job has an ink named {one_line(name)} already; "
                f"leave out {flag('highlight_white')}, or give it another name",
                option="highlight_white",
            )
        inks.append(SpotInk("", name, WHITE))
    spots: list[SpotInk] = []
    for ink in inks:
        spots.append(ink._replace(key=distinct_key(ink.name, [spot.key for spot in spots])))
    angles = job.halftone.angle
    job = job.with_spots(spots)
    keys = [ink_roles.plate_named(job, name, "inks") for name in listed]
    job = replace(job, ink_sequence=ink_roles.printing_order(job, list(dict.fromkeys(keys))))
    ink_roles.off_base(job)  # checks its names
    would_beat = job.underbase or (not job.inks and len(spots) > _CLEAR_ANGLES)
    return _on_one_screen(job, angles) if would_beat and job.opaque_spots else job


def _on_one_screen(job: Job, asked: dict[str, float]) -> Job:
    """Colours and their base take one angle, or their screens would beat. Black and a white that
    print last keep their own, as colours would need outsize dots to show round theirs."""
    order = [key for key in job.printing_order if key != ink_roles.highlight(job)]
    last = list(itertools.takewhile(ink_roles.last_inks(job).__contains__, order[::-1]))
    first, angles = asked.get(job.spots[0].key, _BASE_ANGLE), dict(job.halftone.angle)
    for spot in job.spots if OTHERS not in asked else ():
        turned = (first + (60 if spot.color == WHITE else 30)) % 90
        angles[spot.key] = asked.get(spot.key, turned if spot.key in last else first)
    return replace(job, halftone=replace(job.halftone, angle=angles))


def _check_distinct(job: Job) -> None:
    """An underbase has its work to do whatever its colour, and so has a document's ink."""
    inks = [spot for spot in job.spots if spot.key != ink_roles.highlight(job)]
    for place, ink in enumerate(inks):
        rivals = {"the substrate": job.substrate} | {s.name: s.color for s in inks[place + 1 :]}
        for rival, color in (
            rivals.items() if ink.key != job.underbase and not ink.in_document else ()
        ):
            if max(abs(a - b) for a, b in zip(ink.color, color, strict=True)) < _ALIKE_LEVELS:
                log.warning(
                    "%s is too like %s to be told from it in the art; "
                    f"check {flag('inks')} and {flag('substrate')}",
                    *(one_line(ink.name), one_line(rival)),
                )


def _check_trap_order(job: Job) -> None:
    names, colors, last = ink_roles.ink_names(job), job.plate_colors, ink_roles.last_inks(job)
    order = [key for key in job.printing_order if key not in [*job.inks, job.underbase]]
    for earlier, later in itertools.combinations(order, 2):
        if later not in last and luminance(colors[later]) > luminance(colors[earlier]):
            log.info(
                "an ink is trapped only under a darker one that prints later; put %s before %s",
                *(one_line(names[later]), one_line(names[earlier])),
            )
            return
