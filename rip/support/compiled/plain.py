"""Runs a kernel as an ordinary numba function, which works wherever numba does."""

import logging
import pickle
from collections.abc import Callable
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from rip.support import cache
from rip.support.compiled import Signature, build

log = logging.getLogger("rip")


class _Entries(NullCache):  # type: ignore[misc]
    """What numba would cache, kept in our cache under our key.

    Its own files would lie beside the source, unchecked, and outlive a change to a helper.
    """

    def __init__(self, key: object, on_miss: Callable[[], None]) -> None:
        self._key, self._on_miss = key, on_miss

    def load_overload(self, types: Any, context: Any) -> Any:
        if data := cache.load("numba", (self._key, str(types))):
            try:
                context.refresh()
                return CompileResult._rebuild(context, *pickle.loads(data))
            except Exception as error:  # these are numba's own workings, and it can compile again
                log.debug("numba cannot load its code: %r", error)
        self._on_miss()
        return None

    def save_overload(self, types: Any, result: Any) -> None:
        try:
            if not result.library.has_dynamic_globals:
                cache.store("numba", (self._key, str(types)), dumps(result._reduce()))
        except Exception as error:
            log.debug("numba cannot save its code: %r", error)


def caller(
    function: Callable[..., Any],
    signature: Signature,
    key: object,
    on_miss: Callable[[], None],
    check_bounds: bool,
) -> Callable[..., Any]:
    dispatcher = build.jit(function, check_bounds)
    dispatcher._cache = _Entries((key, check_bounds), on_miss)
    # As in the fast path, so that a numpy scalar does not change the width of the arithmetic.
    casts = [None if rank else float if name == "float" else int for name, rank in signature]

    def call(*args: Any) -> Any:
        return dispatcher(*(cast(x) if cast else x for cast, x in zip(casts, args, strict=True)))

    return call
