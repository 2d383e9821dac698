"""Makes a profile from what an IPP printer says of itself."""

import re
from typing import Any

from rip.jobs.profile import Profile, load_profile, profile_from
from rip.model.device_id import parse_device_id
from rip.model.media import NAMED, with_size
from rip.model.pwg_header import MEDIA_SOURCES, SHEET_BACKS
from rip.model.resolution import MAX_DPI
from rip.support.errors import RipError, one_line
from rip.support.spelling import flag
from rip.transport import parse_address
from rip.transport.ipp.client import Client
from rip.transport.ipp.description import (
    HUNDREDTHS_OF_MM,
    PCL,
    POSTSCRIPT,
    Description,
    ask_printer,
    size_in_name,
)

# In the order of preference: each device's generic profile, and its language in words.
_LANGUAGES = {
    "pwg": ("generic-pwg", "PWG raster in black_1"),
    "pcl": ("generic-pcl5", "PCL 5"),
    "ps": ("generic-ps", "PostScript"),
}
_EDGES = ("left", "top", "right", "bottom")
_BEST_DPI, _DRAFT_DPI = 600, 300
_LEAST_DPI_FOR_SPOTS = 300


def _ask(uri: str) -> Description:
    return ask_printer(Client(parse_address(uri)))


def asked_sheet_back(uri: str) -> str:
    return _sheet_back(_ask(uri))


def asked_profile(uri: str, device: str | None, in_color: bool) -> Profile:
    printer = _ask(uri)
    device = _choose_device(printer, device, in_color)
    generic = load_profile(_LANGUAGES[device][0])
    model = one_line(printer.first("printer-make-and-model", "IPP printer").strip())
    duplex = any(side.startswith("two-") for side in printer.all("sides-supported", str))
    keys: dict[str, Any] = {
        "extends": generic.name,
        "description": model,
        "source": f"The answer of {printer.name}.",
        "duplex": duplex,
        "margins": _margins(printer, generic, duplex and _sheet_back(printer) != "normal"),
        **_media(printer),
        **_resolutions(printer, generic),
    }
    if device == "pwg":
        sources = [
            name for name in printer.all("media-source-supported", str) if name in MEDIA_SOURCES
        ]
        keys["trays"] = {name: MEDIA_SOURCES.index(name) for name in sources}
        keys["pwg"] = {"sheet_back": _sheet_back(printer)}
    elif not printer.first("color-supported", False):
        keys["colors"] = ["gray"]
    return profile_from("ipp-" + "-".join(re.findall("[a-z0-9]+", model.lower()))[:60], keys)


def _sheet_back(printer: Description) -> str:
    rule = printer.first("pwg-raster-document-sheet-back", "normal")
    return rule if rule in SHEET_BACKS else "normal"


def _choose_device(printer: Description, device: str | None, in_color: bool) -> str:
    # Inkjets list PCL too, and mean another dialect.
    device_id = parse_device_id(printer.first("printer-device-id", ""))
    device_id["CMD"] = device_id.get("CMD", "") + ",PCL"  # an ID may list fewer than the formats
    spoken = {
        "pwg": printer.takes_black_1,
        "pcl": PCL in printer.formats and load_profile(_LANGUAGES["pcl"][0]).allows(device_id),
        "ps": POSTSCRIPT in printer.formats,
    }
    usable = [name for name in _LANGUAGES if spoken[name]]
    if not usable:
        raise RipError(
            f"{printer.name} lacks black_1 raster, PCL 5 and PostScript, and takes only "
            f"{printer.offer}; print with its own driver, which will screen the page itself"
        )
    if device and device not in usable:
        raise RipError(
            f"{printer.name} lacks {_LANGUAGES[device][1]}; leave out {flag('device')}",
            option="device",
        )
    return device or ("ps" if in_color and spoken["ps"] else usable[0])


def _size_text(name: str) -> str | None:
    """As a profile writes it."""
    if not (size := size_in_name(name)) or not 0.1 <= min(size) <= max(size) < 1e5:
        return None
    named = with_size(NAMED.values(), *size)
    return named.name if named else name.rpartition("_")[2]


def _media(printer: Description) -> dict[str, Any]:
    sizes: dict[str, list[str]] = {"min": [], "max": [], "": []}
    for name in printer.all("media-supported", str):
        bound = re.match("(?:custom|roll)_(min|max)_", name)
        if text := _size_text(name):
            sizes[bound[1] if bound else ""].append(name.rpartition("_")[2] if bound else text)
    default = _size_text(printer.first("media-default", ""))
    ready = list(filter(None, map(_size_text, printer.all("media-ready", str))))
    loaded = ready[0] if ready and default not in ready else default
    media = list(dict.fromkeys([*([loaded] if loaded else []), *sizes[""]]))
    if not media:
        return {}
    custom = sizes["min"][:1] + sizes["max"][:1]
    return {"media": media, "custom_media": len(custom) == 2 and custom, "loaded_media": loaded}


def _margins(printer: Description, generic: Profile, turns_backs: bool) -> list[str]:
    """Those of its usual paper, or else its widest: a margin of 0 is for borderless photographs."""
    margins = []
    for edge, fallback in zip(_EDGES, generic.margins, strict=True):
        usual = printer.within("media-col-default").first(f"media-{edge}-margin", 0)
        listed = printer.all(f"media-{edge}-margin-supported", int)
        stated = usual or max(listed, default=-1)
        margins.append(stated / HUNDREDTHS_OF_MM if stated >= 0 else fallback)
    if generic.device == "pcl":
        margins = list(map(max, margins, generic.margins))  # its cursor reaches no further
    elif turns_backs:
        margins = [max(margins[n % 2 :: 2]) for n in range(4)]
    return [f"{inches * 25.4:.2f}mm" for inches in margins]


def _resolutions(printer: Description, generic: Profile) -> dict[str, Any]:
    if generic.device == "pwg":
        listed = printer.resolutions("pwg-raster-document-resolution-supported")
    else:
        listed = printer.resolutions("printer-resolution-supported")
        listed = [dpi for dpi in listed if dpi in generic.resolutions]
    if not (listed := [dpi for dpi in listed if 10 <= min(dpi) <= max(dpi) <= MAX_DPI]):
        return {}

    def nearest(dots: int) -> tuple[int, int]:
        return min(listed, key=lambda dpi: abs(dpi[0] - dots) + abs(dpi[1] - dots))

    usual, draft = nearest(_BEST_DPI), nearest(_DRAFT_DPI)
    for own in printer.resolutions("printer-resolution-default")[:1]:
        if own in listed and max(own) < _DRAFT_DPI:  # a thermal head, which has no finer dots
            usual = draft = own
    keys: dict[str, Any] = {
        "resolutions": [f"{x}x{y}" for x, y in dict.fromkeys([usual, *listed])],
        "quality": {"draft": {"dpi": "{}x{}".format(*draft)}},
    }
    if min(usual) < _BEST_DPI:
        keys["quality"]["best"] = {}  # the generic ruling is for more dots
        keys["dot"] = {"pitches": 1.6, "assumed": True}
    if min(usual) < _LEAST_DPI_FOR_SPOTS:
        keys["defaults"] = {"halftone": "floyd-steinberg"}
    return keys
