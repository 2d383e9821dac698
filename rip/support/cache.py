"""Keeps what is slow to make: compiled kernels, screens, tone curves and colour tables.

A cache that is missing or damaged costs only time. Where it is read-only or open to other users,
a private folder among the temporary files stands in.
"""

from __future__ import annotations

import contextlib
import functools
import marshal
import os
from collections.abc import Callable, Iterator
from importlib.util import source_hash
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rip.support import system
from rip.support.user_folders import APPLICATION, cache_folder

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


def _read(folder: Path, name: str) -> bytes | None:
    """Entries hold machine code, so nobody but this user and root may have written them."""
    try:
        with open(folder / name, "rb") as file:
            if not all(map(system.is_private, (folder.stat(), os.fstat(file.fileno())))):
                return None
            digest, data = file.read(_DIGEST_BYTES), file.read()
    except OSError:
        return None
    return data if digest == source_hash(name.encode() + data) else None


@contextlib.contextmanager
def _staged(folder: Path, data: bytes) -> Iterator[Path]:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not system.is_private(folder.stat()):
        raise PermissionError
    staged = folder / f"{os.urandom(6).hex()}.part"
    try:
        with open(staged, "xb", opener=lambda path, flags: os.open(path, flags, 0o644)) as file:
            file.write(data)
        yield staged
    finally:
        staged.unlink(missing_ok=True)


def can_write(folder: Path) -> bool:
    """By trying, as permissions do not show a full disk."""
    with contextlib.suppress(OSError), _staged(folder, b"?"):
        return True
    return False


def writable_folder() -> Path | None:
    usual = cache_folder()
    return usual if can_write(usual) else system.private_temporary_folder(APPLICATION)


def load(kind: str, key: object) -> bytes | None:
    usual, name = cache_folder(), _name(kind, key)
    if (data := _read(usual, name)) is None and (folder := writable_folder()):
        return _read(folder, name)
    return data


def store(kind: str, key: object, data: bytes) -> None:
    name = _name(kind, key)
    if folder := writable_folder():
        entry = source_hash(name.encode() + data) + data
        with contextlib.suppress(OSError), _staged(folder, entry) as staged:
            os.replace(staged, folder / name)
            _evict_oldest(folder)


def _evict_oldest(folder: Path) -> None:
    ours = folder.glob("*-" + "[0-9a-f]" * 2 * _DIGEST_BYTES)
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
