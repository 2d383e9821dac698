"""Says why a job is in its state, for IPP clients and the web page alike."""

from rip.server.printer import Printer
from rip.server.spool.entry import Entry
from rip.support.ipp import JobState

_USUAL_MESSAGES = {
    JobState.PENDING: "waiting for its turn",
    JobState.PENDING_HELD: "held until it is released",
    JobState.PROCESSING: "printing",
    JobState.CANCELED: "cancelled",
    JobState.COMPLETED: "printed",
}


def job_status(entry: Entry, printer: Printer) -> tuple[JobState, list[str], str]:
    """The job's state, its reasons as keywords, and its message."""
    state, message, trouble = entry.state, entry.message, printer.trouble
    reasons = [entry.reason] if entry.reason != "none" else []
    if entry.incoming:
        reasons.append("job-incoming")
        message = "waiting for its document"
    elif trouble and state in (JobState.PENDING, JobState.PROCESSING):
        reasons.append("printer-stopped")
        message = f"waiting: {trouble}"
        state = JobState.PROCESSING_STOPPED if state == JobState.PROCESSING else state
    elif state == JobState.PROCESSING and entry.side:
        message = f"printing side {entry.side}" + (f" of {entry.sides}" if entry.sides else "")
    elif state == JobState.PENDING and entry is printer.queue.active:
        reasons.append("job-transforming")
        message = "waiting for the printer" if entry.progress == 1 else "rendering"
    notes = [message or _USUAL_MESSAGES.get(state, ""), *entry.warnings]
    return state, reasons or ["none"], ". Warning: ".join(notes)
