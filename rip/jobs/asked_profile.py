"""Makes a profile from what an IPP printer says of itself."""

import dataclasses
import re
from collections.abc import Mapping
from typing import Any

from rip.jobs.driver import Driver
from rip.jobs.job import settle_job
from rip.jobs.profile import Profile, load_profile, profile_from
from rip.jobs.registry import all_drivers, find_driver
from rip.jobs.screening import options_for_dots, takes_pixels
from rip.jobs.unserved import unserved
from rip.model.device_id import printer_name
from rip.model.media import NAMED, with_size
from rip.model.resolution import MAX_DPI
from rip.model.ticket import size_in_name
from rip.options import OPTIONS
from rip.support.errors import RipError, UnreachableError, one_line
from rip.support.spelling import flag
from rip.transport import parse_address
from rip.transport.ipp.client import Client
from rip.transport.ipp.description import HUNDREDTHS_OF_MM, Description
from rip.transport.ipp.status import status_of
from rip.transport.ipp.waiting import ask_once, ask_printer

_EDGES = ("left", "top", "right", "bottom")
_BEST_DPI, _DRAFT_DPI = 600, 300
_LEAST_DPI_FOR_SPOTS = 300
_PIXELS = {"gray", "srgb"}
Keys = dict[str, Any]


def asked_profile(uri: str, device: str | None, options: Mapping[str, Any]) -> Profile:
    """In the language that best suits the printer and these options of a job."""
    printer = ask_printer(Client(parse_address(uri)))
    driver, own = _choose_driver(printer, device, options)
    generic = load_profile(driver.profile)
    model = one_line(printer.first("printer-make-and-model", "IPP printer").strip())
    duplex = any(side.startswith("two-") for side in printer.all("sides-supported", str))
    turns_backs = duplex and own.get(driver.name, {}).get("sheet_back", "normal") != "normal"
    listed = printer.resolutions("printer-resolution-supported")
    dpis = own.pop("resolutions", [dpi for dpi in listed if dpi in generic.resolutions])
    keys: Keys = {
        "extends": generic.name,
        "description": model,
        "source": f"The answer of {printer.name}.",
        "duplex": duplex,
        "colors": _colors(printer, generic, own),
        "inkjet": _is_inkjet(printer),
        "media_types": [one_line(name) for name in printer.all("media-type-supported", str)]
        or None,
        "margins": _margins(printer, generic, bool(driver.from_ipp), turns_backs),
        **_media(printer),
        **_resolutions(printer, dpis),
        **own,
    }
    return profile_from("ipp-" + "-".join(re.findall("[a-z0-9]+", model.lower()))[:60], keys)


def with_printers_facts(profile: Profile, uri: str, options: Mapping[str, Any]) -> Profile:
    """A named profile, with what it leaves unsaid of how this printer wants the format.

    The printer need not be on, unless a guess could print back sides upside down.
    """
    address, driver = parse_address(uri), find_driver(profile.device)
    if not (takes_pixels(driver) and (from_ipp := driver.load_from_ipp())):
        return profile
    must_know = (
        settle_job(driver.name, profile, options, "").printer.duplex != "off"
        and "sheet_back" not in profile.model
        and hasattr(driver.load_encoder().Model, "sheet_back")
    )
    if not (must_know or address.asks_status):
        return profile
    try:
        printer = ask_printer(Client(address)) if must_know else ask_once(Client(address), "all")
    except UnreachableError:
        if must_know:
            raise
        return profile
    if driver.mime_type.lower() not in printer.formats or not (own := from_ipp(printer)):
        return profile
    formats = profile.raster_formats or tuple(own["raster_formats"])
    return dataclasses.replace(
        profile,
        model=own.get(driver.name, {}) | profile.model,
        raster_formats=formats,
        colors=profile.colors if "srgb" in formats else ("gray",),
        inkjet=profile.inkjet or _is_inkjet(printer),
    )


def _is_inkjet(printer: Description) -> bool:
    """Where its supplies do not tell, a colour printer may be one, and a black one hardly is."""
    kinds = " ".join(supply.kind for supply in status_of(printer).supplies)
    return "toner" not in kinds and (
        bool(re.search(r"\bink\b(?!-ribbon)", kinds)) or printer.has_color
    )


def _colors(printer: Description, generic: Profile, own: Keys) -> list[str]:
    """The first is the default. The printer is left to separate, so only sRGB can be that."""
    if "srgb" not in own.get("raster_formats", ()):
        has_inks = "raster_formats" not in own and printer.has_color and "cmyk" in generic.colors
        return ["gray", "cmyk"] if has_inks else ["gray"]
    says = {"color-supported", "print-color-mode-supported"} & printer.attributes.keys()
    if says and not printer.has_color:  # it would only make gray of them
        return ["gray"]
    is_set_to_gray = "monochrome" in printer.first("print-color-mode-default", "")
    return ["gray", "cmyk"] if is_set_to_gray else ["cmyk", "gray"]


def _choose_driver(
    printer: Description, device: str | None, options: Mapping[str, Any]
) -> tuple[Driver, Keys]:
    """With the profile keys that its language takes from the printer."""
    candidates = sorted((d for d in all_drivers() if d.ipp_rank), key=lambda d: d.ipp_rank)
    usable = [(d, own) for d in candidates if (own := _keys_of(d, printer)) is not None]
    if not usable:
        if why := unserved(printer.device_id):
            raise RipError(one_line(f"the {printer_name(printer.device_id)} {why}"))
        known = ", ".join(driver.language for driver in candidates)
        raise RipError(
            f"{printer.name} takes only {printer.offer}, in no form that rip writes ({known}); "
            "print with its own driver"
        )
    if device and not (usable := [found for found in usable if found[0].name == device]):
        language = next(driver.language for driver in candidates if driver.name == device)
        raise RipError(
            f"{printer.name} lacks {language}; leave out {flag('device')}", option="device"
        )
    color, screening = (str(options.get(name, "")).lower() for name in ("color", "screening"))
    wants_dots = screening == "rip" or bool(options_for_dots(options))
    wants_color = color == "cmyk" or (not color and not wants_dots and printer.has_color)
    wants_tones = screening == "printer" or (not wants_dots and _is_inkjet(printer))

    def shortcomings(found: tuple[Driver, Keys]) -> tuple[bool, ...]:
        (driver, own), generic = found, load_profile(found[0].profile)
        formats = {*own.get("raster_formats", (f.name.lower() for f in driver.raster_formats))}
        lacks_color = wants_color and "cmyk" not in _colors(printer, generic, own)
        lacks_option = any(name not in OPTIONS and name not in driver.settings for name in options)
        lacks_option |= bool(screening) and "screening" not in driver.settings
        lacks_option |= "tray" in options and options["tray"] not in own.get("trays", generic.trays)
        if wants_color or wants_tones:
            return lacks_option, lacks_color, formats == {"dots"}, not formats & _PIXELS
        return lacks_option, "dots" not in formats  # 1-bit dots take an eighth of the bytes

    return min(usable, key=shortcomings)


def _keys_of(driver: Driver, printer: Description) -> Keys | None:
    if driver.mime_type.lower() not in printer.formats:
        return None
    if from_ipp := driver.load_from_ipp():
        return from_ipp(printer)
    # A MIME type may cover dialects, which the ID tells apart. It may also list too few languages.
    generic = load_profile(driver.profile)
    return {} if dataclasses.replace(generic, speaks=("*",)).allows(printer.device_id) else None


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


def _margins(
    printer: Description, generic: Profile, reaches_edges: bool, turns_backs: bool
) -> list[str]:
    """Those of its usual paper, or else its widest: a margin of 0 is for borderless photographs."""
    margins = []
    for edge, fallback in zip(_EDGES, generic.margins, strict=True):
        usual = printer.within("media-col-default").first(f"media-{edge}-margin", 0)
        listed = printer.all(f"media-{edge}-margin-supported", int)
        stated = usual or max(listed, default=-1)
        margins.append(stated / HUNDREDTHS_OF_MM if stated >= 0 else fallback)
    if not reaches_edges:  # as a page language's cursor may not
        margins = list(map(max, margins, generic.margins))
    if turns_backs:
        margins = [max(margins[n % 2 :: 2]) for n in range(4)]
    return [f"{inches * 25.4:.2f}mm" for inches in margins]


def _resolutions(printer: Description, listed: list[tuple[int, int]]) -> Keys:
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
        # The generic ruling is for more dots. Films need an inkjet's finest.
        finest = {"dpi": "{}x{}".format(*max(listed))} if _is_inkjet(printer) else {}
        keys["quality"]["best"] = finest
        keys["dot"] = {"pitches": 1.6, "assumed": True}
    if min(usual) < _LEAST_DPI_FOR_SPOTS:
        keys["defaults"] = {"halftone": "floyd-steinberg"}
    return keys
