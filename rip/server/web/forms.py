"""Turns a filled form into job attributes, or into a printer's defaults."""

import re
from collections.abc import Mapping

from rip.model.media import parse_margins
from rip.options.order import MAX_COPIES
from rip.server.printer import Printer
from rip.server.system import System
from rip.server.web.choices import ROLL, offered, option_menus
from rip.server.web.wording import TITLES, label_of
from rip.support.errors import UsageError
from rip.support.ipp import Attributes, IntegerRange, Tag, tagged

_LAST_PAGE = 2**31 - 1
_MAX_TRIM_CHARACTERS = 100


def read_form(printer: Printer, form: Mapping[str, str]) -> Attributes:
    """Raises UsageError for what cannot be honoured. An empty field leaves the default."""
    attributes: Attributes = {}
    for name in form.keys() & TITLES.keys() & {"crop", *printer.template}:
        if not (word := form[name]):
            continue
        if word not in offered(printer, name)[0]:
            raise _no_such(TITLES[name])
        tag = Tag.KEYWORD if name == "crop" else printer.template[name].tag
        attributes[name] = tagged(tag, word if tag == Tag.KEYWORD else int(word))
    if trim := form.get("trim", "").strip():
        attributes["crop"] = tagged(Tag.TEXT, _lengths(trim))
    if copies := form.get("copies"):
        attributes["copies"] = tagged(Tag.INTEGER, _copies(copies))
    if (
        pages := re.sub(r"\s*[-\u2013]\s*", "-", form.get("page-ranges", ""))
        .replace(",", " ")
        .split()
    ):
        attributes["page-ranges"] = tagged(Tag.RANGE, *map(_page_range, pages))
    for name, reason in printer.translate(attributes).ignored.items():
        cause = f"“{TITLES[name]}” cannot be {label_of(name, form.get(name, ''))}"
        raise UsageError(f"{cause}; {reason.partition('; ')[2]}", option=name)
    return attributes


async def save_defaults(system: System, printer: Printer, form: Mapping[str, str]) -> None:
    defaults, options = dict(form), dict[str, str | None]()
    for menu in option_menus(printer):
        if menu.name in form:
            if form[menu.name] not in menu.values:
                raise _no_such(menu.title)
            options["media" if menu.name == ROLL else menu.name] = defaults.pop(menu.name) or None
    read_form(printer, defaults)
    printer.defaults_with(defaults)  # so that a refusal changes nothing
    if options:
        printer = await system.change_printer(printer.record.name, options)
    system.change_defaults(printer, defaults)


def _no_such(title: str) -> UsageError:
    return UsageError(f"the printer has no such choice for “{title}”; choose another")


def _lengths(text: str) -> str:
    lengths = re.sub(r"\s", "", text)[:_MAX_TRIM_CHARACTERS]
    try:
        parse_margins(lengths)
    except ValueError:
        remedy = "give one length, or left, top, right and bottom, as in 10mm,1in,10mm,1in"
        raise UsageError(f"“Trim” cannot be {text!r}; {remedy}", option="trim") from None
    return lengths


def _copies(text: str) -> int:
    if re.fullmatch("[0-9]{1,4}", text) and 1 <= int(text) <= MAX_COPIES:
        return int(text)
    remedy = f"give a number from 1 to {MAX_COPIES}"
    raise UsageError(f"“Copies” cannot be {text}; {remedy}", option="copies")


def _page_range(text: str) -> IntegerRange:
    if found := re.fullmatch("([0-9]{1,9})(-([0-9]{0,9}))?", text):
        first = int(found[1])
        last = int(found[3] or _LAST_PAGE) if found[2] else first
        if 1 <= first <= last:
            return IntegerRange(first, last)
    raise UsageError(f"“Pages” cannot be {text!r}; give such as 1-3,7,10-", option="pages")
