"""What a job may ask for, by IPP's names, with each default. Print dialogs and the web page both
take their choices from here."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from rip.jobs.attributes.ipp import SUPPORTED, media_keyword
from rip.jobs.attributes.job_options import QUALITIES, SIDES, color_of
from rip.jobs.attributes.page_handling import SCALES, TURNS
from rip.jobs.attributes.paper import tray_keywords
from rip.jobs.job import Job
from rip.server.paper import loaded_media, offered_media
from rip.support.ipp import Resolution, Tag

_NO_FINISHING, _NO_ORIENTATION = 3, 7


class Choice(NamedTuple):
    tag: Tag
    supported: tuple[Any, ...]
    default: Any


def job_template(job: Job) -> dict[str, Choice]:
    """`job` is what the defaults alone come to."""
    profile, order = job.profile, job.order

    def common(name: str, tag: Tag, default: object) -> dict[str, Choice]:
        supported = SUPPORTED[name]
        return {name: Choice(tag, supported, default if default in supported else supported[0])}

    sizes, trays = map(media_keyword, offered_media(job)), tray_keywords(profile)
    sides = _word_for(job.printer.duplex, SIDES, "one-sided")
    colors = ["auto", "monochrome", *["color"] * bool(color_of(profile))]
    others = () if profile.fits_to_head else profile.resolutions  # a thermal head has only one
    resolutions = tuple(Resolution(*dpi) for dpi in sorted({job.dpi, *others}))
    collated = "collated" if order.collate else "uncollated"
    delivery = "reverse" if order.reverse else "same"
    orientation = _word_for(job.page.orientation, TURNS, str(_NO_ORIENTATION))
    return {
        "media": _keywords(sizes, media_keyword(loaded_media(job))),
        "media-source": _keywords(
            ["auto", *trays.values()], trays.get(job.printer.tray or "", "auto")
        ),
        "sides": _keywords(SIDES if profile.duplex else [], sides),
        "print-color-mode": _keywords(colors, "monochrome" if job.inks == "k" else "color"),
        "printer-resolution": Choice(Tag.RESOLUTION, resolutions, Resolution(*job.dpi)),
        **common("print-quality", Tag.ENUM, int(_word_for(job.printer.quality, QUALITIES, "4"))),
        **common("print-scaling", Tag.KEYWORD, _word_for(job.page.scale, SCALES, "auto")),
        **common("orientation-requested", Tag.ENUM, int(orientation)),
        **common("number-up", Tag.INTEGER, job.page.number_up),
        **common("presentation-direction-number-up", Tag.KEYWORD, None),
        **common(
            "multiple-document-handling", Tag.KEYWORD, f"separate-documents-{collated}-copies"
        ),
        **common("page-delivery", Tag.KEYWORD, f"{delivery}-order-face-down"),
        "finishings": Choice(Tag.ENUM, (_NO_FINISHING,), _NO_FINISHING),
        "job-hold-until": _keywords(["indefinite"], "no-hold"),
        "job-sheets": _keywords([], "none"),
        "output-bin": _keywords([], "face-down"),
        "print-content-optimize": _keywords([], "auto"),
        "print-rendering-intent": _keywords([], "auto"),
    }


def _keywords(supported: Iterable[str], default: str) -> Choice:
    return Choice(Tag.KEYWORD, tuple(dict.fromkeys([*supported, default])), default)


def _word_for(ours: object, words: Mapping[str, Any], otherwise: str) -> str:
    return next((word for word, meaning in words.items() if meaning == ours), otherwise)
