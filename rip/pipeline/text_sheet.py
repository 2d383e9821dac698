"""The paper and the printer's font, as plain text needs to know them."""

from rip.jobs.device import Typist
from rip.jobs.job import Job
from rip.model.media import IMAGE, Margins, local_media
from rip.model.typed_text import Typewriter
from rip.pipeline import placement
from rip.pipeline.backends import find_backend, read_model
from rip.sources.reading import TextSheet
from rip.support.spelling import flag

# Away from its default, each of these asks for more than a printer's own font can do.
_NEED_GRAPHICS = {
    "source": ("font", "font_size"),
    "page": (
        "rotate",
        "mirror",
        "position",
        "crop",
        "number_up",
        "page_border",
        "booklet",
        "poster",
    ),
    "tone": ("brightness", "contrast", "toner_save", "max_dot"),
}
_WIDEST_TAPE_POINTS = 60
_CHANGE_NOTHING = {"rotate": (0,), "position": ("center",), "crop": ("label",)}


def text_sheet(job: Job) -> TextSheet:
    media = placement.default_media(job)
    sheet = placement.make_sheet(job, local_media() if media == IMAGE else media, job.dpi)
    width, height = sheet.media.width * 72, sheet.media.height * 72
    left, top, right, bottom = (
        72 * n / d for n, d in zip(sheet.printable, job.dpi * 2, strict=True)
    )
    if sheet.printable.bottom == sheet.height:  # a form's length is no whole number of dots
        bottom = height
    page, typewriter = job.page, _typewriter(job)
    if not page.margins and (page.mirror or page.rotate or page.orientation.startswith("reverse")):
        across, down = max(left, width - right), max(top, height - bottom)
        left, top, right, bottom = across, down, width - across, height - down
    endless = job.profile.length_follows_content
    if endless and job.profile.custom_media:
        height, bottom = (job.profile.custom_media[1].height * 72 - n for n in (0, height - bottom))
    why_not = _why_not_native(job, typewriter)
    is_narrow = right - left < _WIDEST_TAPE_POINTS and page.orientation == "auto"
    if endless and job.profile.loaded_roll and (is_narrow or page.landscape):
        length, across = bottom - top, right - left
        area = Margins(0, 0, length, across)
        return TextSheet(
            length, across, area, own_margins=True, on_tape=True, why_not_native=why_not
        )
    is_typed = not why_not and job.source.text != "graphics"
    if endless and not is_typed:  # a form has fields for the printer's columns; a receipt has none
        typewriter = None
    return TextSheet(
        width,
        height,
        Margins(left, top, right, bottom),
        own_margins=any(page.margins or ()),
        landscape=page.landscape,
        continuous=bool(typewriter) and job.printer.feed != "sheet",
        endless=endless,
        typewriter=typewriter,
        native=is_typed and job.device == job.profile.device,
        why_not_native=why_not,
    )


def _typewriter(job: Job) -> Typewriter | None:
    backend: object = find_backend(job.profile.device)
    return backend.typewriter(read_model(job.profile), job) if isinstance(backend, Typist) else None


def _why_not_native(job: Job, typewriter: Typewriter | None) -> str:
    if not typewriter:
        return (
            f"{job.profile.name} cannot print text in its own font; "
            f"choose a dot-matrix or receipt {flag('profile')}, or"
        )
    asked = [
        name
        for group, names in _NEED_GRAPHICS.items()
        for name in names
        if getattr(getattr(job, group), name)
        not in (getattr(type(getattr(job, group)), name), *_CHANGE_NOTHING.get(name, ()))
    ]
    asked += ["orientation"] * (job.page.orientation not in ("auto", "portrait"))
    if typewriter.line_pitch:
        asked += ["margins"] * any(job.page.margins or ())
        asked += ["lines_per_inch"] * (
            job.source.lines_per_inch not in (None, typewriter.line_pitch)
        )
    asked += ["scale"] * (job.page.scale not in ("auto", "actual", 1.0))
    return (
        f"the printer's own font cannot follow {flag(asked[0])}; leave it out, or" if asked else ""
    )
