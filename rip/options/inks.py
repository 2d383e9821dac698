"""Options for printing with inks of one's own, on a coloured shirt or paper."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

from rip.model.inks import WHITE, Color, NamedInk
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import one_line
from rip.support.parsers import File
from rip.support.records import record

MAX_INKS = 12
MAX_SPREAD_MM = 5
USUAL_TRAP = "0.25mm"
USUAL_HIGHLIGHT = "Highlight White"


class InkList(NamedTuple):
    # In printing order. One without a colour is a document's ink, or a riso ink.
    inks: tuple[tuple[str, Color | None], ...] = ()
    to_pick: int = 0  # this many are to be found in the art instead

    @property
    def riso(self) -> bool:
        """Whether all are given by name alone."""
        return bool(self.inks) and not any(color for _, color in self.inks)


def parse_color(value: Any) -> Color:
    if isinstance(value, str):
        from PIL import ImageColor

        text = value.strip()
        try:
            found = ImageColor.getrgb("#" * bool(re.fullmatch(r"[0-9a-fA-F]{6}", text)) + text)
        except ValueError:
            found = None
    else:
        found = value.tolist() if hasattr(value, "tolist") else value
    whole = isinstance(found, list | tuple) and all(n in range(256) for n in found)
    if not found or not whole or len(found) != 3:
        raise ValueError("give a colour as #rrggbb, or by a name such as navy")
    return int(found[0]), int(found[1]), int(found[2])


def _name_and_color(item: Any) -> tuple[str, Color | None]:
    """From `Name=colour`, `Name`, or the two as a pair."""
    if isinstance(item, str):
        item = item.rsplit("=", 1) if "=" in item else (item, None)
    if not isinstance(item, list | tuple) or len(item) != 2 or not isinstance(item[0], str):
        raise ValueError("give each ink as Name=#rrggbb")
    if not (name := " ".join(item[0].split())) or re.fullmatch("#[0-9a-fA-F]{3,8}", name):
        raise ValueError("an ink has no name: give each as Name=#rrggbb")
    if "=" in name:
        raise ValueError("put commas between the inks, and no = in a name")
    try:
        return name, None if item[1] is None else parse_color(item[1])
    except ValueError as error:
        raise ValueError(f"{one_line(name)} has the bad colour {item[1]!r}: {error}") from None


def parse_inks(value: Any) -> InkList | str:
    """The inks, or the path of a file that holds them."""
    if isinstance(value, os.PathLike) or str(value).lower().endswith(".toml"):
        return parsers.path(value)
    if isinstance(value, str):
        if auto := re.fullmatch(r"auto(?:\s*:(.*))?", value.strip().lower()):
            if not re.fullmatch(r"\s*\d{1,2}", auto[1] or "") or not 1 <= int(auto[1]) <= MAX_INKS:
                raise ValueError(f"give auto:N, with N from 1 to {MAX_INKS}")
            return InkList(to_pick=int(auto[1]))
        # A comma within rgb(...) parts no inks.
        value = [item for item in re.split(r";|,(?![\d\s,%.]*\))", value) if item.strip()]
    items = list(value.items()) if isinstance(value, Mapping) else value
    if not isinstance(items, list | tuple) or not 1 <= len(items) <= MAX_INKS:
        raise ValueError(f"give 1 to {MAX_INKS} inks, as Red=#c81e28,Gold=#fabe14")
    named = [_name_and_color(item) for item in items]
    names = [name.casefold() for name, _ in named]
    for place, (name, _) in enumerate(named):
        if name.casefold() in names[:place]:
            raise ValueError(f"the name {one_line(name)} is repeated: give each ink its own")
    return InkList(tuple(named))


def _underbase(value: Any) -> NamedInk:
    name, color = _name_and_color(value)
    return NamedInk(name, color or WHITE)


def _highlight(value: object) -> str | None:
    word = str(value).lower()
    if word in ("off", "false"):
        return None
    name, color = _name_and_color(USUAL_HIGHLIGHT if word in ("on", "true") else value)
    if color:
        raise ValueError("give its name alone")
    return name


def _ink_names(value: object) -> tuple[str, ...]:
    items = re.split("[,;]", value) if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise ValueError("give inks by name, as Black,Navy; or none")
    names = tuple(" ".join(item.split()) for item in items if item.strip())
    return () if [name.lower() for name in names] == ["none"] else names


def _spread(value: object) -> float:
    if (inches := parsers.length(value)) * 25.4 > MAX_SPREAD_MM + 1e-9:
        raise ValueError(f"give at most {MAX_SPREAD_MM}mm")
    return inches


def _trap(value: object) -> float:
    word = str(value).lower()
    return _spread({"on": USUAL_TRAP, "true": USUAL_TRAP, "off": 0, "false": 0}.get(word, value))


def _path_to(suffix: str) -> parsers.Parser[str]:
    def parse(value: object) -> str:
        if not (path := parsers.path(value)).lower().endswith(suffix):
            raise ValueError(f"give a name that ends in {suffix}")
        return path

    return parse


@record
class InkOptions:
    inks: InkList | str | None = setting(
        None,
        parse_inks,
        "the inks in printing order, as 'Gold=#fabe14,Red=#c81e28', or riso inks or a PDF's spot"
        " inks by name; auto:N to pick N from the art; or a .toml file from --save-inks",
        "INKS",
    )
    ink_model: str | None = setting(
        None,
        parsers.choice("opaque", "clear"),
        "how spot inks overprint (default: opaque for --inks, but clear for riso inks by name)",
        "{opaque,clear}",
    )
    substrate: Color | None = setting(
        None, parse_color, "the shirt or paper, which gets no ink (white)", "COLOR"
    )
    underbase: NamedInk | None = setting(
        None, _underbase, "add a plate beneath the inks; it is white, unless NAME=COLOR", "NAME"
    )
    off_base: tuple[str, ...] | None = setting(
        None, _ink_names, "inks that get no underbase, or none (default: black)", "INKS"
    )
    choke: float = setting(
        0.0, _spread, "shrink the underbase by this, such as 0.5mm; less at thin strokes", "LENGTH"
    )
    highlight_white: str | None = setting(
        None, _highlight, "add a second white that prints last, on the whitest art", "[NAME]"
    )
    trap: float = setting(
        0.0, _trap, f"spread inks under later, darker ones by this ({USUAL_TRAP})", "[LENGTH]"
    )
    text_ink: str | None = setting(
        None,
        parsers.text,
        "with clear inks, the one that prints small dark text (default: the darkest), or mix",
        "INK",
    )
    proof: str | None = setting(
        None, _path_to(".png"), "also draw the finished print, from the screened plates", "FILE.png"
    )
    save_inks: str | None = setting(
        None, _path_to(".toml"), "also save the inks, for --inks to read", "FILE.toml"
    )


class InkChoices(TypedDict, total=False):
    inks: File | Mapping[str, str | Color | None] | Sequence[str]
    ink_model: str | None
    substrate: str | Color | None
    underbase: str | None
    off_base: str | Sequence[str] | None
    choke: str | None
    highlight_white: str | bool | None
    trap: str | bool | None
    text_ink: str | None
    proof: File
    save_inks: File
