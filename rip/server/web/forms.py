"""The web page's choices: their labels, and how a filled form becomes job attributes."""

import re
from collections.abc import Mapping
from typing import Any

from rip.options.order import MAX_COPIES
from rip.server.printer import Printer
from rip.server.stored_printers import CHANGEABLE
from rip.support.errors import UsageError
from rip.support.ipp import Attributes, IntegerRange, Tag, tagged

_TITLES = {
    "media": "Paper",
    "media-source": "Tray",
    "sides": "Sides",
    "print-color-mode": "Colour",
    "print-quality": "Quality",
    "print-scaling": "Size",
    "orientation-requested": "Orientation",
    "number-up": "Pages to a side",
}
# Where a choice is listed here, the page offers only these values.
_LABELS: dict[str, dict[Any, str]] = {
    "sides": {
        "one-sided": "One",
        "two-sided-long-edge": "Both, long edge",
        "two-sided-short-edge": "Both, short edge",
    },
    "print-color-mode": {"monochrome": "Black only", "color": "Colour"},
    "print-quality": {3: "Draft", 4: "Normal", 5: "Best"},
    "print-scaling": {"auto": "Automatic", "fit": "Fit", "fill": "Fill", "none": "True size"},
    "orientation-requested": {7: "Automatic", 3: "Portrait", 4: "Landscape"},
}
_LAST_PAGE = 2**31 - 1


def _label(name: str, value: object) -> str:
    if name != "media":
        return str(value).replace("-", " ").capitalize()
    family, title, size = str(value).split("_")
    size = re.sub("(in|mm)$", r" \1", size).replace("x", " \u00d7 ")
    title = title.upper() if len(title) == 2 else title.replace("-", " ").capitalize()
    return size if family == "custom" else f"{'JIS ' * (family == 'jis')}{title} ({size})"


def describe_choices(printer: Printer) -> list[dict[str, Any]]:
    """Those that leave something to choose."""
    choices = []
    for name, title in _TITLES.items():
        _, supported, default = printer.template[name]
        known = _LABELS.get(name, {})
        values = [v for v in known or supported if v in supported]
        values += [default] * (default not in values)
        if len(values) > 1:
            labelled = [[str(v), known.get(v) or _label(name, v)] for v in values]
            choices.append(
                {"name": name, "title": title, "values": labelled, "default": str(default)}
                | {"changeable": name in CHANGEABLE}
            )
    return choices


def read_form(printer: Printer, form: Mapping[str, str]) -> Attributes:
    """Raises UsageError for what cannot be honoured."""
    attributes: Attributes = {}
    for name in form.keys() & _TITLES:
        tag, supported, _ = printer.template[name]
        if not (chosen := [value for value in supported if str(value) == form[name]]):
            raise UsageError(f"the printer has no such {_TITLES[name].lower()}; reload the page")
        attributes[name] = tagged(tag, chosen[0])
    if copies := form.get("copies"):
        if not re.fullmatch("[0-9]{1,4}", copies) or not 1 <= int(copies) <= MAX_COPIES:
            raise UsageError(f"copies cannot be {copies}; give a number from 1 to {MAX_COPIES}")
        attributes["copies"] = tagged(Tag.INTEGER, int(copies))
    if pages := re.sub(r"\s*-\s*", "-", form.get("page-ranges", "")).replace(",", " ").split():
        attributes["page-ranges"] = tagged(Tag.RANGE, *map(_page_range, pages))
    for reason in printer.translate(attributes).ignored.values():
        raise UsageError(reason)
    return attributes


def _page_range(text: str) -> IntegerRange:
    if found := re.fullmatch("([0-9]{1,9})(-([0-9]{0,9}))?", text):
        first = int(found[1])
        last = int(found[3] or _LAST_PAGE) if found[2] else first
        if 1 <= first <= last:
            return IntegerRange(first, last)
    raise UsageError(f"the pages cannot be {text!r}; give such as 1-3,7,10-")
