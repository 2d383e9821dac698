"""Back ends in other packages: finds them and their profiles, and names them when they fail.

Reading entry points is slow, so callers come here only for a name that is not built in.
"""

from __future__ import annotations

import contextlib
import functools
import os
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rip.jobs.driver import Driver
from rip.support.errors import RipError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoints

ENTRY_POINT_GROUP = "rip.devices"


def _entry_points() -> EntryPoints:
    """They are read again only once a folder of packages has changed."""
    folders = [folder for folder in sys.path if os.path.isdir(folder)]
    return _read_entry_points(tuple((folder, os.stat(folder).st_mtime_ns) for folder in folders))


@functools.lru_cache(maxsize=1)
def _read_entry_points(folders: object) -> EntryPoints:
    from importlib.metadata import entry_points

    return entry_points(group=ENTRY_POINT_GROUP)


def names() -> list[str]:
    return sorted(_entry_points().names)


def package_of(name: str) -> str:
    """Such as `rip-dotcount 1.0`."""
    entry = _entry_points()[name]
    return f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module


def load(name: str) -> Any:
    with blaming(name, "does not load", "reinstall it, or tell its authors"):
        backend = _entry_points()[name].load()
        is_class = isinstance(getattr(backend, "suffix", ""), str) and callable(backend)
        if not (is_class or isinstance(backend, Driver)):
            raise TypeError("its entry point names no back end")
    profile = str(getattr(backend, "profile", ""))
    if os.path.isabs(profile) and not os.path.isfile(profile):
        raise RipError(
            f"the {name} plug-in ({package_of(name)}) lacks its profile {profile}; "
            "reinstall it, or ask its authors to ship that file"
        )
    return backend


def profile_file(name: str) -> Path | None:
    """The profile that a plug-in ships, if it does."""
    path = Path(getattr(load(name), "profile", ""))
    return path if path.is_file() else None


def profile_files() -> dict[str, Path]:
    """By their names. A broken plug-in is left out; `rip profiles` reports it."""
    found = {}
    for name in names():
        with contextlib.suppress(RipError):
            if path := profile_file(name):
                found[path.stem] = path
    return found


@contextlib.contextmanager
def blaming(name: str, failure: str, remedy: str = "report it to its authors") -> Iterator[None]:
    try:
        yield
    except (RipError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and _came_from_output(error):  # such as a full disk
            raise
        if os.environ.get("RIP_DEBUG"):
            traceback.print_exc()
        cause = f"{type(error).__name__}: {error}"
        raise RipError(
            f"the {name} plug-in ({package_of(name)}) {failure} ({cause}); {remedy}"
        ) from error


def _came_from_output(error: Exception) -> bool:
    frames = traceback.walk_tb(error.__traceback__)
    return any(frame.f_globals.get("__name__") == "rip.transport.output" for frame, _ in frames)
