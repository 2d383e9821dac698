"""Moves the paper: within a form, from one form to the next, and along a roll."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .heads import BitImageHead, RasterHead

_ROLL_FORM_INCHES = 11


class Paper:
    """Lengths are in the head's feed units. Each method returns its commands."""

    def __init__(self, feed: str) -> None:
        self._feed = feed
        self._owed = 0.0  # inches that the paper lags behind the true lengths of the forms so far
        self._at = 0  # where the top pin is on the page

    def start(self, head: BitImageHead | RasterHead) -> None:
        """After a reset."""
        self._head = head
        self._form = 0  # the length that the printer has been told
        self._on_roll = 0  # how far into that form a roll is
        self._feeds_sixths = False

    def start_page(self, inches: float) -> bytes:
        self._at, per_inch = 0, self._head.feed_units
        if self._feed == "roll":
            return self._set_form(_ROLL_FORM_INCHES * per_inch)
        # A length that ESC/P cannot state is met on average, so that forms do not drift.
        self._owed = self._owed + inches if self._feed == "continuous" else inches
        return self._set_form(self._owed * per_inch)

    def _set_form(self, length: float) -> bytes:
        form, command = self._head.form_length(length, at_least=self._feed == "sheet")
        if form == self._form:
            return b""
        self._form, self._feeds_sixths = form, False
        return command

    def move_to(self, place: int, by_lines: bool = False) -> bytes:
        distance, self._at = max(0, place - self._at), max(place, self._at)
        commands = b""
        # A printer thinks in forms even on a roll, and an ESC/P2 move stops at the next one's top.
        # So a move ends exactly there, and a new form is begun.
        while self._feed == "roll" and distance >= (rest := self._form - self._on_roll):
            commands += self._advance(rest, by_lines)
            distance, self._on_roll, length, self._form = distance - rest, 0, self._form, 0
            commands += self._set_form(length)
        self._on_roll += distance
        return commands + self._advance(distance, by_lines)

    def _advance(self, distance: int, by_lines: bool) -> bytes:
        lines, odd = divmod(distance * 6, self._head.feed_units)
        spacing = self._head.six_lines_to_the_inch if by_lines and not self._feeds_sixths else b""
        feed = b"\n" * lines if by_lines and not odd else self._head.feed(distance)
        # A feed of 1/360 inch is a line at a spacing of its own.
        self._feeds_sixths = (by_lines or self._feeds_sixths) and b"\x1b+" not in feed
        return spacing + feed

    def end_page(self, end: int, by_lines: bool) -> bytes:
        """`end` is how much of a roll the page takes."""
        if self._feed == "roll":
            return self.move_to(end, by_lines)
        fed = max(self._at, self._form)
        self._owed -= fed / self._head.feed_units
        if self._at < self._form:
            return b"\x0c"
        self._form = 0  # already on the next form, where a form feed would waste it
        return b""
