"""Fits the widths of a page's rules and bars to whole dots, along one axis."""

import bisect
import collections
import math

Span = tuple[float, float]
_TOUCH = 0.06  # dots
_MAX_COMPARED = 40


def whole_width(dots: float) -> int:
    """A half goes one way, whatever noise the arithmetic has left."""
    return max(1, math.floor(dots + 0.47))


class Spans:
    """Equal ones get equal widths. Those that lie against each other keep their common edge."""

    def __init__(self) -> None:
        self._lengths: dict[Span, list[Span]] = collections.defaultdict(list)
        self.touching: set[Span] = set()

    def add(self, low: float, high: float, start: float, end: float) -> Span:
        """A rule from `low` to `high` on this axis, and from `start` to `end` on the other."""
        span = round(low, 2), round(high, 2)
        self._lengths[span].append((start, end))
        return span

    def settle(self) -> None:
        spans = sorted(self._lengths)
        for span in spans:
            low, high = span
            first = bisect.bisect(spans, ((low + high) / 2, math.inf))
            last = bisect.bisect(spans, (high + _TOUCH, math.inf))
            for other in spans[max(first, last - _MAX_COMPARED) : last]:
                if other[1] > high + _TOUCH and self._side_by_side(span, other):
                    self.touching.update((span, other))

    def _side_by_side(self, first: Span, second: Span) -> bool:
        return any(
            start < other_end - _TOUCH and other_start < end - _TOUCH
            for start, end in self._lengths[first][:_MAX_COMPARED]
            for other_start, other_end in self._lengths[second][:_MAX_COMPARED]
        )

    def fitted(self, span: Span) -> tuple[int, int]:
        low, high = span
        if span in self.touching:
            first = math.floor(low + 0.47)
            return first, max(first + 1, math.floor(high + 0.47))
        width = whole_width(high - low)
        first = math.floor((low + high - width) / 2 + 0.47)
        return first, first + width
