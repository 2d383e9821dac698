"""Compiles kernels. Where the loader works, only a run with a cold cache imports this and numba."""

import functools
import types
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.extending import register_jitable

from rip.support.compiled import Signature, used_globals
from rip.support.compiled.load import ENTRY
from rip.support.compiled.vector_forms import VECTOR_FORMS


def _options(check_bounds: bool) -> dict[str, Any]:
    # Without numba's runtime there is no reference counting, and nothing to link against.
    return {
        "error_model": "numpy",
        "boundscheck": check_bounds,
        "no_cfunc_wrapper": True,
        "_nrt": check_bounds,
    }


def _with_helpers(function: Callable[..., Any], check_bounds: bool) -> Any:
    """A copy of the function that calls the compiled forms of its `@inline` functions."""
    helpers = {
        name: _helper(value, check_bounds)
        for name, value in used_globals(function).items()
        if hasattr(value, "in_kernels")
    }
    return types.FunctionType(function.__code__, function.__globals__ | helpers)


@functools.cache
def _helper(function: Callable[..., Any], check_bounds: bool) -> Any:
    if function in VECTOR_FORMS:
        return VECTOR_FORMS[function]
    # Not `njit`, which would compile it again for each constant that it is called with.
    register = register_jitable(forceinline=True, **_options(check_bounds))
    return register(_with_helpers(function, check_bounds))


def jit(function: Callable[..., Any], check_bounds: bool = False, **options: bool) -> Any:
    return numba.njit(
        _with_helpers(function, check_bounds), nogil=True, **_options(check_bounds), **options
    )


def compile_module(function: Callable[..., Any], signature: Signature) -> tuple[Any, Any]:
    """The optimised LLVM module, with the kernel named ENTRY, and the machine that it is for."""
    arguments = tuple(
        numba.types.Array(numba.from_dtype(np.dtype(name)), dimensions, "C")
        if dimensions
        else (numba.float64 if name == "float" else numba.int64)
        for name, dimensions in signature
    )
    dispatcher = jit(function, no_cpython_wrapper=True)
    dispatcher.compile(arguments)
    result = dispatcher.overloads[arguments]
    module = llvm.parse_assembly(result.library.get_llvm_str())
    entry = module.get_function(result.fndesc.mangled_name)
    words = 2 + sum(5 + 2 * dimensions if dimensions else 1 for _, dimensions in signature)
    returns = result.signature.return_type
    if len(list(entry.arguments)) != words or returns not in (numba.int64, numba.none):
        raise TypeError("the kernel does not follow the calling convention that the loader knows")
    entry.name = ENTRY
    triple = llvm.get_process_triple()
    triple += "-elf" * ("windows" in triple)  # the loader's format, with Windows' way of calling
    machine = llvm.Target.from_triple(triple).create_target_machine(
        cpu=llvm.get_host_cpu_name(),
        features=llvm.get_host_cpu_features().flatten(),
        opt=3,
        reloc="static",
        codemodel="large",  # so that the code may lie anywhere, with plain 64-bit addresses
        jit=True,
    )
    return module, machine


def object_code(function: Callable[..., Any], signature: Signature) -> bytes:
    module, machine = compile_module(function, signature)
    return bytes(machine.emit_object(module))
