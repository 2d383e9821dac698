"""Printers and jobs, as the page shows them."""

from typing import Any

from rip.server.access import Caller
from rip.server.job_status import job_status
from rip.server.printer import Printer
from rip.server.spool.entry import Entry
from rip.server.spool.queue import CUT_OFF
from rip.server.web.wording import without_flags
from rip.support.ipp import JobState, PrinterState

_HISTORY_SHOWN = 10


def describe_printer(printer: Printer) -> dict[str, Any]:
    status, waiting = printer.status, printer.queue.waiting()
    is_warned = status.reasons and not printer.trouble
    return {
        "key": printer.record.name,
        "name": without_flags(printer.name),
        "model": without_flags(printer.model),
        "location": printer.record.location,
        "state": printer.state.keyword,
        "condition": _condition(printer),
        "trouble": printer.trouble,
        "warning": f"the printer {status.cause}; {status.remedy}" if is_warned else "",
        "supplies": [supply._asdict() for supply in status.supplies],
        "roll": str(status.media or ""),
        "waiting": len(waiting),
        "held": sum(entry.state == JobState.PENDING_HELD for entry in waiting),
    }


def _condition(printer: Printer) -> str:
    """An empty queue does not make a printer ready: only its own word does."""
    status = printer.status
    if printer.state == PrinterState.STOPPED:
        return "offline" if "offline" in status.reasons else "stopped"
    if printer.state == PrinterState.PROCESSING or status.state == "processing":
        return "printing"
    return "ready" if status.state == "idle" else "unknown"


def describe_queue(printer: Printer, caller: Caller) -> dict[str, Any]:
    waiting = printer.queue.waiting()
    shown = list(filter(caller.may_see, waiting))
    history = list(filter(caller.may_see, printer.queue.history()))[:_HISTORY_SHOWN]
    jobs = [_describe_job(entry, printer) for entry in shown + history]
    return {"jobs": jobs, "hidden": len(waiting) - len(shown)}


def _describe_job(entry: Entry, printer: Printer) -> dict[str, Any]:
    state, _, message = job_status(entry, printer)
    return {
        "id": entry.id,
        "name": entry.name,
        "user": entry.owner.user,
        "state": state.keyword,
        "message": message,
        "progress": entry.progress,
        "finished": entry.finished,
        "cut_off": entry.reason == CUT_OFF,
        "time": entry.ended_at or entry.created_at,
    }
