"""A printer that is served: what it is, how it is, its queue, and the defaults of its jobs."""

import contextlib
import dataclasses
import logging
import time
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from rip.jobs.attributes.ipp import ipp_options
from rip.jobs.attributes.paper import tray_keywords
from rip.jobs.attributes.translation import Translation
from rip.jobs.job import Job, settle_job
from rip.jobs.profile import Profile
from rip.jobs.rolls import with_roll
from rip.model.status import Status
from rip.server import formats
from rip.server.printer_record import CHANGEABLE, PrinterRecord
from rip.server.spool.queue import Queue
from rip.server.template import Choice, job_template
from rip.support import ipp
from rip.support.errors import UsageError, one_line
from rip.support.ipp import PrinterState

PRINTER_PATH = "/ipp/print"
ICON_SIZES = (48, 128, 512)
_IDENTIFY_SECONDS = 30

log = logging.getLogger("rip")


class Printer:
    """Its defaults are its job options, under those that were saved on the web page."""

    def __init__(self, record: PrinterRecord, job: Job, queue: Queue, uuid: str) -> None:
        self.record, self.queue, self.uuid = record, queue, uuid
        self.status, self.trouble, self.status_at = Status(), "", time.time()
        self.raw_port: int | None = None  # once it is open
        self.raw_port_fault = ""  # or why it is not
        self._identified = (0.0, "")
        self.configure(record, job)

    def configure(self, record: PrinterRecord, job: Job) -> None:
        """`job` is what the record's options come to. A job that has not begun starts again."""
        with self.queue.changing():
            if record.to != self.record.to:
                self.report(Status())
            self.record, self.configured_at = record, time.time()
            self.queue.log_prefix = f"{record.name}: " * bool(record.name)
            self._lay_defaults(job)

    def adjust(self, record: PrinterRecord, job: Job) -> None:
        """To what the printer itself has said, unless its record has changed meanwhile."""
        with self.queue.changing():
            if record is self.record:
                self._lay_defaults(job)

    def _lay_defaults(self, job: Job) -> None:
        record = self.record
        own = {k: v for k, v in record.options.items() if k not in ("device", "profile")}
        if "media" in own:  # as it was settled: a roll's is cut to the head's width
            own["media"] = job.page.media
        try:
            defaults = _with_saved(job.profile, own, record.defaults)
            usual = _settle(job, defaults, "")
        except UsageError:  # it may be another printer now
            self.record = dataclasses.replace(record, defaults={})
            defaults = _with_saved(job.profile, own, {})
            usual = _settle(job, defaults, "")
        # Clients are shown the loaded roll even where the defaults name another.
        for job_on_roll in (usual, dataclasses.replace(usual, given=frozenset())):
            with contextlib.suppress(UsageError):  # each job says so
                usual = with_roll(job_on_roll, self.status.media)
                break
        self.job, self.usual_job, self.profile = job, usual, job.profile
        self.template: dict[str, Choice] = job_template(usual)
        self._own, self._defaults = own, defaults

    # What it is.

    @property
    def model(self) -> str:
        return (self.profile.description or self.profile.name)[:127]

    @property
    def name(self) -> str:
        """As print dialogs show it."""
        was_asked = bool(self.profile.table)  # of the printer, so its name is only a key
        usual = self.model if was_asked else self.profile.name.replace("-", " ")
        return self.record.description or self.record.name or usual[:63]

    @property
    def has_color(self) -> bool:
        """Dialogs then start in colour. Black and red need their own roll, so they count only
        where they are the default."""
        return "cmyk" in self.profile.colors or self.usual_job.inks != "k"

    @property
    def location(self) -> str:
        """Within IPP's limit."""
        return one_line(self.record.location).encode()[:127].decode(errors="ignore")

    @property
    def path(self) -> str:
        return f"{PRINTER_PATH}/{quote(self.record.name)}".rstrip("/")

    @property
    def page_path(self) -> str:
        return f"/?printer={quote(self.record.name)}" if self.record.name else "/"

    @property
    def log_prefix(self) -> str:
        return self.queue.log_prefix

    @property
    def formats(self) -> tuple[str, ...]:
        ready = formats.ready_formats(self.job.driver) if self.record.takes_ready_jobs else ()
        return (*formats.FORMATS, *ready)

    # How it is.

    def report(self, status: Status, trouble: str = "") -> None:
        """`trouble` is the cause and remedy, where the status does not word them well enough."""
        if status.state == "stopped":
            trouble = trouble or f"the printer {status.cause}; {status.remedy}"
        if (status.state, status.reasons) != (self.status.state, self.status.reasons):
            self.status_at = time.time()
        if trouble and trouble != self.trouble and self.queue.has_work:
            log.info("%swaiting: %s", self.log_prefix, trouble)
        has_other_roll = status.media and status.media != self.status.media
        self.status, self.trouble = status, trouble
        if has_other_roll:
            self.adjust(self.record, self.job)

    @property
    def state(self) -> PrinterState:
        if self.trouble:
            return PrinterState.STOPPED
        return PrinterState.PROCESSING if self.queue.has_work else PrinterState.IDLE

    def identify(self, message: str) -> None:
        self._identified = (time.monotonic() + _IDENTIFY_SECONDS, message)

    @property
    def notice(self) -> str:
        """What Identify-Printer has lately asked to display."""
        until, message = self._identified
        return message if time.monotonic() < until else ""

    # Its defaults.

    def own_default(self, name: str) -> str:
        """One of `CHANGEABLE`, as it would be had none been saved."""
        choice = job_template(self.job).get(name)
        return str(choice.default if choice else self._own.get(CHANGEABLE[name], "")).lower()

    def had_default(self, name: str, value: str) -> bool:
        if name == "media-source":  # an earlier release saved the profile's own name for it
            value = tray_keywords(self.profile).get(value, value)
        return name in CHANGEABLE and self.own_default(name) == value

    def defaults_with(self, chosen: Mapping[str, str]) -> dict[str, str]:
        """What is to be saved for these choices. Raises UsageError."""
        for name in chosen.keys() - CHANGEABLE:
            raise UsageError(f"the default for {name} cannot be changed here; use the command line")
        # A form sends every field, and an untouched one must not undo an option that it cannot
        # show, such as a scale of 50 %. Paper always counts: unset, it follows each document.
        saved = self.record.defaults | {
            name: value
            for name, value in chosen.items()
            if name in ("media", *self.record.defaults) or value != self.own_default(name)
        }
        _settle(self.job, _with_saved(self.profile, self._own, saved), "")
        return saved

    def translate(
        self, attributes: ipp.Attributes, raster: bool = False, pdf: bool = False
    ) -> Translation:
        return ipp_options(
            self.profile, _as_words(attributes), self._defaults, raster=raster, pdf=pdf
        )

    def settle(self, options: Mapping[str, Any], title: str = "") -> Job:
        return _settle(self.job, options, title)


def _settle(usual: Job, options: Mapping[str, Any], title: str) -> Job:
    asked = {name: value for name, value in options.items() if value is not None}
    return settle_job(usual.device, usual.profile, asked, title)


def _with_saved(
    profile: Profile, options: Mapping[str, Any], saved: Mapping[str, str]
) -> dict[str, Any]:
    translated = ipp_options(profile, saved, options)
    for reason in translated.ignored.values():
        raise UsageError(reason)
    return translated.options


def _as_words(attributes: ipp.Attributes) -> dict[str, list[object]]:
    def word(value: ipp.Value) -> object:
        if value.tag == ipp.Tag.COLLECTION:
            return _as_words(value.data)
        return value.data if isinstance(value.data, int) else str(value.data)

    return {
        name: [word(value) for value in values if value.data is not None]
        for name, values in attributes.items()
    }
