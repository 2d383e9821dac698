"""Runs numba kernels without importing numba, which takes longer than a whole job.

A `@kernel` is compiled for the types that it is first called with. Its object code is cached, and
later runs load that and call it through ctypes, which frees the GIL. On a platform where that is
untried, or if anything about it is off, the kernel runs as a plain numba function, also cached.

A kernel takes C-contiguous arrays (also of records), ints, floats and bools, and returns an int or
nothing. It allocates nothing: its caller passes outputs and scratch space. It may use `math`,
numpy's scalar types, numbers that are global, and `@inline` functions. Indices are not checked,
unless RIP_KERNELS=checked; RIP_KERNELS=jit forces plain numba.
"""

import ctypes
import functools
import importlib.util
import logging
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from rip.support import cache, system
from rip.support.compiled import load
from rip.support.forking import fork_safe_lock
from rip.support.user_folders import cache_folder

P = ParamSpec("P")
R = TypeVar("R", int, None)
F = TypeVar("F", bound=Callable[..., Any])
# For each argument: (dtype, dimensions) of an array, or ("int", 0) or ("float", 0).
Signature = tuple[tuple[Any, int], ...]

# Casts for kernels, which fix the width of their arithmetic. Type checkers see plain numbers.
int32, int64, uint8, uint16, uint32, uint64 = cast(
    "tuple[Callable[[Any], int], ...]",
    (np.int32, np.int64, np.uint8, np.uint16, np.uint32, np.uint64),
)
float32 = cast("Callable[[Any], float]", np.float32)

log = logging.getLogger("rip")
_compiling = fork_safe_lock()
_has_announced = False


def inline(function: F) -> F:
    """Mark a function that kernels call. It stays plain Python for other callers."""
    function.in_kernels = True  # type: ignore[attr-defined]
    return function


def used_globals(function: Callable[..., Any]) -> dict[str, Any]:
    names = function.__code__.co_names
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


class Kernel(Generic[P, R]):
    def __init__(self, function: Callable[P, R]) -> None:
        self.python: Callable[P, R] = function
        self.__doc__ = function.__doc__
        self._compiled: dict[Signature, Callable[..., Any]] = {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        signature = tuple(map(_type_of, args))
        if signature not in self._compiled:
            with _compiling:
                if signature not in self._compiled:
                    self._compiled[signature] = _prepare(self.python, signature)
        return cast(R, self._compiled[signature](*args, **kwargs))


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    return Kernel(function)


def _type_of(value: object) -> tuple[Any, int]:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("kernels take C-contiguous arrays")
        return value.dtype if value.dtype.names else value.dtype.char, value.ndim
    return "float" if isinstance(value, float | np.floating) else "int", 0


def _prepare(function: Callable[..., Any], signature: Signature) -> Callable[..., Any]:
    mode = os.environ.get("RIP_KERNELS")
    key = (function.__qualname__, signature, list(_sources(function)), _toolchain())
    if load.can_load() and mode not in ("jit", "checked"):
        try:
            code = cache.load("kernel", key)
            if code is None:
                _announce("start at once")
                code = _module("build").object_code(function, signature)
                cache.store("kernel", key, code)
            return _caller(load.load_function(code), signature)
        except Exception as error:  # a fault in the kernel itself is met again below
            log.debug("%s runs as plain numba: %r", function.__name__, error)
    announce = functools.partial(_announce, "start sooner")
    plain: Callable[..., Any] = _module("plain").caller(
        function, signature, key, announce, check_bounds=mode == "checked"
    )
    return plain


def _module(name: str) -> Any:
    return importlib.import_module(f"{__name__}.{name}")


def _announce(gain: str) -> None:
    global _has_announced
    if _has_announced:
        return
    _has_announced = True
    if cache.can_write(folder := cache_folder()):
        log.info("compiling for this machine; later runs %s", gain)
    else:
        log.info(
            "compiling for this machine, and the cache %s cannot be written; "
            "set RIP_CACHE_DIR to a folder that only you can write to",
            folder,
        )


def holds_spent_compiler() -> bool:
    """Whether a fresh process would run the same kernels without numba, and in far less memory."""
    needs_numba = f"{__name__}.plain" in sys.modules
    return _has_announced and not needs_numba and cache.writable_folder() is not None


def _sources(function: Callable[..., Any]) -> Iterator[object]:
    """All that a function's code depends on."""
    yield cache.source_digest(function.__code__.co_filename)
    for value in used_globals(function).values():
        if hasattr(value, "in_kernels"):
            yield from _sources(value)
        elif isinstance(value, int | float | tuple | np.generic):
            yield value


@functools.cache
def _toolchain() -> tuple[object, ...]:
    """The compiler's versions and the processor, found without importing the compiler."""
    files = [os.path.join(os.path.dirname(__file__), f) for f in ("build.py", "vector_forms.py")]
    for package in ("numba", "llvmlite"):
        spec = importlib.util.find_spec(package)
        files.append(os.path.join(os.path.dirname((spec and spec.origin) or ""), "_version.py"))
    return sys.version, _processor(), *map(cache.source_digest, files)


def _processor() -> object:
    if found := system.processor():
        return found
    import llvmlite.binding as llvm

    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def _address(array: np.ndarray[Any, Any]) -> int:
    if array.flags.writeable and array.size:  # five times quicker than the usual way below
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    return array.ctypes.data


def _caller(address: int, signature: Signature) -> Callable[..., int]:
    """Call by numba's own convention, which `build.object_code` has checked."""
    types: list[Any] = [ctypes.c_void_p, ctypes.c_void_p]
    for name, dimensions in signature:
        if dimensions:
            types += [ctypes.c_int64] * (5 + 2 * dimensions)
        else:
            types.append(ctypes.c_double if name == "float" else ctypes.c_int64)
    native = ctypes.CFUNCTYPE(ctypes.c_int32, *types)(address)

    def call(*args: Any) -> int:
        result, exception = ctypes.c_int64(), ctypes.c_void_p()
        words: list[Any] = [ctypes.byref(result), ctypes.byref(exception)]
        for value in args:
            if isinstance(value, np.ndarray):
                words += (0, 0, value.size, value.itemsize, _address(value))
                words += value.shape + value.strides
            else:
                words.append(value)
        if native(*words) not in (0, -2):  # -2 is numba's "returned None"
            raise RuntimeError("a kernel failed; RIP_KERNELS=checked shows where")
        return result.value

    return call
