"""The printer's state and supplies, for IPP clients."""

import re
import time

from rip.model.status import Status, Supply
from rip.server.printer import Printer
from rip.server.protocol.job_attributes import date_time, up_time
from rip.server.protocol.request import as_name
from rip.support.errors import one_line
from rip.support.ipp import Attributes, Tag, tagged

_SEVERITIES = {
    **dict.fromkeys(("paused", "moving-to-paused", "shutdown", "spool-area-full"), ""),
    **dict.fromkeys(("offline", "timed-out", "connecting-to-device"), "-report"),
}
_NEVER_STOPS = re.compile("-low$|-almost-|-near-")
_UNKNOWN_SUPPLY = Supply("Toner, ink or ribbon", "unknown", None)  # IPP Everywhere requires one
_UNKNOWN_LEVEL = -2
_COLORS = {"black": "#000000", "cyan": "#00FFFF", "magenta": "#FF00FF", "yellow": "#FFFF00"}


def status_attributes(printer: Printer) -> Attributes:
    status, state = printer.status, printer.state
    changed_at = max(printer.status_at, printer.queue.changed_at)
    warning = f"the printer {status.cause}" if status.reasons else ""
    return {
        "printer-state": tagged(Tag.ENUM, state),
        "printer-state-reasons": tagged(Tag.KEYWORD, *_keywords(status) or ["none"]),
        "printer-state-message": tagged(
            Tag.TEXT, one_line(printer.trouble or warning or state.keyword)
        ),
        "printer-state-change-time": up_time(changed_at),
        "printer-state-change-date-time": date_time(changed_at),
        "printer-up-time": up_time(time.time()),
        "printer-current-time": date_time(time.time()),
        "queued-job-count": tagged(Tag.INTEGER, len(printer.queue.waiting())),
        **_pwg_supplies(status.supplies or (_UNKNOWN_SUPPLY,)),
        **(_cups_markers(status.supplies) if status.supplies else {}),
    }


def _keywords(status: Status) -> list[str]:
    def severity(reason: str) -> str:
        stops = status.state == "stopped" and not _NEVER_STOPS.search(reason)
        return _SEVERITIES.get(reason, "-error" if stops else "-warning")

    return [reason + severity(reason) for reason in status.reasons]


def _level(supply: Supply) -> int:
    return _UNKNOWN_LEVEL if supply.percent is None else supply.percent


def _colorant(supply: Supply) -> str | None:
    return next((name for name in _COLORS if name in supply.name.lower()), None)


def _is_waste(supply: Supply) -> bool:
    return supply.kind.startswith("waste")


def _pwg_supplies(supplies: tuple[Supply, ...]) -> Attributes:
    def text(index: int, supply: Supply) -> bytes:
        kind = re.sub(r"[^a-zA-Z]+(.?)", lambda found: found[1].upper(), supply.kind)
        group = "receptacleThatIsFilled" if _is_waste(supply) else "supplyThatIsConsumed"
        most = _UNKNOWN_LEVEL if supply.percent is None else 100
        return (
            f"index={index};class={group};type={kind};unit=percent;maxcapacity={most};"
            f"level={_level(supply)};colorantname={_colorant(supply) or 'unknown'};"
        ).encode()

    return {
        "printer-supply": tagged(Tag.OCTETS, *(text(n, s) for n, s in enumerate(supplies, 1))),
        "printer-supply-description": tagged(Tag.TEXT, *(as_name(s.name) for s in supplies)),
    }


def _cups_markers(supplies: tuple[Supply, ...]) -> Attributes:
    """CUPS and Apple's dialogs read these instead."""
    colors = (_COLORS.get(_colorant(supply) or "", "none") for supply in supplies)
    return {
        "marker-names": tagged(Tag.NAME, *(as_name(supply.name) for supply in supplies)),
        "marker-types": tagged(Tag.KEYWORD, *(supply.kind for supply in supplies)),
        "marker-colors": tagged(Tag.NAME, *colors),
        "marker-levels": tagged(Tag.INTEGER, *map(_level, supplies)),
        "marker-low-levels": tagged(Tag.INTEGER, *[10] * len(supplies)),
        "marker-high-levels": tagged(Tag.INTEGER, *[100] * len(supplies)),
    }
