"""The printer's job template attributes: what a job may ask for, paper above all."""

from rip.jobs.attributes.ipp import media_keyword
from rip.jobs.job import Job
from rip.model.media import Margins, Media
from rip.options.order import MAX_COPIES
from rip.server.paper import loaded_media, margins_on, media_types, offered_media, ready_media
from rip.server.printer import Printer
from rip.support.ipp import Attributes, IntegerRange, Tag, Value, tagged

_UNITS_TO_AN_INCH = 2540
_MARGIN_NAMES = [f"media-{edge}-margin" for edge in Margins._fields]


def template_attributes(printer: Printer) -> Attributes:
    found: Attributes = {}
    for name, choice in printer.template.items():
        found[f"{name}-default"] = tagged(choice.tag, choice.default)
        found[f"{name}-supported"] = tagged(choice.tag, *choice.supported)
    if printer.usual_job.page.orientation == "auto":
        found["orientation-requested-default"] = tagged(Tag.ENUM)
    creation = sorted([*printer.template, "copies", "media-col", "page-ranges"])
    creation.remove("media-source")  # it belongs in media-col
    return (
        found
        | _paper_attributes(printer)
        | {
            "copies-default": tagged(Tag.INTEGER, printer.usual_job.order.copies),
            "copies-supported": tagged(Tag.RANGE, IntegerRange(1, MAX_COPIES)),
            "page-ranges-supported": tagged(Tag.BOOLEAN, True),
            # Only the members that choose pages: there is nothing that may differ for them.
            "overrides-supported": tagged(Tag.KEYWORD, "document-numbers", "pages"),
            "job-creation-attributes-supported": tagged(
                Tag.KEYWORD, *creation, "ipp-attribute-fidelity", "job-name"
            ),
        }
    )


def _paper_attributes(printer: Printer) -> Attributes:
    job = printer.usual_job
    listed = [_media_col(job, media) for media in offered_media(job)]
    names = list(printer.template["media"].supported)
    if custom := job.profile.custom_media:
        least, most = (_size(media) for media in custom)
        spans = {
            axis: tagged(Tag.RANGE, IntegerRange(least[axis][0].data, most[axis][0].data))
            for axis in least
        }
        usual_margins = _media_col(job, loaded_media(job))
        listed.append(usual_margins | {"media-size": tagged(Tag.COLLECTION, spans)})
        for end, media in zip(("min", "max"), custom, strict=True):
            names.append(f"custom_{end}_{media_keyword(media).rpartition('_')[2]}")
    kinds = media_types(job)
    _, trays, tray = printer.template["media-source"]
    source = {
        "media-source": tagged(Tag.KEYWORD, tray),
        "media-type": tagged(Tag.KEYWORD, kinds[0]),
    }
    ready = [_media_col(job, media) | source for media in ready_media(job)]
    members = ("media-size", "media-size-name", "media-source", "media-type", *_MARGIN_NAMES)
    return {
        "media-supported": tagged(Tag.KEYWORD, *names),
        "media-ready": tagged(Tag.KEYWORD, *map(media_keyword, ready_media(job))),
        "media-col-database": tagged(Tag.COLLECTION, *listed),
        "media-col-default": tagged(Tag.COLLECTION, ready[0]),
        "media-col-ready": tagged(Tag.COLLECTION, *ready),
        "printer-input-tray": tagged(Tag.OCTETS, *map(_input_tray, trays)),
        "media-col-supported": tagged(Tag.KEYWORD, *members),
        "media-size-supported": [entry["media-size"][0] for entry in listed],
        "media-type-supported": tagged(Tag.KEYWORD, *kinds),
        **{f"{name}-supported": sorted({e[name][0] for e in listed}) for name in _MARGIN_NAMES},
    }


def _input_tray(name: str) -> bytes:
    kind = {"auto": "other", "manual": "sheetFeedManual"}.get(name, "sheetFeedAutoRemovableTray")
    unknown = "mediafeed=0;mediaxfeed=0;maxcapacity=-2;level=-2;status=0"
    return f"type={kind};{unknown};name={name};".encode()


def _length(inches: float) -> list[Value]:
    """At least 0.01 mm: CUPS takes a size with no margins for borderless, and shrinks pages."""
    return tagged(Tag.INTEGER, max(1, round(inches * _UNITS_TO_AN_INCH)))


def _size(media: Media) -> Attributes:
    return {"x-dimension": _length(media.width), "y-dimension": _length(media.height)}


def _media_col(job: Job, media: Media) -> Attributes:
    margins = dict(zip(_MARGIN_NAMES, map(_length, margins_on(job, media)), strict=True))
    return {"media-size": tagged(Tag.COLLECTION, _size(media))} | margins
