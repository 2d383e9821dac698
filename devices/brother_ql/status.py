"""`ESC i S`, which is answered with 32 bytes. The printer sends the same unasked as it prints."""

import re

from rip.model.status import Status, StatusQuery, flagged

from .media_codes import DIE_CUT, roll_of

# Bytes 8 and 9, as one number.
_FAULTS = {
    0x0010: "cover-open",
    0x0300: "media-empty",
    0x0400: "trimmer-jam",
    0x0001: "media-needed",
    0x0040: "media-jam",  # it cannot feed, which is also how a continuous roll ends
    0x8086: "other",
}
_IN_USE = 0x1000
_NO_MEDIA, _WRONG_MEDIA = 0x00, 0xFF
_ERROR_REPORT, _PRINTING, _COOLING = 2, 1, 3


def parse(reply: bytes) -> Status | None:
    if not (reports := re.findall(rb"(?s)\x80\x20B.{29}", reply)):
        return None
    report = reports[-1]
    flags, width, kind = int.from_bytes(report[8:10], "big"), report[10], report[11]
    faults = flagged(flags, _FAULTS)
    faults += {_NO_MEDIA: ["media-empty"], _WRONG_MEDIA: ["media-needed"]}.get(kind, [])
    length = report[17] if kind & 0xBF == DIE_CUT else 0
    return Status.of(
        faults or ["other"] * (report[18] == _ERROR_REPORT),
        busy=bool(flags & _IN_USE) or report[19] == _PRINTING or report[22] == _COOLING,
        media=roll_of(width, length) if width and kind not in (_NO_MEDIA, _WRONG_MEDIA) else None,
    )


QUERY = StatusQuery(b"\x1biS", parse, unsolicited=True, reports_roll=True)
