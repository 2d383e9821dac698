"""How commands and status name a roll: by its kind, and its size in whole millimetres."""

from rip.model.status import Roll

CONTINUOUS, DIE_CUT = 0x0A, 0x0B
# A few rolls are not sold by the size that the printer knows them by.
_CODES = {
    Roll(3.5): (4, 0),
    Roll(103): (104, 0),
    Roll(60, 86): (60, 87),
    Roll(102, 152): (102, 153),
    Roll(103, 164): (104, 164),
}
_ROLLS = {code: roll for roll, code in _CODES.items()}


def code_of(roll: Roll) -> tuple[int, int]:
    """Its width and length. A continuous roll's length is 0."""
    return _CODES.get(roll, (round(roll.width_mm), round(roll.length_mm or 0)))


def roll_of(width: int, length: int) -> Roll:
    return _ROLLS.get((width, length), Roll(width, length or None))
