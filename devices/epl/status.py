"""`^ee`, which is answered at once with a line of two-digit codes."""

import re

from rip.model.status import Status, StatusQuery

_REPLY = rb"(?<![ -~])(\d\d(?:,\d\d)*)(?:[LPR]\d*)*\r?\n"
_FAULTS = {
    7: "media-empty",  # or the ribbon
    11: "cover-open",
    12: "paused",
    13: "subunit-over-temperature",
    14: "subunit-over-temperature",
    81: "trimmer-jam",
    82: "other",
    84: "media-jam",  # no gap or mark was found
}
_READY, _BUSY = 0, 50


def parse(reply: bytes) -> Status | None:
    if not (lines := re.findall(_REPLY, reply)):
        return None
    codes = [int(code) for code in lines[-1].split(b",")]
    faults = [_FAULTS[code] for code in codes if code in _FAULTS]
    # The other codes are about a command of some job, and the printer goes on after them.
    passing = [code for code in codes if code not in (*_FAULTS, _READY, _BUSY)]
    message = f"error {lines[-1].decode()}" if faults or passing else ""
    return Status.of(faults, ["other"] * bool(passing), _BUSY in codes, message=message)


QUERY = StatusQuery(b"^ee\n", parse)
