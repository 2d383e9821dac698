"""The protocol that back ends keep."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

if TYPE_CHECKING:
    from collections.abc import Mapping

    from rip.jobs.job import Job
    from rip.model.pages import Band, Curve, Sheet
    from rip.model.typed_text import TypedPage, Typewriter
    from rip.transport.output import Output


class Device(Protocol):
    """A back end. It turns bands into a printer's bytes, and knows nothing of where they go.

    The calls are `start_job`, then `start_page`, `write_band`... and `end_page` for each side,
    then `end_job`. Each call writes whole commands, so a job can stop between any two. A class
    that inherits from this one needs only the methods that have work to do.
    """

    suffix: ClassVar[str] = ".prn"  # of the default output file, for a plug-in that has no `Driver`
    Model: ClassVar[type | None] = None  # a dataclass for the profile's table, if it has one
    options: ClassVar[tuple[str, ...]] = ()  # likewise, the options that it obeys
    makes_copies: bool = False  # it obeys `Sheet.copies`; otherwise pages are sent again
    screens_itself: bool = False  # it wants ink amounts, not dots

    def __init__(self, job: Job, model: Any, output: Output) -> None:
        """Raise UsageError for a job that cannot be done. Write nothing."""

    def take_curves(self, curves: Mapping[str, Curve]) -> None:
        """Before `start_job`, for a device that `screens_itself`: each ink's tone curve."""
        return

    def start_job(self) -> None:
        return

    def start_page(self, sheet: Sheet) -> None:
        return

    def write_band(self, band: Band) -> None: ...

    def end_page(self) -> None:
        return

    def end_job(self) -> None:
        return

    def abort(self) -> None:
        """The job stops early, perhaps within a page: eject it and leave the printer reset."""
        return


@runtime_checkable
class Typist(Protocol):
    """A back end whose printer has a font of its own. This is not yet open to outside ones."""

    @staticmethod
    def typewriter(model: Any, job: Job) -> Typewriter: ...

    def start_typed_page(self, sheet: Sheet, page: TypedPage) -> None:
        """In place of `start_page`. Bands follow only if the page also has lines to draw."""


class PageEncoder(Protocol):
    def encode(self, band: Band) -> bytes: ...

    def ending(self) -> bytes:
        """What would close the page's graphics here. Asking changes nothing."""


@runtime_checkable
class ParallelEncoding(Protocol):
    """Internal: a device whose pages can be encoded by the workers that render them.

    Bytes cost far less to pass between processes than bands do.
    """

    def page_encoder(self, sheet: Sheet) -> PageEncoder | None: ...

    def write_encoded(self, data: bytes, ending: bytes) -> None:
        """In place of `write_band`. The last `ending` is written when the page ends."""
