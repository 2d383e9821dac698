"""Fits a barcode's bars to whole dots. Equal bars get equal widths, and the spaces give way."""

import itertools
import math
from collections.abc import Sequence

Span = tuple[float, float]
MIN_BARS = 12
_NARROWEST, _WIDEST_MODULE = 1.2, 6  # dots; outside these, fitting does not help
_MODULES = 5.5  # no bar or space is wider
# Scanners measure from an edge to the next of its kind, and care little where the bars lie.
_LIKE_EDGES, _DRIFT = 3, 0.1


def whole_width(dots: float) -> int:
    """A half goes one way, whatever noise the arithmetic has left."""
    return max(1, math.floor(dots + 0.47))


def centred(span: Span) -> tuple[int, int]:
    width = whole_width(span[1] - span[0])
    first = math.floor((span[0] + span[1] - width) / 2 + 0.47)
    return first, first + width


def barcodes_among(spans: Sequence[Span], length: float) -> list[Sequence[Span]]:
    """The runs that look like barcodes, among sorted bars that are this long."""
    module = min(high - low for low, high in spans)
    if not _NARROWEST < module < min(_WIDEST_MODULE, length / 6):
        return []
    runs: list[list[Span]] = [[]]
    for span in spans:
        if runs[-1] and not module / 2 < span[0] - runs[-1][-1][1] < _MODULES * module:
            runs.append([])
        runs[-1].append(span)
    return [
        run
        for run in runs
        if len(run) >= MIN_BARS and 1.5 < max(high - low for low, high in run) / module < _MODULES
    ]


def fit_bars(bars: Sequence[Span]) -> list[tuple[int, int]]:
    widths = [high - low for low, high in bars]
    module = min(widths)
    # With only narrow and wide bars on so coarse a grid, each is best left where it is.
    if module < 2 and len({round(width / module) for width in widths}) == 2:
        return [centred(bar) for bar in bars]
    # For each place of the latest bar: the least cost so far, and the places that give it.
    best: dict[tuple[int, int], tuple[float, list[tuple[int, int]]]] = {}
    for before, bar in itertools.pairwise((bars[0], *bars)):
        first, end = centred(bar)
        earlier, best = best, {}
        for place in ((first + shift, end + shift) for shift in (0, -1, 1)):
            low, high = place[0] - bar[0], place[1] - bar[1]
            ways = [(0.0, list[tuple[int, int]]())] if not earlier else []
            for last, (cost, places) in earlier.items():
                last_low, last_high = last[0] - before[0], last[1] - before[1]
                cost += _LIKE_EDGES * ((low - last_low) ** 2 + (high - last_high) ** 2)
                ways.append((cost + (low - last_high) ** 2 + 1e6 * (place[0] <= last[1]), places))
            cost, places = min(ways)
            best[place] = cost + _DRIFT * (low + high) ** 2 / 4, [*places, place]
    return min(best.values())[1]
