"""Fits the widths of a page's rules and bars to whole dots, along one axis."""

import bisect
import collections
import math

from rip.sources.bars import MIN_BARS, Span, barcodes_among, centred, fit_bars

_TOUCH = 0.06  # dots
_MAX_COMPARED = 40


class Spans:
    """Equal ones get equal widths. Those that lie against each other keep their common edge."""

    def __init__(self) -> None:
        self._lengths: dict[Span, list[Span]] = collections.defaultdict(list)
        self.touching: set[Span] = set()
        self._bars: dict[Span, tuple[int, int]] = {}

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
        for side in (0, 1):  # a barcode's bars all start, or all end, on one line
            level: dict[float, dict[Span, float]] = collections.defaultdict(dict)
            for span in spans:
                for own in self._lengths[span] if span not in self._bars else ():
                    level[round(own[side], 1)][span] = own[1] - own[0]
            for lengths in level.values():
                if len(lengths) >= MIN_BARS and self.touching.isdisjoint(lengths):
                    for bars in barcodes_among(list(lengths), min(lengths.values())):
                        self._bars.update(zip(bars, fit_bars(bars), strict=True))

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
        return self._bars.get(span) or centred(span)
