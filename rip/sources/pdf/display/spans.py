"""Fits the widths of a page's rules and bars to whole dots, along one axis."""

from typing import Any

import numpy as np

from rip.sources.bars import MIN_BARS, barcodes_among, fit_bars
from rip.sources.pdf.display.columns import Table, table
from rip.support.compiled import inline, kernel

_TOUCH, _SAME = 0.06, 0.005  # dots
_MAX_COMPARED = 40
_FILLER_POINTS = 0.13  # word processors fill the corners of cells with strips as thin as this
_LIGHTER = 64  # levels
# All the rules that run from `low` to `high`. `owner` and `lightness` are those of the first.
_SPAN = np.dtype([
    ("low", "f8"), ("high", "f8"), ("fitted", "f8", 2), ("reach", "f8", 2), ("first", "i8"),
    ("stop", "i8"), ("owner", "i8"), ("lightness", "i8"), ("before", "i8"), ("after", "i8"),
    ("abuts", "?"),
], align=True)  # fmt: skip


def whole_widths(dots: Any) -> Any:
    """A half goes one way, whatever noise the arithmetic has left."""
    return np.maximum(1, np.floor(dots + 0.47))


def groups_of(*keys: Any) -> tuple[Any, Any]:
    """The order that sorts by these, and where in it each run of equal ones starts."""
    order = np.lexsort(keys[::-1])
    differs = np.zeros(len(order), bool)
    differs[:1] = True
    for key in keys:
        differs[1:] |= np.diff(key[order]) != 0
    return order, differs.nonzero()[0]


class Spans:
    """Equal ones get equal widths. Those that lie against each other keep their common edge.

    Where a strip lies against a rule, the rule keeps its dots and the strip gives way.
    """

    def __init__(self, boxes: Any, owners: Any, lightness: Any, axis: int, dpi: int) -> None:
        """Of at least one rule, in the order of painting."""
        self._filler, self._axis = _FILLER_POINTS * dpi / 72, axis
        low, high = boxes[:, axis].round(2), boxes[:, axis + 2].round(2)
        order, starts = groups_of(low, high)
        firsts, lengths = order[starts], boxes[order, 1 - axis :: 2].copy()
        stops, low, high = np.append(starts[1:], len(order)), low[firsts], high[firsts]
        spans = table(_SPAN, low=low, high=high, first=starts, stop=stops, before=-1, after=-1)
        spans["owner"], spans["lightness"] = owners[firsts], lightness[firsts]
        spans["reach"][:, 0] = np.minimum.reduceat(lengths[:, 0], starts)
        spans["reach"][:, 1] = np.maximum.reduceat(lengths[:, 1], starts)
        width = whole_widths(high - low)
        spans["fitted"] = np.floor((low + high - width) / 2 + 0.47)[:, None] + width[:, None] * (
            0,
            1,
        )
        beside = np.searchsorted(low, np.stack([(low + high) / 2, high + _TOUCH], axis=1), "right")
        _settle_neighbours(spans, lengths, beside, self._filler)
        in_order = np.arange(len(spans)).repeat(stops - starts)
        _fit_barcodes(spans, in_order, lengths)
        which = np.empty_like(in_order)
        which[order] = in_order
        self.fitted, self.abuts, self._spans = spans["fitted"][which], spans["abuts"][which], spans

    def meet(self, boxes: Any, owners: Any, out: Any, inset: float) -> None:
        """Moves the edges of areas, such as shaded cells, to meet the rules along them."""
        rules = self._spans.compress(~self._spans["abuts"])
        order = np.argsort(middles := (rules["low"] + rules["high"]) / 2, kind="stable")
        places = np.searchsorted(middles[order], boxes[:, self._axis :: 2] + (_TOUCH, -_TOUCH))
        _meet(rules.take(order), places, boxes, owners, self._axis, self._filler, inset, out)


def _fit_barcodes(spans: Table, which: Any, lengths: Any) -> None:
    is_free = (spans["before"] < 0) & (spans["after"] < 0)
    for side in (0, 1):  # a barcode's bars all start, or all end, on one line
        own, ends = which[is_free[which]], lengths[is_free[which]]
        if len(own) < MIN_BARS:
            return
        order, starts = groups_of(ends[:, side].round(1))
        stops, widths = (
            np.append(starts[1:], len(order)),
            (spans["high"] - spans["low"])[own[order]],
        )
        varies = np.maximum.reduceat(widths, starts) > 1.5 * np.minimum.reduceat(widths, starts)
        for first, stop in np.stack([starts, stops], axis=1)[varies & (stops - starts >= MIN_BARS)]:
            rows = np.bincount(own[order[first:stop]]).nonzero()[0]
            if len(rows) < MIN_BARS or spans["abuts"][rows].any():
                continue
            found = dict(zip(spans[["low", "high"]][rows].tolist(), rows.tolist(), strict=True))
            for bars in barcodes_among(list(found), np.diff(ends[order[first:stop]]).min()):
                fitted = [found[bar] for bar in bars]
                spans["fitted"][fitted], is_free[fitted] = fit_bars(bars), False


@inline
def _side_by_side(first: Any, second: Any, lengths: Any) -> bool:
    for n in range(first.first, min(first.stop, first.first + _MAX_COMPARED)):
        for m in range(second.first, min(second.stop, second.first + _MAX_COMPARED)):
            if lengths[n, 0] < lengths[m, 1] - _TOUCH and lengths[m, 0] < lengths[n, 1] - _TOUCH:
                return True
    return False


@inline
def _gives_way(strip: Any, rule: Any, filler: float) -> Any:
    thin, wide = strip.high - strip.low, rule.high - rule.low
    if min(thin, wide) <= filler and max(thin, wide) > 2 * min(thin, wide):
        return thin < wide
    return strip.lightness > rule.lightness + _LIGHTER


@kernel
def _settle_neighbours(spans: Table, lengths: Any, beside: Any, filler: float) -> None:
    for n, span in enumerate(spans):
        for m in range(max(beside[n, 0], beside[n, 1] - _MAX_COMPARED), beside[n, 1]):
            other = spans[m]
            if other.high < span.high - _SAME or not _side_by_side(span, other, lengths):
                continue
            if _gives_way(other, span, filler):
                other.before = n
            elif _gives_way(span, other, filler):
                span.after = m
            elif other.high > span.high + _TOUCH:
                span.abuts = other.abuts = True
    for span in spans:
        if span.before >= 0 and span.after >= 0 and span.high - span.low > filler:
            span.abuts = spans[span.before].abuts = spans[span.after].abuts = True
            span.before = span.after = -1  # it has nowhere to go
    for span in spans:
        span.abuts |= span.before >= 0 or span.after >= 0
        if span.abuts:
            span.fitted[0] = np.floor(span.low + 0.47)
            span.fitted[1] = max(span.fitted[0] + 1, np.floor(span.high + 0.47))
    for span in spans:
        if span.before >= 0:
            span.fitted[0] = spans[span.before].fitted[1]
            span.fitted[1] = max(span.fitted[0] + 1, np.floor(span.high + 0.47))
    for span in spans:
        if span.after >= 0:
            span.fitted[1] = spans[span.after].fitted[0]
            span.fitted[0] = min(span.fitted[1] - 1, np.floor(span.low + 0.47))


@kernel
def _meet(
    rules: Table,
    places: Any,
    boxes: Any,
    owners: Any,
    axis: int,
    filler: float,
    inset: float,
    out: Any,
) -> None:
    for n in range(len(boxes)):
        start, end = boxes[n, 1 - axis], boxes[n, 3 - axis]
        for side in range(2):
            edge, inwards = boxes[n, axis + 2 * side], 1 - 2 * side
            for step in range(3):
                at = places[n, side] - 1 + side - inwards * step
                if not 0 <= at < len(rules):
                    break
                rule = rules[at]
                gap = rule.low - edge if side else edge - rule.high
                is_along = min(end, rule.reach[1]) - max(start, rule.reach[0]) > (end - start) / 2
                # An area that is painted later must not cover the rule either.
                if is_along and gap <= filler and (gap > -_TOUCH or owners[n] > rule.owner):
                    if abs(rule.fitted[1 - side] - edge) <= 1:
                        out[n, axis + 2 * side] = rule.fitted[1 - side] + inwards * inset
                    break
