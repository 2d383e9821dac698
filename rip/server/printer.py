"""The printer that is served: what it is, and the defaults that jobs start from."""

import contextlib
import time
from collections.abc import Mapping
from typing import Any

from rip.jobs.attributes.ipp import ipp_options
from rip.jobs.attributes.translation import Translation
from rip.jobs.job import Job, settle_job
from rip.server.options import ServerOptions
from rip.server.spool.store import Store
from rip.server.template import Choice, job_template
from rip.support import ipp
from rip.support.errors import UsageError

PRINTER_PATH = "/ipp/print"
ICON_SIZES = (48, 128, 512)
CHANGEABLE = (
    "media",
    "media-source",
    "sides",
    "print-color-mode",
    "print-quality",
    "print-scaling",
)
_IDENTIFY_SECONDS = 30


class Printer:
    """Its defaults are the command line's job options, under the changes made on the web page."""

    def __init__(
        self, job: Job, flags: Mapping[str, Any], options: ServerOptions, store: Store
    ) -> None:
        self.profile, self.location = job.profile, options.location
        self.model = (job.profile.description or job.profile.name)[:127]
        was_asked = bool(job.profile.table)  # of the printer, so its name is only a key
        usual_name = self.model if was_asked else job.profile.name.replace("-", " ")
        self.name = options.name or usual_name[:63]
        self.uuid: str = store.setting("uuid")
        self.host_name = f"rip-{self.uuid[:8]}.local"  # the machine's own may be Avahi's to answer
        self.secure = bool(options.certificate)
        self._store, self._device = store, job.device
        self._flags = {k: v for k, v in flags.items() if k not in ("device", "profile")}
        if "media" in flags:  # as it was settled: a roll's is cut to the head's width
            self._flags["media"] = job.page.media
        self._flag_defaults = {name: str(c.default) for name, c in job_template(job).items()}
        self._identified = (0.0, "")
        self._apply({})
        # A change lapses once the command line asks for something else than it did then.
        saved = store.setting("defaults") or {}
        kept = {n: v for n, (v, before) in saved.items() if self._flag_defaults.get(n) == before}
        with contextlib.suppress(UsageError):  # it may be another printer now
            self._apply(kept)

    def change_defaults(self, chosen: Mapping[str, str]) -> None:
        """By IPP's names and values. Raises UsageError, or `StoreFull`."""
        for name in chosen.keys() - CHANGEABLE:
            raise UsageError(f"the default for {name} cannot be changed here; use the command line")
        before = self._changes
        self._apply(
            {n: v for n, v in (before | dict(chosen)).items() if v != self._flag_defaults[n]}
        )
        try:
            saved = {name: [v, self._flag_defaults[name]] for name, v in self._changes.items()}
            self._store.save_setting("defaults", saved)
        except BaseException:
            self._apply(before)
            raise

    def _apply(self, changes: dict[str, str]) -> None:
        translated = ipp_options(self.profile, changes, self._flags)
        for reason in translated.ignored.values():
            raise UsageError(reason)
        self.usual_job = self.settle(translated.options)
        self.template: dict[str, Choice] = job_template(self.usual_job)
        self._changes, self._defaults = changes, translated.options
        self.configured_at = time.time()

    def translate(
        self, attributes: ipp.Attributes, raster: bool = False, pdf: bool = False
    ) -> Translation:
        return ipp_options(
            self.profile, _as_words(attributes), self._defaults, raster=raster, pdf=pdf
        )

    def settle(self, options: Mapping[str, Any], title: str = "") -> Job:
        asked = {name: value for name, value in options.items() if value is not None}
        return settle_job(self._device, self.profile, asked, title)

    def identify(self, message: str) -> None:
        self._identified = (time.monotonic() + _IDENTIFY_SECONDS, message)

    @property
    def notice(self) -> str:
        """What Identify-Printer has lately asked to display."""
        until, message = self._identified
        return message if time.monotonic() < until else ""


def _as_words(attributes: ipp.Attributes) -> dict[str, list[object]]:
    def word(value: ipp.Value) -> object:
        if value.tag == ipp.Tag.COLLECTION:
            return _as_words(value.data)
        return value.data if isinstance(value.data, int) else str(value.data)

    return {
        name: [word(value) for value in values if value.data is not None]
        for name, values in attributes.items()
    }
