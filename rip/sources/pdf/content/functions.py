"""PDF's four types of function, on many inputs at once. Each maps (n, inputs) to (n, outputs)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from rip.sources.pdf.content.calculator import calculator
from rip.sources.pdf.objects.filters import contents
from rip.sources.pdf.objects.values import UnreadableError, entry, floats, items, number, pairs

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Values = NDArray[np.float64]
    Function = Callable[[Values, int], Values]  # with the number of outputs that are needed
    _Part = Callable[[Values], Values]

_MAX_DEPTH, _MAX_INPUTS = 8, 12
MAX_PARTS = 20_000  # stitched functions that share their parts could stand for millions


def read_function(source: Any) -> Function:
    """An array of functions gives an output for each."""
    budget = itertools.count()
    parts = [_read(part, 0, budget) for part in items(source)]

    def apply(inputs: Values, count: int) -> Values:
        outputs = np.hstack([inputs[:, :0], *(part(inputs) for part in parts)])
        _require(outputs.shape[1] >= count)
        return outputs[:, :count]

    return apply


def _require(is_sound: object) -> None:
    if not is_sound:
        raise UnreadableError("a function is damaged")


def _read(source: Any, depth: int, budget: itertools.count[int]) -> _Part:
    domain, limits = (np.array(pairs(entry(source, key))).T for key in ("/Domain", "/Range"))
    kind = number(entry(source, "/FunctionType"), -1)
    _require(depth <= _MAX_DEPTH and next(budget) <= MAX_PARTS and domain.size)
    _require(kind in (2, 3) or (kind in (0, 4) and limits.size))
    if kind == 0:
        function = _sampled(source, domain, limits)
    elif kind == 2:
        function = _exponential(source)
    elif kind == 3:
        parts = [_read(part, depth + 1, budget) for part in items(entry(source, "/Functions"))]
        function = _stitched(source, domain, parts)
    else:
        function = calculator(contents(source), limits.shape[1])

    def clipped(inputs: Values) -> Values:
        _require(inputs.shape[1] == domain.shape[1])
        with np.errstate(all="ignore"):
            outputs: Values = np.nan_to_num(function(inputs.clip(*domain)))
        fits = limits.size == 2 * outputs.shape[1]
        return outputs.clip(*limits) if fits else outputs

    return clipped


def unpack_samples(data: bytes, bits: int, rows: int, per_row: int) -> NDArray[Any]:
    """Each row starts on a byte. Data that stops short is filled with zeros."""
    if bits not in (1, 2, 4, 8, 12, 16, 24, 32):
        raise UnreadableError(f"samples have {bits} bits")
    stride = (bits * per_row + 7) // 8
    packed = np.frombuffer(data.ljust(rows * stride, b"\0"), np.uint8, rows * stride)
    packed = packed.reshape(rows, stride)
    if bits in (8, 16, 32):
        return packed.view(f">u{bits // 8}")
    each = np.unpackbits(packed, axis=1, count=bits * per_row).reshape(rows, per_row, bits)
    weights: NDArray[Any] = (1 << np.arange(bits)[::-1]).astype(np.uint8 if bits < 8 else np.uint32)
    return np.asarray(each @ weights)


def _sampled(source: Any, domain: Values, limits: Values) -> _Part:
    sizes = np.array(floats(entry(source, "/Size"))).clip(0, 1 << 30).astype(int)
    bits, outputs, data = (
        int(number(entry(source, "/BitsPerSample"))),
        limits.shape[1],
        contents(source),
    )
    count = math.prod(sizes.tolist()) * outputs
    low, high = np.array(pairs(entry(source, "/Decode")) or limits.T).T
    first, last = np.array(
        pairs(entry(source, "/Encode")) or [(0, n - 1) for n in sizes] or [(0, 0)]
    ).T
    _require(0 < count * bits <= 16 * len(data) and len(low) == outputs)
    _require(len(sizes) == len(first) == domain.shape[1] <= _MAX_INPUTS)
    table = unpack_samples(data, bits, 1, count).reshape(-1, outputs) / (2**bits - 1)
    table = low + table * (high - low)
    strides = np.cumprod([1, *sizes[:-1]])

    def interpolate(inputs: Values) -> Values:
        place = first + (inputs - domain[0]) / (domain[1] - domain[0]) * (last - first)
        place = np.nan_to_num(place).clip(0, sizes - 1)
        node = place.astype(int)
        total = np.zeros((len(inputs), outputs))
        for corner in itertools.product(*(range(min(2, size)) for size in sizes)):
            weight = np.where(corner, place - node, 1 - place + node).prod(axis=1, keepdims=True)
            total += weight * table[np.minimum(node + corner, sizes - 1) @ strides]
        return total

    return interpolate


def _exponential(source: Any) -> _Part:
    first, last = floats(entry(source, "/C0")), floats(entry(source, "/C1"))
    start, end = np.array(first or [0.0]), np.array(last or [1.0])
    _require(len(start) == len(end) or not (first and last))
    power = number(entry(source, "/N"), 1)
    return lambda inputs: start + inputs[:, :1] ** power * (end - start)


def _stitched(source: Any, domain: Values, parts: list[_Part]) -> _Part:
    bounds = floats(entry(source, "/Bounds"))[: len(parts) - 1]
    edges, encode = [domain[0, 0], *bounds, domain[1, 0]], pairs(entry(source, "/Encode"))
    _require(len(bounds) + 1 == len(parts) <= len(encode))

    def choose(inputs: Values) -> Values:
        chosen = np.searchsorted(bounds, inputs[:, 0], side="right")
        outputs = np.zeros((len(inputs), parts[0](inputs[:1]).shape[1]))
        for n in set(chosen.tolist()):
            share = (inputs[chosen == n] - edges[n]) / (edges[n + 1] - edges[n] or 1)
            own = parts[n](encode[n][0] + share * (encode[n][1] - encode[n][0]))
            _require(own.shape[1] == outputs.shape[1])
            outputs[chosen == n] = own
        return outputs

    return choose
