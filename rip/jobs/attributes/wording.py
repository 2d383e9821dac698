"""Rewrites the flags in a message, for those who print through CUPS or IPP and have none."""

import re
from collections.abc import Callable

from rip.jobs.attributes import names
from rip.jobs.attributes.job_options import QUALITIES, SIDES
from rip.jobs.attributes.page_handling import SCALES, TURNS
from rip.options import OPTIONS

_FLAG = re.compile(r"(?<![\w`/-])--([a-z][a-z0-9-]*[a-z0-9])(?: ([\w.%]*[\w%](?:-\w+)*))?")
_PRINTER_FLAGS = ("profile", "device")
# An option's attribute, and the attribute's values by ours. None: the values are the same.
_Spelling = tuple[str, dict[str, str] | None]
_IPP: dict[str, _Spelling] = {
    "media": ("media", None),
    "tray": ("media-source", None),
    "duplex": ("sides", {ours: ipp for ipp, ours in SIDES.items()}),
    "dpi": ("printer-resolution", None),
    "color": ("print-color-mode", {"gray": "monochrome", "cmyk": "color"}),
    "quality": ("print-quality", {ours: ipp for ipp, ours in QUALITIES.items()}),
    "scale": ("print-scaling", {ours or "auto": ipp for ipp, ours in reversed(SCALES.items())}),
    "orientation": ("orientation-requested", {ours: ipp for ipp, ours in TURNS.items()}),
    "pages": ("page-ranges", None),
    "only_sides": ("page-ranges", None),
    "number_up": ("number-up", None),
    "copies": ("copies", None),
}
_SAME_IN_CUPS = ("page_set", "page_border", "position", "mirror", "booklet", "cpi", "wrap")
_LP: dict[str, _Spelling] = _IPP | {
    **{option: (option.replace("_", "-"), None) for option in _SAME_IN_CUPS},
    "tray": ("InputSlot", None),
    "dpi": ("Resolution", None),
    "margins": ("page-left and its kin", {}),
    "number_up_order": ("number-up-layout", None),
    "lines_per_inch": ("lpi", None),
}


def for_lp(message: str) -> str:
    return _reworded(message, _lp_words)


def for_ipp(message: str) -> str:
    return _reworded(message, lambda *flag: _attribute(_IPP, *flag) or _setting("printer", *flag))


def _reworded(message: str, words: Callable[[str, str | None], str]) -> str:
    def replace(found: re.Match[str]) -> str:
        option, word = found[1].replace("-", "_"), found[2]
        rest = f" {word}" if word else ""
        if option.startswith("no_") and option[3:] in OPTIONS:
            return words(option[3:], "false") + rest
        if option not in OPTIONS:  # another program's, unless it chooses the printer
            return words(option, None) + rest if option in _PRINTER_FLAGS else found[0]
        if word and _is_value(option, word):
            return words(option, word)
        return words(option, None) + ("" if word and word.isupper() else rest)

    return _FLAG.sub(replace, message)


def _is_value(option: str, word: str) -> bool:
    """Or is it the sentence's next word?"""
    if names.choices_of(option) == ["true", "false"]:
        return False
    if _parses(option, "whatever"):
        return any(map(str.isdigit, word))
    return _parses(option, word)


def _parses(option: str, word: str) -> bool:
    try:
        OPTIONS[option].parse(word)
    except ValueError:
        return False
    return True


def _attribute(table: dict[str, _Spelling], option: str, value: str | None) -> str | None:
    if option not in table:
        return None
    name, values = table[option]
    if value is None:
        return name
    spelled = value + "dpi" * (option == "dpi") if values is None else values.get(value)
    return f"{name}={spelled}" if spelled else None


def _setting(whose: str, option: str, value: str | None) -> str:
    return f"the {whose}'s {option.replace('_', '-')} setting" + (f" ({value})" if value else "")


def _lp_words(option: str, value: str | None) -> str:
    if option == "copies":
        return f"-n {value}" if value else "-n"
    if option == "scale" and (value in (None, "fit") or str(value).endswith("%")):
        share = f"natural-scaling={str(value)[:-1]}"
        return "-o " + {None: "scaling", "fit": "fit-to-page"}.get(value, share)
    if standard := _attribute(_LP, option, value):
        return f"-o {standard}"
    if option not in OPTIONS or not names.is_for_jobs(option):
        return _setting("queue", option, value)
    return f"-o {names.own_name(option)}" + (f"={value}" if value else "")
