"""Asks an ESC/POS printer how it is, by DLE EOT 1 to 4. Each is answered at once, in one byte."""

from rip.model.status import Status, StatusQuery, flagged

_FIXED_BITS, _FINE = 0x93, 0x12
_OFF_LINE = 0x08
_OFF_LINE_CAUSES = {0x04: "cover-open", 0x20: "media-empty"}
_FEEDING, _HAS_ERROR = 0x08, 0x40
_ERRORS = {0x08: "trimmer-jam", 0x40: "subunit-over-temperature", 0x24: "other"}
_NEAR_END, _PAPER_END = 0x0C, 0x60  # each sensor sets both of its bits
# GS r 1 waits its turn in the data, so its answer shows that all before it has been printed.
_IN_TURN = b"\x1dr\x01"
_IN_TURN_ANSWERS = bytes(range(0x10))
_XON_XOFF = b"\x11\x13"


def _answers(reply: bytes) -> bytes:
    return reply.translate(None, _IN_TURN_ANSWERS + _XON_XOFF)


def _status(answers: bytes) -> Status | None:
    if len(answers) != 4 or any(byte & _FIXED_BITS != _FINE for byte in answers):
        return None
    printer, cause, error, paper = answers
    if any(paper & sensor not in (0, sensor) for sensor in (_NEAR_END, _PAPER_END)):
        return None
    faults = flagged(cause, _OFF_LINE_CAUSES) + flagged(paper, {_PAPER_END: "media-empty"})
    faults += flagged(error, _ERRORS)
    if not faults and cause & _HAS_ERROR:
        faults = ["other"]
    elif not faults and printer & _OFF_LINE and not cause & _FEEDING:
        faults = ["offline"]
    is_low = paper & _NEAR_END and "media-empty" not in faults
    return Status.of(faults, ["media-low"] if is_low else [])


def _partial(reply: bytes) -> Status | None:
    """Some printers know only the first questions."""
    answers = _answers(reply)
    return _status(answers.ljust(4, bytes([_FINE]))) if answers else None


QUERY = StatusQuery(
    request=b"".join(b"\x10\x04%c" % question for question in (1, 2, 3, 4)),
    parse=lambda reply: _status(_answers(reply)[-4:]),
    parse_partial=_partial,
    before_job=_IN_TURN,
    after_job=_IN_TURN,
    acknowledged=lambda reply: any(byte in _IN_TURN_ANSWERS for byte in reply),
)
