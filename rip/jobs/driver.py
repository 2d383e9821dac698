"""The record in which a printer language tells the core all that it needs to know of it.

Every record is read for `--help`, so the module that holds one imports nothing heavy. It names
its other parts as `module:name`, and each is imported when it is first needed.
"""

from __future__ import annotations

import enum
import importlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from rip.model.raster_format import RasterFormat
from rip.support import parsers
from rip.support.checked_fields import Setting
from rip.support.records import record

if TYPE_CHECKING:
    from rip.model.printed_page import PrintedPage
    from rip.model.status import StatusQuery
    from rip.model.ticket import TicketReader

SNIFF_BYTES = 1 << 16


class Match(enum.IntEnum):
    """How much some bytes look like a job in a language."""

    NO = 0
    POSSIBLE = 1  # the commands are shared with other languages, or with text files
    LIKELY = 2
    CERTAIN = 3  # a ready job, which is never taken for text


class Option(NamedTuple):
    """An option of a driver's own. Drivers may share a name, each with its own range."""

    name: str
    default: Any
    setting: Setting
    label: str = ""  # of its menu in a print dialog, if not the name
    stands_alone: bool = False  # a job may have this and no input

    @classmethod
    def integer(
        cls, name: str, low: int, high: int, help: str, default: int | None = None, label: str = ""
    ) -> Option:
        return cls(
            name, default, Setting(parsers.integer(low, high), help, f"{low}..{high}"), label
        )

    @classmethod
    def choice(
        cls,
        name: str,
        words: tuple[str, ...],
        help: str,
        default: str | None = None,
        label: str = "",
    ) -> Option:
        metavar = "{" + ",".join(words) + "}"
        return cls(name, default, Setting(parsers.choice(*words), help, metavar), label)

    @classmethod
    def boolean(
        cls,
        name: str,
        help: str,
        default: bool | None = False,
        label: str = "",
        stands_alone: bool = False,
    ) -> Option:
        return cls(name, default, Setting(parsers.boolean, help, None), label, stands_alone)

    @classmethod
    def length(cls, name: str, help: str, default: float | None = None) -> Option:
        """Its value is in inches."""
        return cls(name, default, Setting(parsers.length, help, "LENGTH"))


# The pipeline obeys these two as well, so a driver that lists one finds it in `job.printer`.
FEED = Option.choice(
    "feed",
    ("sheet", "continuous", "roll"),
    "the paper is a sheet, continuous forms, or a roll",
    "sheet",
    "Paper Feed",
)
SCREENING = Option.choice(
    "screening", ("auto", "printer", "rip"), "who screens: rip, or the printer", "auto"
)
PIPELINE_OPTIONS = (FEED, SCREENING)


@record
class Driver:
    """One language. docs/extending.md describes the fields."""

    name: str  # the value of `--device`, and the name of its table in a profile
    language: str  # as people write it
    encoder: str | type  # a `Device`
    profile: str  # used when none is chosen: a name, or a file's path
    kind: str = "page"  # of printer: page, dot-matrix, label or receipt
    suffixes: tuple[str, ...] = (".prn",)  # the first is the default output file's
    mime_type: str = ""  # only one that printers know; otherwise a job is sent as raw bytes
    raster_formats: tuple[RasterFormat, ...] = (RasterFormat.DOTS,)
    options: tuple[Option, ...] = ()
    id_keywords: tuple[str, ...] = ()  # patterns for its names in an IEEE 1284 ID's CMD
    sniff: Callable[[bytes, bytes], Match] | None = None  # of a job's first and last bytes
    reader: str | Callable[[bytes, Any], Iterator[PrintedPage]] | None = None  # gets a profile
    status: str | StatusQuery | None = None
    end_mark: bytes = b""  # ends a job on a link that has no end of its own
    # For a ready job that is cancelled after so many bytes: what leaves the printer ready.
    break_off: Callable[[bytes, int], bytes] | None = None
    ticket: str | TicketReader | None = None  # what a finished job asks of an IPP printer
    # Profile keys from an IPP printer's description of itself, or None if it cannot serve that one.
    from_ipp: str | Callable[[Any], dict[str, Any] | None] | None = None
    ipp_rank: int = 0  # of the drivers that can serve an IPP printer, the lowest above 0 is taken
    # A built-in profile's device table as a user's profile inherits it, whose printer may be older.
    cautious_model: Callable[[dict[str, Any]], dict[str, Any]] | None = None
    packs_runs: bool = False  # its jobs are smaller where a row's bytes repeat

    @property
    def settings(self) -> dict[str, Setting]:
        return {option.name: option.setting for option in self.options}

    def load_encoder(self) -> Any:
        return _resolved(self.encoder)

    def read_pages(self, job: bytes, profile: object) -> Iterator[PrintedPage]:
        return cast("Iterator[PrintedPage]", _resolved(self.reader)(job, profile))

    def load_status(self) -> StatusQuery | None:
        return cast("StatusQuery | None", _resolved(self.status))

    def load_ticket(self) -> TicketReader | None:
        return cast("TicketReader | None", _resolved(self.ticket))

    def load_from_ipp(self) -> Callable[[Any], dict[str, Any] | None] | None:
        return cast("Callable[[Any], dict[str, Any] | None] | None", _resolved(self.from_ipp))


def _resolved(part: Any) -> Any:
    if not isinstance(part, str):
        return part
    module, _, name = part.partition(":")
    return getattr(importlib.import_module(module), name)
