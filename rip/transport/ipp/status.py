"""A printer's state, reasons and supplies, from its attributes."""

import itertools
import re
from collections.abc import Iterator

from rip.model.status import REASONS, State, Status, Supply
from rip.support.errors import one_line
from rip.support.ipp import PrinterState
from rip.transport.ipp.description import Description

ATTRIBUTES = (
    "printer-state", "printer-state-reasons", "printer-state-message", "printer-is-accepting-jobs",
    "printer-supply", "printer-supply-description", "marker-names", "marker-types", "marker-levels",
)  # fmt: skip
_STATES: dict[int, State] = {
    PrinterState.IDLE: "idle",
    PrinterState.PROCESSING: "processing",
    PrinterState.STOPPED: "stopped",
}
_SEVERITIES = ("error", "", "warning", "report")


def status_of(printer: Description) -> Status:
    """The state is the printer's own: many report an empty tray as an error, and print on."""
    state = _STATES.get(printer.first("printer-state", 0), "unknown")
    message = printer.first("printer-state-message", "") if state == "stopped" else ""
    supplies = tuple(_supplies(printer)) or tuple(_markers(printer))
    reasons = _reasons(printer) or ("other",) * (state == "stopped")
    return Status(state, reasons, supplies, one_line(message.strip().rstrip(".")))


def has_error(printer: Description) -> bool:
    return any(name.endswith("-error") for name in printer.all("printer-state-reasons", str))


def _reasons(printer: Description) -> tuple[str, ...]:
    """The gravest first. Mere reports of something that has no name are left out."""
    ranked = []
    for name in printer.all("printer-state-reasons", str):
        keyword, _, severity = name.rpartition("-")
        if severity not in _SEVERITIES:
            keyword, severity = name, ""
        is_noise = severity == "report" and (keyword == "other" or keyword not in REASONS)
        if keyword not in ("", "none") and not is_noise:
            ranked.append((_SEVERITIES.index(severity), one_line(keyword)))
    return tuple(dict.fromkeys(keyword for _, keyword in sorted(ranked, key=lambda r: r[0])))


def _kind(name: str) -> str:
    return one_line(re.sub("(?<=[a-z])(?=[A-Z])", "-", name).lower()) or "other"


def _supplies(printer: Description) -> Iterator[Supply]:
    """PWG 5100.13: each is a list such as `type=toner;maxcapacity=100;level=75;`."""
    names = itertools.chain(printer.all("printer-supply-description", str), itertools.repeat(""))
    for entry, name in zip(printer.attributes.get("printer-supply", ()), names, strict=False):
        text = entry.decode(errors="replace") if isinstance(entry, bytes) else str(entry)
        fields = dict(re.findall(r"(\w+)=([^;]*)", text))
        level, most = (
            int(found[0]) if (found := re.fullmatch("[0-9]{1,10}", fields.get(key, ""))) else -1
            for key in ("level", "maxcapacity")
        )
        percent = min(100, round(100 * level / most)) if level >= 0 and most > 0 else None
        kind = _kind(fields.get("type", ""))
        yield Supply(one_line(name or fields.get("colorantname") or kind), kind, percent)


def _markers(printer: Description) -> Iterator[Supply]:
    """CUPS's attributes, which AirPrint printers have too. A level below 0 is not known."""
    kinds = itertools.chain(printer.all("marker-types", str), itertools.repeat(""))
    levels = itertools.chain(printer.all("marker-levels", int), itertools.repeat(-1))
    for name, kind, level in zip(printer.all("marker-names", str), kinds, levels, strict=False):
        yield Supply(one_line(name), _kind(kind), level if 0 <= level <= 100 else None)
