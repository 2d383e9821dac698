"""Keeps what is slow to make: compiled kernels, screens, tone curves and colour tables.

A cache that is missing, damaged, read-only or open to other users costs only time.
"""

from __future__ import annotations

import contextlib
import functools
import marshal
import os
import stat
from collections.abc import Callable
from importlib.util import source_hash
from typing import TYPE_CHECKING, Any

from rip.support.user_folders import cache_folder

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_BYTES = 256 << 20
_DIGEST_BYTES = 8


@functools.cache
def source_digest(path: str) -> str:
    """For a key: changes whenever the file does."""
    with open(path, "rb") as file:
        return source_hash(file.read()).hex()


def _name(kind: str, key: object) -> str:
    return f"{kind}-{source_hash(repr(key).encode()).hex()}"


def _is_private(found: os.stat_result) -> bool:
    """Entries hold machine code, so nobody but this user and root may have written them."""
    if not hasattr(os, "geteuid"):
        return True
    return found.st_uid in (0, os.geteuid()) and not found.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def load(kind: str, key: object) -> bytes | None:
    folder, name = cache_folder(), _name(kind, key)
    try:
        if not _is_private(folder.stat()):
            return None
        with open(folder / name, "rb") as file:
            if not _is_private(os.fstat(file.fileno())):
                return None
            digest, data = file.read(_DIGEST_BYTES), file.read()
    except OSError:
        return None
    return data if digest == source_hash(name.encode() + data) else None


def store(kind: str, key: object, data: bytes) -> None:
    folder, name = cache_folder(), _name(kind, key)
    staged = folder / f"{name}.{os.urandom(4).hex()}.part"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if _is_private(folder.stat()):
            with open(staged, "xb", opener=lambda path, flags: os.open(path, flags, 0o644)) as file:
                file.write(source_hash(name.encode() + data) + data)
            os.replace(staged, folder / name)
            _evict_oldest()
    except OSError:
        pass
    finally:
        with contextlib.suppress(OSError):
            staged.unlink()


def _evict_oldest() -> None:
    ours = cache_folder().glob("*-" + "[0-9a-f]" * 2 * _DIGEST_BYTES)
    kept = 0
    for found, path in sorted(((p.stat(), p) for p in ours), key=lambda e: -e[0].st_mtime):
        kept += found.st_size
        if kept > MAX_BYTES:
            path.unlink()


def cached_array(kind: str, key: object, build: Callable[[], NDArray[Any]]) -> NDArray[Any]:
    """A read-only array. The `repr` of `key` must hold all that it depends on, code included."""
    import numpy as np

    data = load(kind, key)
    if data is None:
        array = build()
        data = marshal.dumps((array.dtype.str, array.shape, array.tobytes()))
        store(kind, key, data)
    dtype, shape, content = marshal.loads(data)
    return np.frombuffer(content, dtype).reshape(shape)
