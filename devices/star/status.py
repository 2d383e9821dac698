"""`ESC ACK SOH`, which is answered with a header that gives the length, and bytes of flags."""

from rip.model.status import Status, StatusQuery, flagged

# By the byte's place in the reply.
_FAULTS = {
    2: {0x20: "cover-open"},
    5: {0x08: "media-empty"},
    3: {0x08: "trimmer-jam", 0x40: "subunit-over-temperature", 0x24: "other"},
    4: {0x0A: "other"},
}
_OFF_LINE, _NEARLY_OUT = 0x08, 0x04
_SHORTEST = 7


def _report_at(reply: bytes, at: int) -> bytes | None:
    """Bits 0, 4 and 7 are fixed: they tell a header from flags, and both from most garbage."""
    header = reply[at]
    length = (header >> 2 & 0x18) | (header >> 1 & 0x07)
    report = reply[at : at + length]
    is_whole = header & 0x91 == 1 and _SHORTEST <= length == len(report)
    return report if is_whole and not any(flags & 0x91 for flags in report[2:]) else None


def parse(reply: bytes) -> Status | None:
    reports = (_report_at(reply, at) for at in reversed(range(len(reply))))
    if not (report := next(filter(None, reports), None)):
        return None
    faults = [fault for at, masks in _FAULTS.items() for fault in flagged(report[at], masks)]
    faults = faults or flagged(report[2], {_OFF_LINE: "offline"})
    is_low = report[5] & _NEARLY_OUT and "media-empty" not in faults
    return Status.of(faults, ["media-low"] if is_low else [])


QUERY = StatusQuery(b"\x1b\x06\x01", parse)
