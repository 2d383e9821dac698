"""Asks a ZPL printer how it is.

Two questions go together: old printers lack ~HQES, and many leave ~HS unanswered at a fault.
"""

import re

from rip.model.status import Status, StatusQuery, flagged

_ERRORS = {
    0x0004: "cover-open", 0x0001: "media-empty", 0x0002: "marker-supply-empty",
    0x1000: "media-jam", 0x0008: "trimmer-jam", 0x0030: "subunit-over-temperature",
    0x10000: "paused",
}  # fmt: skip
_WARNINGS = {0x2: "marker-cleaning-needed", 0x4: "subunit-life-almost-over", 0x8: "media-low"}
_HOST_STATUS = re.compile(
    rb"\x02((?:\w{1,9},){11}\w{1,9})\x03\s*\x02((?:\w{1,9},){10}\w{1,9})\x03\s*\x02[\w,]*\x03"
)
_EXTENDED_STATUS = re.compile(
    rb"ERRORS: *([01]) +[\da-f]{8} +([\da-f]{8})\s+WARNINGS: *[01] +[\da-f]{8} +([\da-f]{8})", re.I
)


def _number(field: bytes) -> int:
    return int(field) if field.isdigit() else 0


def _so_far(reply: bytes) -> Status | None:
    hosts, extended = _HOST_STATUS.findall(reply), _EXTENDED_STATUS.findall(reply)
    faults, warnings, waiting, left = [], [], 0, 0
    if extended:
        has_errors, error_bits, warning_bits = (int(word, 16) for word in extended[-1])
        faults = flagged(error_bits, _ERRORS) or ["other"] * has_errors
        warnings = flagged(warning_bits, _WARNINGS)
    if hosts:
        first, second = ([_number(field) for field in line.split(b",")] for line in hosts[-1])
        flags = {
            "cover-open": second[2],
            "media-empty": first[1],
            "marker-supply-empty": second[3],
            "subunit-over-temperature": first[11],
            "paused": first[2],
        }
        faults += [reason for reason, is_set in flags.items() if is_set]
        warnings += ["subunit-under-temperature"] * bool(first[10])
        waiting, left = first[4], second[8]
    if not (hosts or extended):
        return None
    faults.sort(key=lambda reason: reason == "paused")  # every fault also pauses it
    message = f"{waiting + left} to print" if waiting or left else ""
    return Status.of(faults, warnings, bool(message), message=message)


def _parse(reply: bytes) -> Status | None:
    status = _so_far(reply)
    return status if status and (status.state == "stopped" or _HOST_STATUS.search(reply)) else None


QUERY = StatusQuery(request=b"~HQES\r\n~HS\r\n", parse=_parse, parse_partial=_so_far)
