"""Checks a job's choice of inks, and keeps sets of them in files. See docs/films.md."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, BinaryIO

from rip.model.inks import WHITE, hex_color
from rip.options.color import ColorOptions
from rip.options.halftone import UNSCREENED
from rip.options.inks import InkList, InkOptions
from rip.support.checked_fields import parse_values, read_versioned_toml, settings_of
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.model.inks import SpotInk

FORMAT = 2
_KEYS_SINCE_2 = ("off_base", "highlight_white", "text_ink")
_KEYS = ("inks", "ink_model", "substrate", "underbase", *_KEYS_SINCE_2)
_NEED_A_BASE = {
    "choke": "shrinks an underbase",
    "off_base": "keeps inks off an underbase",
    "highlight_white": "prints on an underbase",
}


def with_ink_choices(
    chosen: dict[str, Any], given: dict[str, Any], on_plates: bool
) -> dict[str, Any]:
    """A job's options, with those of the ink set that they name. `given` are the user's own."""
    for name in () if on_plates else [name for name in settings_of(InkOptions) if name in chosen]:
        raise UsageError(
            f"{flag(name)} is for plates; add {flag('device', 'file')}, or use `rip films`",
            option=name,
        )
    if isinstance(path := chosen.get("inks"), str):
        chosen = chosen | load_ink_set(path) | {k: v for k, v in given.items() if k != "inks"}
    for name, does in _NEED_A_BASE.items():
        if chosen.get(name) and "underbase" not in chosen:
            raise UsageError(f"{flag(name)} {does}; add {flag('underbase', 'White')}", option=name)
    if UNSCREENED in chosen.get("halftone", {}).values():
        _check_unscreened(chosen["halftone"], given, on_plates)
        chosen = chosen | {"tone": "linear"}  # the machine allows for its own dots
    if "save_inks" in chosen and "inks" not in chosen:
        raise UsageError(
            f"{flag('save_inks')} has no inks to save; add {flag('inks')}", option="save_inks"
        )
    if "inks" in chosen:
        for name in settings_of(ColorOptions).keys() & given.keys():
            raise UsageError(
                f"{flag(name)} is for process inks; leave out it or {flag('inks')}", option=name
            )
        if given.get("color", "separations") != "separations":
            raise UsageError(
                f"{flag('color', given['color'])} prints process inks; "
                f"leave out it or {flag('inks')}",
                option="color",
            )
    return chosen


def _check_unscreened(methods: dict[str, str], given: dict[str, Any], on_plates: bool) -> None:
    unscreened = flag("halftone", UNSCREENED)
    if not on_plates:
        raise UsageError(
            f"{unscreened} writes gray masters as files; use `rip films`, or choose a method",
            option="halftone",
        )
    if set(methods.values()) != {UNSCREENED}:
        raise UsageError(
            f"a job's plates are all screened, or all gray; give {unscreened} alone",
            option="halftone",
        )
    if given.get("tone", "auto") not in ("linear", "auto"):
        raise UsageError(
            f"a calibration is for rip's own dots; with {unscreened}, leave out {flag('tone')}",
            option="tone",
        )


def load_ink_set(path: str) -> dict[str, Any]:
    """The options that it holds."""
    table = read_versioned_toml(path, "ink set", FORMAT)
    del table["format"]
    try:
        options = parse_values({key: settings_of(InkOptions)[key] for key in _KEYS}, table)
    except ValueError as error:
        raise RipError(f"ink set {path}: {error}") from None
    if not isinstance(options.get("inks"), InkList):
        raise RipError(f'ink set {path} has no inks; add a line such as inks = ["Red=#c81e28"]')
    return options


def write_ink_set(file: BinaryIO, options: InkOptions, opaque: bool, base: SpotInk | None) -> None:
    """In the oldest format that holds it, so that earlier releases read it too."""
    import tomli_w

    listed = options.inks
    assert isinstance(listed, InkList)
    table: dict[str, Any] = {
        "format": 1,
        "inks": [f"{name}={hex_color(color)}" if color else name for name, color in listed.inks],
        "ink_model": "opaque" if opaque else "clear",
        "substrate": hex_color(options.substrate or WHITE),
    }
    if base:
        table["underbase"] = f"{base.name}={hex_color(base.color)}"
    later = {key: value for key in _KEYS_SINCE_2 if (value := getattr(options, key)) is not None}
    is_plain = not later and all(color for _, color in listed.inks)
    tomli_w.dump(table | later | {"format": 1 if is_plain else 2}, file)
