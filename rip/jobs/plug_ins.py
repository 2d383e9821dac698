"""Back ends in other packages: finds them and their profiles, and names them when they fail.

Reading entry points is slow, so callers come here only for a name that is not built in.
"""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import os
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rip.jobs.driver import FEED, SCREENING, Driver, Match, Option
from rip.model.resolution import Resolution
from rip.support.errors import RipError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoints

    from rip.model.printed_page import PrintedPage

ENTRY_POINT_GROUP = "rip.devices"
# A bare class may list these by name as its `options`, and reads them in `job.printer`.
_NAMED_OPTIONS = (
    FEED,
    SCREENING,
    Option.choice("direction", ("uni", "bi"), "print one way or both ways", "uni"),
    Option.integer("ps_level", 2, 3, "the language level", 2),
    Option.boolean("accurate_screens", "ask the printer for AccurateScreens"),
    Option.integer("darkness", 0, 30, "the head's heat"),
    Option.integer("speed", 1, 14, "inches a second"),
    Option.choice("tracking", ("gap", "mark", "continuous"), "how labels are separated"),
    Option.choice("cut", ("page", "job", "none"), "when to cut", "page"),
)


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


def _load(name: str) -> Any:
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


def load_driver(name: str) -> Driver:
    """Its record, with what it calls wrapped so that a failure is reported as the plug-in's."""
    found = _load(name)
    driver = found if isinstance(found, Driver) else _record_of(name, found)
    with blaming(name, "does not load", "reinstall it, or tell its authors"):
        backend, status = driver.load_encoder(), driver.load_status()

    def sniff(head: bytes, tail: bytes) -> Match:
        with blaming(name, "failed in sniff"):
            return Match(driver.sniff(head, tail)) if driver.sniff else Match.NO

    def read_pages(job: bytes, profile: Any) -> Iterator[PrintedPage]:
        with blaming(name, "failed in its reader"):
            for page in driver.read_pages(job, profile):
                yield page._replace(dpi=Resolution(*page.dpi))

    return dataclasses.replace(
        driver,
        name=name,
        encoder=backend,
        sniff=sniff,
        reader=read_pages if driver.reader else None,
        status=status,
    )


def _record_of(name: str, backend: Any) -> Driver:
    """For a plug-in that is only a class."""
    listed = getattr(backend, "options", ())
    return Driver(
        name=name,
        language=name,
        encoder=backend,
        profile=getattr(backend, "profile", f"generic-{name}"),
        suffixes=(getattr(backend, "suffix", ".prn"),),
        options=tuple(option for option in _NAMED_OPTIONS if option.name in listed),
    )


def profile_file(name: str) -> Path | None:
    """The profile that a plug-in ships, if it does."""
    path = Path(getattr(_load(name), "profile", ""))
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
