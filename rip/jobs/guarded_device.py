"""Makes a plug-in's record, wrapped so that its failures are reported as its own."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

from rip.jobs.device import Device
from rip.jobs.driver import FEED, SCREENING, Driver, Match, Option
from rip.jobs.plug_ins import blaming, load
from rip.model.resolution import Resolution

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.jobs.profile import Profile
    from rip.model.printed_page import PrintedPage
    from rip.transport.output import Output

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


def load_guarded(name: str) -> Driver:
    found = load(name)
    driver = found if isinstance(found, Driver) else _record_of(name, found)
    with blaming(name, "does not load", "reinstall it, or tell its authors"):
        backend, status = driver.load_encoder(), driver.load_status()

    def sniff(head: bytes, tail: bytes) -> Match:
        with blaming(name, "failed in sniff"):
            return Match(driver.sniff(head, tail)) if driver.sniff else Match.NO

    def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
        with blaming(name, "failed in its reader"):
            for page in driver.read_pages(job, profile):
                yield page._replace(dpi=Resolution(*page.dpi))

    members = {"_name": name, "_backend": backend, "Model": getattr(backend, "Model", None)}
    return dataclasses.replace(
        driver,
        name=name,
        encoder=type(name, (_Guarded,), members),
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


class _Guarded:
    """Passes everything on to a plug-in, with `Device`'s defaults for what that leaves out."""

    _name: ClassVar[str]
    _backend: ClassVar[Any]

    def __init__(self, job: Job, model: Any, output: Output) -> None:
        printer = copy.copy(job.printer)
        vars(printer).update({**job.options, **vars(job.printer)})
        with blaming(self._name, "failed in __init__"):
            self._device = type(self)._backend(
                dataclasses.replace(job, printer=printer), model, output
            )

    def __getattr__(self, member: str) -> Any:
        default = getattr(Device, member)
        if not callable(default):
            return getattr(self._device, member, default)

        def call(*arguments: Any) -> Any:
            with blaming(self._name, f"failed in {member}"):
                if member != "write_band" and not hasattr(self._device, member):
                    return default(self._device, *arguments)
                return getattr(self._device, member)(*arguments)

        return call
