"""PDF's four types of function, on many inputs at once. Each maps (n, inputs) to (n, outputs)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from pikepdf import Array

from rip.sources.pdf.content.calculator import calculator
from rip.sources.pdf.content.values import UnreadableError, entry, floats, number, pairs

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Values = NDArray[np.float64]
    Function = Callable[[Values], Values]

_MAX_DEPTH = 8
_MAX_PARTS = 20_000  # stitched functions that share their parts could stand for millions


def read_function(source: Any) -> Function:
    """An array of functions gives an output for each."""
    budget = itertools.count()
    if isinstance(source, Array):
        parts = [_read(part, 0, budget) for part in source]
        return lambda inputs: np.hstack([part(inputs) for part in parts])
    return _read(source, 0, budget)


def _read(source: Any, depth: int, budget: itertools.count[int]) -> Function:
    domain, limits = (np.array(pairs(entry(source, key))).T for key in ("/Domain", "/Range"))
    kind = number(entry(source, "/FunctionType"), -1)
    if depth > _MAX_DEPTH or next(budget) > _MAX_PARTS or not domain.size:
        raise UnreadableError("a function is damaged")
    if kind == 0:
        function = _sampled(source, domain, limits)
    elif kind == 2:
        function = _exponential(source)
    elif kind == 3:
        parts = [_read(part, depth + 1, budget) for part in source.Functions]
        function = _stitched(source, domain, parts)
    elif kind == 4:
        function = calculator(source.read_bytes(), limits.shape[1])
    else:
        raise UnreadableError("a function is of no known type")

    def clipped(inputs: Values) -> Values:
        with np.errstate(all="ignore"):
            outputs: Values = np.nan_to_num(function(inputs.clip(*domain)))
        return outputs.clip(*limits) if limits.size else outputs

    return clipped


def unpack_samples(data: bytes, bits: int, rows: int, per_row: int) -> NDArray[Any]:
    """Each row starts on a byte. Data that stops short is filled with zeros."""
    stride = (bits * per_row + 7) // 8
    packed = np.frombuffer(data.ljust(rows * stride, b"\0"), np.uint8, rows * stride)
    packed = packed.reshape(rows, stride)
    if bits in (8, 16, 32):
        return packed.view(f">u{bits // 8}")
    each = np.unpackbits(packed, axis=1, count=bits * per_row).reshape(rows, per_row, bits)
    weights: NDArray[Any] = (1 << np.arange(bits)[::-1]).astype(np.uint8 if bits < 8 else np.uint32)
    return np.asarray(each @ weights)


def _sampled(source: Any, domain: Values, limits: Values) -> Function:
    sizes, bits = np.array(floats(source.Size), int), int(source.BitsPerSample)
    outputs, data = limits.shape[1], source.read_bytes()
    count = math.prod(sizes.tolist()) * outputs
    if not 0 < count * bits <= 16 * len(data) or len(sizes) > 12:
        raise UnreadableError("a function lacks its samples")
    low, high = np.array(pairs(source.get("/Decode"))).T if "/Decode" in source else limits
    table = unpack_samples(data, bits, 1, count).reshape(-1, outputs) / (2**bits - 1)
    table = low + table * (high - low)
    first, last = np.array(pairs(source.get("/Encode")) or [(0, n - 1) for n in sizes]).T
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


def _exponential(source: Any) -> Function:
    first, last = floats(source.get("/C0")), floats(source.get("/C1"))
    start, end = np.array(first or [0.0]), np.array(last or [1.0])
    power = number(source.get("/N"), 1)
    return lambda inputs: start + inputs[:, :1] ** power * (end - start)


def _stitched(source: Any, domain: Values, parts: list[Function]) -> Function:
    bounds = floats(source.get("/Bounds"))[: len(parts) - 1]
    edges, encode = [domain[0, 0], *bounds, domain[1, 0]], pairs(source.Encode)

    def choose(inputs: Values) -> Values:
        chosen = np.searchsorted(bounds, inputs[:, 0], side="right")
        outputs = np.zeros((len(inputs), parts[0](inputs[:1]).shape[1]))
        for n in set(chosen.tolist()):
            share = (inputs[chosen == n] - edges[n]) / (edges[n + 1] - edges[n] or 1)
            outputs[chosen == n] = parts[n](encode[n][0] + share * (encode[n][1] - encode[n][0]))
        return outputs

    return choose
