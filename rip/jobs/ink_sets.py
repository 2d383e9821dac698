"""Checks a job's choice of inks, and keeps sets of them in files. See docs/films.md."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, BinaryIO

from rip.model.inks import hex_color
from rip.options.color import ColorOptions
from rip.options.inks import InkList, InkOptions
from rip.support.checked_fields import parse_values, read_versioned_toml, settings_of
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rip.model.inks import Color, SpotInk

FORMAT = 1
_KEYS = ("inks", "ink_model", "substrate", "underbase")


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
    if chosen.get("choke") and "underbase" not in chosen:
        raise UsageError(
            f"{flag('choke')} shrinks an underbase; add {flag('underbase', 'White')}",
            option="choke",
        )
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


def write_ink_set(
    file: BinaryIO, spots: Sequence[SpotInk], opaque: bool, substrate: Color, underbase: bool
) -> None:
    """An `underbase` is the first of the inks."""
    import tomli_w

    table: dict[str, Any] = {
        "format": FORMAT,
        "inks": [f"{spot.name}={hex_color(spot.color)}" for spot in spots],
        "ink_model": "opaque" if opaque else "clear",
        "substrate": hex_color(substrate),
    }
    if underbase:
        table["underbase"] = table["inks"][0]
    tomli_w.dump(table, file)
