"""Asks a printer how it is in PJL, and hears what it reports during a job."""

import re

from rip.model.status import Status, StatusQuery

from .pjl import UEL

_BUSY = {10003, 10004, 10005, 10007, 10011, 10023, 10027, 10029, 10031}  # warming up, or printing
_ASLEEP = {35078, 40000}
# By a code's first digits.
_FAULTS = {
    "10002": "offline", "40079": "offline", "40019": "output-area-full",
    "40103": "output-area-full", "40010": "marker-supply-missing",
    "40046": "marker-supply-missing", "40021": "cover-open", "40104": "door-open",
    "40105": "door-open", "40026": "input-tray-missing", "40022": "media-jam",
    "40093": "media-jam", "42": "media-jam", "44": "media-jam", "41": "media-empty", "50": "other",
}  # fmt: skip
_WARNINGS = {"10006": "toner-low", "40038": "toner-low", "11": "media-low"}


def _status(message: bytes) -> Status | None:
    if not (found := re.search(rb"^CODE ?= ?(\d{5})\s", message, re.M)):
        return None
    code = found[1].decode()
    display = re.search(rb'^DISPLAY ?= ?"([^"\r\n]*)"', message, re.M)
    faults = [reason for start, reason in _FAULTS.items() if code.startswith(start)]
    warnings = [reason for start, reason in _WARNINGS.items() if code.startswith(start)]
    is_busy = int(code) in _BUSY
    is_off_line = re.search(rb"^ONLINE ?= ?FALSE", message, re.M)
    if is_off_line and not (faults or is_busy or int(code) in _ASLEEP):
        faults = ["other" if code.startswith(("30", "4")) and not warnings else "offline"]
    elif code.startswith("4") and not (faults or warnings or int(code) in _ASLEEP):
        warnings = ["other"]  # it wants attention, and yet is on line
    words = " ".join(display[1].decode("latin-1").split()) if display else ""
    return Status.of(faults, warnings, is_busy, message=words or code)


def _last_of(messages: list[bytes]) -> Status | None:
    return next(filter(None, map(_status, reversed(messages))), None)


QUERY = StatusQuery(
    request=UEL + b"@PJL INFO STATUS\r\n" + UEL,
    parse=lambda reply: _last_of(reply.split(b"\f")[:-1]),  # a form feed ends each message
    parse_partial=lambda reply: _last_of(reply.split(b"\f")),
    known_by=lambda model: bool(getattr(model, "pjl", True)),
    unsolicited=True,
    before_job=UEL + b"@PJL USTATUS DEVICE=ON\r\n" + UEL,
    after_job=UEL + b"@PJL USTATUSOFF\r\n" + UEL,
)
