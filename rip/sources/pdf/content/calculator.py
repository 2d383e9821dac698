"""Runs a PostScript calculator function on many inputs at once."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from rip.sources.pdf.objects.values import UnreadableError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Values = NDArray[np.float64]

_MAX_STACK = 1000


def _bitwise(operate: np.ufunc) -> Callable[..., Any]:
    return lambda *values: operate(*(v if v.dtype == bool else v.astype(int) for v in values))


_ON_ONE: dict[str, Callable[..., Any]] = {
    "abs": np.abs, "ceiling": np.ceil, "cvi": np.trunc, "cvr": np.positive, "floor": np.floor,
    "ln": np.log, "log": np.log10, "neg": np.negative, "sqrt": np.sqrt, "truncate": np.trunc,
    "cos": lambda a: np.cos(np.radians(a)), "sin": lambda a: np.sin(np.radians(a)),
    "round": lambda a: np.floor(a + 0.5), "not": _bitwise(np.invert),
}  # fmt: skip
_ON_TWO: dict[str, Callable[..., Any]] = {
    "add": np.add, "sub": np.subtract, "mul": np.multiply, "div": np.divide, "exp": np.power,
    "mod": np.fmod, "eq": np.equal, "ne": np.not_equal, "gt": np.greater, "ge": np.greater_equal,
    "lt": np.less, "le": np.less_equal, "idiv": lambda a, b: np.trunc(a / b),
    "and": _bitwise(np.bitwise_and), "or": _bitwise(np.bitwise_or), "xor": _bitwise(np.bitwise_xor),
    "atan": lambda a, b: np.degrees(np.arctan2(a, b)) % 360,
    "bitshift": lambda a, b: np.floor(a * 2.0**b),
}  # fmt: skip


def calculator(code: bytes, outputs: int) -> Callable[[Values], Values]:
    blocks: list[list[Any]] = [[]]
    for word in re.findall(r"[{}]|[^\s{}]+", re.sub(r"%.*", "", code.decode("latin-1"))):
        if word == "{":
            blocks.append([])
        elif word == "}" and len(blocks) > 1:
            blocks[-2].append(blocks.pop())
        else:
            blocks[-1].append(word)
    if not (blocks[0] and isinstance(program := blocks[0][0], list)):
        raise UnreadableError("a function has no program")

    def run(inputs: Values) -> Values:
        results = np.zeros((len(inputs), outputs))
        # Where inputs take different branches, each group goes on alone.
        groups = [(np.arange(len(inputs)), list(inputs.T), program[::-1])]
        while groups:
            rows, stack, rest = groups.pop()
            try:
                if not (branches := _run_to_branch(stack, rest, len(rows))):
                    results[rows] = np.stack(stack[-outputs:], axis=1)
            except (IndexError, TypeError, ValueError, OverflowError):  # PostScript's own errors
                raise UnreadableError("a function's program is damaged") from None
            for taken, block in branches:
                if taken.any():
                    groups.append((rows[taken], [v[taken] for v in stack], rest + block[::-1]))
        return results

    return run


def _run_to_branch(stack: list[Any], rest: list[Any], count: int) -> list[tuple[Any, list[Any]]]:
    while rest:
        word = rest.pop()
        if isinstance(word, list):
            otherwise = rest.pop() if isinstance(rest[-1], list) else []
            rest.pop()  # if or ifelse
            taken = stack.pop().astype(bool)
            return [(taken, word), (~taken, otherwise)]
        if word in _ON_ONE:
            stack.append(_ON_ONE[word](stack.pop()))
        elif word in _ON_TWO:
            stack[-2:] = [_ON_TWO[word](*stack[-2:])]
        elif word in ("true", "false"):
            stack.append(np.full(count, word == "true"))
        elif word.isalpha():
            _shuffle(word, stack)
        else:
            stack.append(np.full(count, float(word)))
        if len(stack) > _MAX_STACK:
            raise UnreadableError("a function overflows its stack")
    return []


def _shuffle(word: str, stack: list[Any]) -> None:
    top = stack.pop()
    if word == "dup":
        stack += [top, top]
    elif word == "exch":
        stack.insert(-1, top)
    elif word == "copy":
        stack += stack[len(stack) - _count(top) :]
    elif word == "index":
        stack.append(stack[-1 - _count(top)])
    elif word == "roll":
        if size := _count(stack.pop()):
            part, shift = stack[-size:], -_count(top) % size
            stack[-size:] = part[shift:] + part[:shift]
    elif word != "pop":
        raise UnreadableError(f"a function uses {word}")


def _count(values: Values) -> int:
    if (values != values[0]).any():
        raise UnreadableError("a function's stack depends on its input")
    return int(values[0])
