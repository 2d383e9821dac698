"""Fits the widths of a page's rules and bars to whole dots, along one axis."""

import bisect
import collections
import math

from rip.sources.bars import MIN_BARS, Span, barcodes_among, centred, fit_bars

_TOUCH, _SAME = 0.06, 0.005  # dots
_MAX_COMPARED = 40
_FILLER_POINTS = 0.13  # word processors fill the corners of cells with strips as thin as this
_LIGHTER = 64  # levels


class Spans:
    """Equal ones get equal widths. Those that lie against each other keep their common edge.

    Where a strip lies against a rule, the rule keeps its dots and the strip gives way.
    """

    def __init__(self, dpi: int) -> None:
        self._filler = _FILLER_POINTS * dpi / 72
        self._lengths: dict[Span, list[Span]] = collections.defaultdict(list)
        self._first: dict[Span, tuple[int, int]] = {}  # its place in the painting, and lightness
        self.touching: set[Span] = set()
        self._places: dict[Span, tuple[int, int]] = {}  # of those that are not simply centred
        self._rules: list[tuple[float, Span, Span]] = []  # the middle, the span and all its lengths

    def add(self, low: float, high: float, length: Span, order: int, lightness: int) -> Span:
        """A rule from `low` to `high` on this axis, whose `length` lies on the other."""
        span = round(low, 2), round(high, 2)
        self._lengths[span].append(length)
        self._first.setdefault(span, (order, lightness))
        return span

    def settle(self) -> None:
        spans = sorted(self._lengths)
        self._settle_neighbours(spans)
        for side in (0, 1):  # a barcode's bars all start, or all end, on one line
            level: dict[float, dict[Span, float]] = collections.defaultdict(dict)
            for span in spans:
                for own in self._lengths[span] if span not in self._places else ():
                    level[round(own[side], 1)][span] = own[1] - own[0]
            for lengths in level.values():
                if len(lengths) >= MIN_BARS and self.touching.isdisjoint(lengths):
                    for bars in barcodes_among(list(lengths), min(lengths.values())):
                        self._places.update(zip(bars, fit_bars(bars), strict=True))
        self._rules = sorted(
            ((span[0] + span[1]) / 2, span, (min(own)[0], max(end for _, end in own)))
            for span, own in self._lengths.items()
            if span not in self.touching
        )

    def _settle_neighbours(self, spans: list[Span]) -> None:
        rule_before: dict[Span, Span] = {}
        rule_after: dict[Span, Span] = {}
        for span in spans:
            low, high = span
            first = bisect.bisect(spans, ((low + high) / 2, math.inf))
            last = bisect.bisect(spans, (high + _TOUCH, math.inf))
            for other in spans[max(first, last - _MAX_COMPARED) : last]:
                if other[1] < high - _SAME or not self._side_by_side(span, other):
                    continue
                if self._gives_way(other, span):
                    rule_before[other] = span
                elif self._gives_way(span, other):
                    rule_after[span] = other
                elif other[1] > high + _TOUCH:
                    self.touching.update((span, other))
        for strip in rule_before.keys() & rule_after.keys():  # it has nowhere to go
            if strip[1] - strip[0] > self._filler:
                self.touching.update((strip, rule_before.pop(strip), rule_after.pop(strip)))
        self.touching.update(rule_before, rule_after)
        for strip, rule in rule_before.items():
            edge = self.fitted(rule)[1]
            self._places[strip] = edge, max(edge + 1, math.floor(strip[1] + 0.47))
        for strip, rule in rule_after.items():
            edge = self.fitted(rule)[0]
            self._places[strip] = min(edge - 1, math.floor(strip[0] + 0.47)), edge

    def _gives_way(self, strip: Span, rule: Span) -> bool:
        thin, wide = strip[1] - strip[0], rule[1] - rule[0]
        if min(thin, wide) <= self._filler and max(thin, wide) > 2 * min(thin, wide):
            return thin < wide
        return self._first[strip][1] > self._first[rule][1] + _LIGHTER

    def _side_by_side(self, first: Span, second: Span) -> bool:
        return any(
            start < other_end - _TOUCH and other_start < end - _TOUCH
            for start, end in self._lengths[first][:_MAX_COMPARED]
            for other_start, other_end in self._lengths[second][:_MAX_COMPARED]
        )

    def fitted(self, span: Span) -> tuple[int, int]:
        low, high = span
        if span in self.touching and span not in self._places:
            first = math.floor(low + 0.47)
            return first, max(first + 1, math.floor(high + 0.47))
        return self._places.get(span) or centred(span)

    def beside_rule(self, edge: float, inwards: int, length: Span, order: int) -> int | None:
        """Where an area's edge must lie, to meet the rule along it and not paint over it.

        The area lies above the edge on this axis if `inwards` is 1, and below it if that is -1.
        """
        at = bisect.bisect(self._rules, (edge + inwards * _TOUCH,))
        before = self._rules[max(0, at - 3) : at][::-1]
        for _, span, (start, end) in before if inwards > 0 else self._rules[at : at + 3]:
            gap = inwards * (edge - span[inwards > 0])
            is_along = min(end, length[1]) - max(start, length[0]) > (length[1] - length[0]) / 2
            if is_along and gap <= self._filler and (gap > -_TOUCH or order > self._first[span][0]):
                fitted = self.fitted(span)[inwards > 0]
                return fitted if abs(fitted - edge) <= 1 else None
        return None
