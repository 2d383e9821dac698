"""Lets a kernel call a C library's functions, without the microsecond that ctypes takes."""

from typing import Any

from rip.support.compiled import inline


@inline
def call(address: int, arguments: tuple[Any, ...]) -> int:
    """Whole numbers go as ints or pointers, and `float32` and floats as floats and doubles.

    The result is as wide as a pointer: cast it with `int32` where the function returns an int.
    """
    raise NotImplementedError("only kernels call by address")
