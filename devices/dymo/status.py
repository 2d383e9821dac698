"""`ESC A`, which each of Dymo's protocols answers in its own way."""

from __future__ import annotations

import re

from rip.jobs.profile import load_profile
from rip.model.status import Roll, Status, StatusQuery, flagged

from ..common.status_byte import lone_byte

_READY, _ERROR = 0x01, 0x80
_FAULTS = {0x20: "media-empty", 0x40: "media-jam"}
_TAPE_FAULTS = {0x08: "subunit-over-temperature", 0x14: "other"}
_TAPE_BUSY, _HAS_CASSETTE = 0x20, 0x40
# State, job, label, head, density, bay, and the roll's product code.
_REPLY_550 = rb"(?s)([\0-\5]).{7}([\0-\2]).([\0-\x0a])([\0 -~]{12}).{9}"
_BAY_FAULTS = {
    1: "cover-open", 2: "media-empty", 3: "media-jam", 5: "media-empty", 9: "media-jam",
    10: "media-needed",
}  # fmt: skip
_BAY_MESSAGES = {3: "the roll is badly seated", 10: "the roll is not Dymo's"}


def parse_450(reply: bytes) -> Status | None:
    if (flags := lone_byte(reply)) is None:
        return None
    faults = flagged(flags, _FAULTS) or flagged(flags, {_ERROR: "other"})
    return Status.of(faults, busy=not flags & _READY)


def parse_550(reply: bytes) -> Status | None:
    if len(reply) % 32 or not (found := re.fullmatch(_REPLY_550, reply[-32:])):
        return None
    state, head, bay = (found[n][0] for n in (1, 2, 3))
    faults = [_BAY_FAULTS[bay]] if bay in _BAY_FAULTS else []
    faults += ["subunit-over-temperature"] * (head == 1)
    return Status.of(
        faults or ["other"] * (state == 2),
        ["media-low"] * (bay in (6, 7)),
        busy=state in (1, 4),
        message=_BAY_MESSAGES.get(bay, ""),
        media=_roll(found[4].strip(b"\0 ").decode()),
    )


def _roll(product: str) -> Roll | None:
    """The profile for the widest head lists all of Dymo's labels."""
    rolls = load_profile("dymo-labelwriter-5xl").rolls if product else ()
    return next((stock.roll for stock in rolls if product.lower() in stock.names), None)


def parse_tape(reply: bytes) -> Status | None:
    """Some models add up to seven bytes, of which the first is a code for the tape's width."""
    if not re.fullmatch(rb"(?s).([\0-\5].{0,6})?", reply):
        return None
    faults = ["media-empty"] * (not reply[0] & _HAS_CASSETTE) + flagged(reply[0], _TAPE_FAULTS)
    return Status.of(faults, busy=bool(reply[0] & _TAPE_BUSY))


_QUERIES = {
    "450": StatusQuery(b"\x1bA", parse_450),
    "550": StatusQuery(b"\x1bA\0", parse_550, reports_roll=True),
    "tape": StatusQuery(b"\x1bA", parse_tape),
}


QUERY = _QUERIES["450"]._replace(for_model=lambda model: _QUERIES[model.protocol])
