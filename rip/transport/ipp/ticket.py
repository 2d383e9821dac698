"""Checks a job's ticket against what the printer offers, and turns it into attributes."""

from rip.model.media import Media
from rip.model.ticket import ANY_FORMAT, QUALITIES, Ticket, size_in_name
from rip.support.errors import RipError, choose_from, one_line
from rip.support.ipp import Attributes, Resolution, Tag, tagged
from rip.support.log import log
from rip.support.spelling import flag
from rip.transport.ipp.description import HUNDREDTHS_OF_MM, Description

_RAW = "application/vnd.cups-raw"
_BOUNDS = ("custom_min", "custom_max", "roll_min", "roll_max")


def _remedy() -> str:
    return f"leave out {flag('profile')}, so that rip asks the printer"


def document_format(ticket: Ticket, printer: Description) -> str:
    """A spooler hands on raw jobs, but a printer would make reams of a strange language."""
    formats = printer.formats
    if listed := formats.get(ticket.format.lower()) if ticket.format != ANY_FORMAT else None:
        return listed
    if _RAW in formats:
        return _RAW
    if ticket.may_go_raw:
        return ANY_FORMAT
    if formats and ticket.format != ANY_FORMAT:
        raise RipError(
            f"{printer.name} takes no {ticket.format}, only {printer.offer}; {_remedy()}"
        )
    return ticket.format


def job_attributes(ticket: Ticket, printer: Description) -> Attributes:
    if document_format(ticket, printer) in (_RAW, ANY_FORMAT):
        return {}
    offered = printer.all("print-quality-supported", int)
    for name, code in QUALITIES.items():
        if name != "normal" and ticket.quality == code and offered and code not in offered:
            log.warning("the printer has no %s quality, and uses its usual one", name)
    return _media(ticket, printer) | _printing(ticket, printer)


def check_ticket(ticket: Ticket, printer: Description) -> None:
    if document_format(ticket, printer) == _RAW:
        return
    for attribute, value, what in ticket.needs:
        is_dpi = isinstance(value, tuple)
        listed = printer.resolutions(attribute) if is_dpi else printer.all(attribute, type(value))
        if listed and value not in listed:
            offer = ", ".join("{}x{}".format(*v) if is_dpi else str(v) for v in listed)  # type: ignore[misc]
            raise RipError(f"{printer.name} takes no {what}, only {one_line(offer)}; {_remedy()}")
    _check_choices(ticket, printer)


def _check_choices(ticket: Ticket, printer: Description) -> None:
    """Those that the user made. A printer that lists none may still obey, or will say so."""
    for option, attribute, value in (
        ("duplex", "sides", ticket.sides.replace("one-sided", "")),
        ("color", "print-color-mode", ticket.color_mode.replace("monochrome", "")),
        ("tray", "media-source", ticket.source.replace("auto", "")),
        ("media_type", "media-type", ticket.media_type),
    ):
        listed = [one_line(name) for name in printer.all(f"{attribute}-supported", str)]
        if value and listed and value not in listed:
            is_named = option in ("tray", "media_type")
            remedy = choose_from(value, listed) if is_named else f"change {flag(option)}"
            raise RipError(f"{printer.name} has no {attribute} {value}; {remedy}", option=option)


def _media(ticket: Ticket, printer: Description) -> Attributes:
    members: Attributes = {}
    if size := ticket.size:
        for name in printer.all("media-supported", str):
            listed = None if name.startswith(_BOUNDS) else size_in_name(name)
            if listed and Media("", *listed).has_size(*size):
                if not (ticket.source or ticket.media_type):
                    return {"media": tagged(Tag.KEYWORD, name)}
                size = listed
                break
        dimensions = {
            f"{axis}-dimension": tagged(Tag.INTEGER, round(inches * HUNDREDTHS_OF_MM))
            for axis, inches in zip("xy", size, strict=True)
        }
        members["media-size"] = tagged(Tag.COLLECTION, dimensions)
    for member, keyword in (("media-source", ticket.source), ("media-type", ticket.media_type)):
        if keyword:
            members[member] = tagged(Tag.KEYWORD, keyword)
    return {"media-col": tagged(Tag.COLLECTION, members)} if members else {}


def _printing(ticket: Ticket, printer: Description) -> Attributes:
    """Each where the printer lists it. Its own defaults might scale or turn our dots."""
    wanted = {
        "sides": (Tag.KEYWORD, ticket.sides),
        "printer-resolution": (Tag.RESOLUTION, ticket.dpi and Resolution(*ticket.dpi)),
        "print-quality": (Tag.ENUM, ticket.quality),
        "print-scaling": (Tag.KEYWORD, ticket.size and "none"),
        "print-color-mode": (Tag.KEYWORD, ticket.color_mode),
    }
    was_asked = bool(printer.attributes)
    return {
        name: tagged(tag, value)
        for name, (tag, value) in wanted.items()
        if value and (not was_asked or value in printer.attributes.get(f"{name}-supported", ()))
    }
