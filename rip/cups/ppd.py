"""Writes a profile as a PPD."""

import base64
import io
import json
import os
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from rip.jobs.attributes import names
from rip.jobs.job import Job
from rip.jobs.profile import standalone_text
from rip.model.media import Media
from rip.model.raster_format import RasterFormat
from rip.options import FILE_OPTIONS, OPTIONS
from rip.pipeline import placement
from rip.pipeline.backends import open_device
from rip.support.errors import UsageError
from rip.support.text_files import read_text
from rip.support.version import VERSION
from rip.transport.output import open_output

# PDF comes through pdftopdf, which does n-up and the like. All else comes straight to us.
INPUT_TYPES = (
    "application/vnd.cups-pdf", "application/vnd.cups-raster", "image/pwg-raster", "image/urf",
    "image/jpeg", "image/png", "image/tiff", "image/gif", "image/x-bitmap",
    "image/x-portable-anymap", "image/x-portable-bitmap", "image/x-portable-graymap",
    "image/x-portable-pixmap", "text/plain", "text/css", "text/html", "application/x-cshell",
    "application/x-csource", "application/x-perl", "application/x-shell",
)  # fmt: skip
RULINGS = (15, 20, 25, 30, 35, 40, 45, 53, 60, 65, 71, 75, 85, 100, 106, 120, 133, 150)
_COLOR_MODELS = {  # the choice, its label, and CUPS's colour space
    "gray": ("Gray", "Grayscale", 18),
    "cmyk": ("CMYK", "Color", 19),
    "black-red": ("RGB", "Black and Red", 19),
}
_STANDARD = ("media", "duplex", "tray", "color", "quality", "dpi")  # CUPS has menus for these
_LABELS = {
    "lpi": "Screen Ruling (lpi)",
    "spot": "Spot Shape",
    "text_tone": "Tinted Text and Rules",
    "crop": "Trim White Surroundings",
}


def _text(text: str, longest: int) -> str:
    """A user's words, with nothing that ends a PPD's string, label or line."""
    return re.sub(r"[^A-Za-z0-9 ./+-]+", " ", text).strip()[:longest].strip() or "Printer"


def _menu(
    key: str, label: str, choices: Mapping[str, tuple[str, str]], default: str
) -> Iterator[str]:
    """`choices` has each keyword's label and PostScript code."""
    yield f"*OpenUI *{key}/{label}: PickOne"
    yield f"*OrderDependency: 10 AnySetup *{key}"
    yield f"*Default{key}: {default}"
    for name, (words, code) in choices.items():
        yield f'*{key} {name}/{_text(words, 40)}: "{f"<<{code}>>setpagedevice" if code else ""}"'
    yield f"*CloseUI: *{key}"


def _size_label(media: Media) -> str:
    return media.name if media.name[0].isdigit() else media.name.title()


def _paper(job: Job) -> Iterator[str]:
    profile, default = job.profile, placement.default_media(job)
    sizes = {names.page_size_name(media): media for media in (*profile.media, default)}
    points = {name: f"{m.width * 72:.5g} {m.height * 72:.5g}" for name, m in sizes.items()}
    choices = {
        name: (_size_label(m), f"/PageSize[{points[name]}]/ImagingBBox null")
        for name, m in sizes.items()
    }
    for key in ("PageSize", "PageRegion"):
        yield from _menu(key, "Media Size", choices, names.page_size_name(default))
    yield f"*DefaultImageableArea: {names.page_size_name(default)}"
    yield f"*DefaultPaperDimension: {names.page_size_name(default)}"
    for name, media in sizes.items():
        area, dpi, top = (
            placement.make_sheet(job, media, job.dpi).printable,
            job.dpi,
            media.height * 72,
        )
        box = (
            area.left * 72 / dpi.x,
            max(0, top - area.bottom * 72 / dpi.y),
            min(area.right * 72 / dpi.x, media.width * 72 - 0.1),  # or CUPS calls it full bleed
            top - area.top * 72 / dpi.y,
        )
        yield f'*ImageableArea {name}: "{" ".join(f"{n:.2f}" for n in box)}"'
        yield f'*PaperDimension {name}: "{points[name]}"'
    if profile.custom_media:
        (least, most), margins = profile.custom_media, profile.margins
        edges = (margins.left, margins.bottom, margins.right, margins.top)
        yield "*VariablePaperSize: True"
        yield f'*MaxMediaWidth: "{most.width * 72:.5g}"'
        yield f'*MaxMediaHeight: "{most.height * 72:.5g}"'
        yield "*HWMargins: " + " ".join(f"{edge * 72:.4g}" for edge in edges)
        code = "pop pop pop <</PageSize[5 -2 roll]/ImagingBBox null>>setpagedevice"
        yield f'*CustomPageSize True: "{code}"'
        for n, side, low, high in zip(
            (1, 2), ("Width", "Height"), least[1:], most[1:], strict=True
        ):
            yield f"*ParamCustomPageSize {side}: {n} points {low * 72:.5g} {high * 72:.5g}"
        yield "*ParamCustomPageSize WidthOffset: 3 points 0 0"
        yield "*ParamCustomPageSize HeightOffset: 4 points 0 0"
        yield "*ParamCustomPageSize Orientation: 5 int 0 0"


def _printer_menus(job: Job) -> Iterator[str]:
    profile = job.profile
    dpis = {
        f"{d}dpi": (f"{d} dpi", f"/HWResolution[{d.x} {d.y}]")
        # A thermal head has one resolution, which the queue was made for.
        for d in (() if profile.fits_to_head else profile.resolutions) or [job.dpi]
    }
    yield from _menu("Resolution", "Resolution", dpis, f"{job.dpi}dpi")
    colors = {
        name: (label, f"/cupsColorSpace {space}/cupsBitsPerColor 8")
        for name, label, space in map(_COLOR_MODELS.__getitem__, profile.colors)
    }
    usual = {"k": "Gray", "": "RGB"}.get(job.inks, "CMYK")  # black and red are spot inks
    yield from _menu("ColorModel", "Color Mode", colors, usual)
    qualities = {name: (ours.title(), "") for ours, name in names.QUALITIES.items()}
    yield from _menu(
        "cupsPrintQuality", "Print Quality", qualities, names.QUALITIES[job.printer.quality]
    )
    if profile.duplex:
        sides = {
            "None": ("Off", "/Duplex false"),
            "DuplexNoTumble": ("Long Edge", "/Duplex true/Tumble false"),
            "DuplexTumble": ("Short Edge", "/Duplex true/Tumble true"),
        }
        yield from _menu("Duplex", "Two-Sided", sides, names.DUPLEX[job.printer.duplex])
    if profile.trays:
        trays = {"Default": ("Printer Default", "")} | {
            names.keyword(t): (t.title(), "") for t in profile.trays
        }
        yield from _menu(
            "InputSlot", "Paper Source", trays, names.keyword(job.printer.tray or "default")
        )


def _own_menus(job: Job, typed: Mapping[str, Any]) -> Iterator[str]:
    """Then, as an attachment, the options that no menu's default can hold."""
    of_backend = job.driver.settings
    settings = OPTIONS | of_backend
    labels = _LABELS | {option.name: option.label for option in job.driver.options if option.label}
    listed = ("halftone", "lpi", "spot", "text_tone", *of_backend)
    menus = {option: names.choices_of(option, settings) for option in listed}
    menus["halftone"] = [m for m in menus["halftone"] if m != "matrix" or job.halftone.matrix]
    menus["lpi"] = [str(n) for n in RULINGS if n <= min(job.dpi) / 3]
    rest = {name: value for name, value in typed.items() if name in settings}
    for option, words in menus.items():
        if words:
            choices = {names.keyword(word): (word, "") for word in words}
            choices = {names.AUTOMATIC: ("", "")} | choices | {names.AUTOMATIC: ("Automatic", "")}
            word, default = str(typed.get(option, "auto")).lower(), names.AUTOMATIC
            if word in words and word != "auto":
                default = names.keyword(word)
                del rest[option]
            label = re.sub(
                r"[^ -~]|[:/]", " ", labels.get(option, option.replace("_", " ").title())
            )
            yield from _menu(names.own_name(option), label, choices, default)
    if job.page.crop in (None, "auto", "label"):
        choices = {"None": ("Off", ""), "Auto": ("On", "")}
        choices |= {"Label": ("Labels Only", "")} if job.page.crop == "label" else {}
        yield from _menu("RipCrop", labels["crop"], choices, str(job.page.crop).title())
        rest.pop("crop", None)
    kept = {
        name: os.path.abspath(value) if name in FILE_OPTIONS and os.path.isfile(value) else value
        for name, value in rest.items()
        if name not in (*_STANDARD, "tone")
    }
    yield from _attachment("ripOptions", json.dumps(kept) if kept else None)


def _attachment(key: str, text: str | None) -> Iterator[str]:
    if text:
        yield (
            f'*{key}: "\n' + textwrap.fill(base64.b64encode(text.encode()).decode(), 76) + '"\n*End'
        )


def _calibration_text(job: Job) -> str | None:
    from rip.jobs.calibration import load_calibration  # and numpy, which the filter loads later

    if job.tone.tone == "linear" and "tone" in job.given:
        raise UsageError('a PPD has no --tone linear; put tone = "linear" in a profile\'s defaults')
    if job.tone.tone in ("auto", "linear") and not job.calibration_file.exists():
        return None
    load_calibration(job.calibration_file)  # so that it fails now, and not in each job
    return read_text(job.calibration_file, "calibration")


def write_ppd(job: Job, filter_path: str, typed: Mapping[str, Any]) -> str:
    """`typed` has the options that the job was made from, which become the queue's defaults."""
    profile = job.profile
    if not profile.media or job.device == "file":
        raise UsageError(f"profile {profile.name} lists no paper for a printer; choose another")
    if not re.fullmatch(r"[ !#-;=?-~]+", filter_path):
        raise UsageError(f"a PPD cannot name the filter {filter_path}; give a plain --filter path")
    with open_output(io.BytesIO()) as nowhere:
        open_device(job, nowhere)  # so that what it refuses fails now, and not in each job
    model, name = (
        _text(profile.name.replace("-", " "), 27),
        re.sub(r"[^\w.-]", "_", profile.name, flags=re.A),
    )
    output = "application/vnd.rip-" + re.sub("[^a-z0-9]", "", job.device)
    if RasterFormat.GRAY in job.driver.raster_formats:  # a driverless printer must be told this
        output = job.driver.mime_type or output
    # pdftopdf would first shrink an A4 page to a label's size, or pad a receipt to a sheet's.
    inputs = (*INPUT_TYPES, *["application/pdf"] * profile.fits_to_head)
    lines = [
        '*PPD-Adobe: "4.3"',
        '*FormatVersion: "4.3"',
        f'*FileVersion: "{VERSION}"',
        "*LanguageVersion: English",
        "*LanguageEncoding: ISOLatin1",
        '*PCFileName: "RIP.PPD"',
        '*Manufacturer: "rip"',
        f'*Product: "({model})"',
        f'*ModelName: "rip {model}"',
        f'*ShortNickName: "rip {model}"',
        f'*NickName: "rip {model}, {VERSION}"',
        '*PSVersion: "(3010.000) 0"',
        '*LanguageLevel: "3"',
        f"*ColorDevice: {'cmyk' in profile.colors}",
        f"*DefaultColorSpace: {'RGB' if 'cmyk' in profile.colors else 'Gray'}",
        "*LandscapeOrientation: Plus90",
        "*cupsVersion: 2.2",
        "*cupsManualCopies: True",
        *(f'*cupsFilter2: "{kind} {output} 0 {filter_path}"' for kind in inputs),
        f'*ripFormat: "{names.PPD_FORMAT}"',
        f'*ripProfile: "{name[:100]}"',
        *_attachment("ripProfileFile", standalone_text(profile)),
        *_attachment("ripCalibrationFile", _calibration_text(job)),
        *_paper(job),
        *_printer_menus(job),
        *_own_menus(job, typed),
    ]
    return "\n".join(lines) + "\n"
