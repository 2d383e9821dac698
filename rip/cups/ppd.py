"""Writes a profile as a PPD, and reads back what the filter needs from one."""

import base64
import binascii
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rip.jobs.attributes import names
from rip.jobs.job import Job
from rip.jobs.profile import standalone_text
from rip.model.halftone_methods import METHODS
from rip.model.spot_functions import SHAPES
from rip.pipeline import placement
from rip.pipeline.backends import find_backend, read_model
from rip.support.errors import RipError, UsageError
from rip.support.text_files import read_text
from rip.support.version import VERSION

# PDF comes through pdftopdf, which does n-up and the like. Pictures come straight to us.
INPUT_TYPES = (
    "application/vnd.cups-pdf", "application/vnd.cups-raster", "image/pwg-raster", "image/urf",
    "image/jpeg", "image/png", "image/tiff",
)  # fmt: skip
RULINGS = (15, 20, 25, 30, 35, 40, 45, 53, 60, 65, 71, 75, 85, 100, 106, 120, 133, 150)


class Ppd(NamedTuple):
    profile: str
    files: dict[str, bytes]  # the user's own profile and calibration, which `lp` could not read
    defaults: dict[str, str]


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


def _paper(job: Job) -> Iterator[str]:
    profile, default = job.profile, placement.default_media(job)
    sizes = {names.page_size_name(media): media for media in (*profile.media, default)}
    points = {name: f"{m.width * 72:.5g} {m.height * 72:.5g}" for name, m in sizes.items()}
    choices = {
        name: (m.name.title(), f"/PageSize[{points[name]}]/ImagingBBox null")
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
        for d in profile.resolutions or [job.dpi]
    }
    yield from _menu("Resolution", "Resolution", dpis, f"{job.dpi}dpi")
    spaces = {"gray": ("Grayscale", "/cupsColorSpace 18"), "cmyk": ("Color", "/cupsColorSpace 19")}
    colors = {
        names.COLORS[c]: (spaces[c][0], f"{spaces[c][1]}/cupsBitsPerColor 8")
        for c in profile.colors
    }
    yield from _menu("ColorModel", "Color Mode", colors, "Gray" if job.inks == "k" else "CMYK")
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


def _own_menus(job: Job) -> Iterator[str]:
    menus = {
        "RipHalftone": ("Halftone", [m for m in METHODS if m != "matrix" or job.halftone.matrix]),
        "RipLpi": ("Screen Ruling (lpi)", [str(n) for n in RULINGS if n <= min(job.dpi) / 3]),
        "RipSpot": ("Spot Shape", list(SHAPES)),
    }
    if "feed" in find_backend(job.device).options:
        menus["RipFeed"] = ("Paper Feed", ["sheet", "continuous", "roll"])
        menus["RipDirection"] = ("Head Direction", ["uni", "bi"])
    for key, (label, words) in menus.items():
        choices = {names.AUTOMATIC: ("Automatic", "")} | {names.keyword(w): (w, "") for w in words}
        yield from _menu(key, label, choices, names.AUTOMATIC)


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


def write_ppd(job: Job, filter_path: str) -> str:
    profile = job.profile
    if not profile.media or job.device == "file":
        raise UsageError(f"profile {profile.name} lists no paper for a printer; choose another")
    if not re.fullmatch(r"[ !#-;=?-~]+", filter_path):
        raise UsageError(f"a PPD cannot name the filter {filter_path}; give a plain --filter path")
    read_model(profile)
    model, name = (
        _text(profile.name.replace("-", " "), 27),
        re.sub(r"[^\w.-]", "_", profile.name, flags=re.A),
    )
    output = "application/vnd.rip-" + re.sub("[^a-z0-9]", "", job.device)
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
        *(f'*cupsFilter2: "{kind} {output} 0 {filter_path}"' for kind in INPUT_TYPES),
        f'*ripFormat: "{names.PPD_FORMAT}"',
        f'*ripProfile: "{name[:100]}"',
        *_attachment("ripProfileFile", standalone_text(profile)),
        *_attachment("ripCalibrationFile", _calibration_text(job)),
        *_paper(job),
        *_printer_menus(job),
        *_own_menus(job),
    ]
    return "\n".join(lines) + "\n"


def read_ppd(path: str) -> Ppd:
    text, remedy = read_text(path, "PPD"), "make it anew with `rip cups install`"
    ours = dict(re.findall(r'^\*rip(\w+):\s*"([^"]*)"', text, re.M))
    if (
        not re.fullmatch(r"[\w.-]+", ours.get("Profile", ""))
        or not ours.get("Format", "").isdecimal()
    ):
        raise RipError(f"PPD {path} names no rip profile; {remedy}")
    if int(ours["Format"]) > names.PPD_FORMAT:
        raise RipError(f"PPD {path} is from a later release; upgrade rip")
    try:
        files = {
            folder: base64.b64decode(ours[key])
            for key, folder in (("ProfileFile", "profiles"), ("CalibrationFile", "calibrations"))
            if key in ours
        }
    except binascii.Error:
        raise RipError(f"PPD {path} is damaged; {remedy}") from None
    return Ppd(ours["Profile"], files, dict(re.findall(r"^\*Default(\w+):\s*(\S+)", text, re.M)))
