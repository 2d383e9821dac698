"""`ESC ! ?`, which is answered at once with a byte of flags."""

from rip.model.status import Status, StatusQuery, flagged

from ..common.status_byte import lone_byte

_FAULTS = {
    0x41: "cover-open",  # the head, or the case
    0x02: "media-jam",
    0x04: "media-empty",
    0x08: "marker-supply-empty",
    0x10: "paused",
    0x80: "other",
}
_PRINTING = 0x20


def parse(reply: bytes) -> Status | None:
    if (flags := lone_byte(reply)) is None:
        return None
    return Status.of(flagged(flags, _FAULTS), busy=bool(flags & _PRINTING))


QUERY = StatusQuery(b"\x1b!?", parse)
