"""Asks a served printer how it is and what it is, and tells its `Printer`."""

import dataclasses
import logging

from rip.model.status import Status
from rip.options.remedies import explain
from rip.pipeline.destination import printer_for
from rip.pipeline.job_setup import make_job
from rip.server.printer import Printer
from rip.support.errors import RipError, StoppedError
from rip.transport import is_ipp
from rip.transport import printer as transport

_TIMEOUT_SECONDS = 86400  # where the URI gives none: a tray may stay empty overnight
_OFFLINE = Status("stopped", ("offline",))

log = logging.getLogger("rip")


class Monitor:
    """For the printer's own thread."""

    def __init__(self, printer: Printer) -> None:
        self._printer, self._settled_at = printer, 0.0

    def link(self) -> transport.Printer:
        return printer_for(self._printer.record.to, self._printer.job, _TIMEOUT_SECONDS)

    def identify(self) -> None:
        """Before the first job: learn what only the printer can say of its profile."""
        printer, record = self._printer, self._printer.record
        is_new = self._settled_at != printer.configured_at and not printer.profile.table
        if not (is_new and (is_ipp(record.to) or printer.job.is_assumed)):
            return
        self.hear(status := self.link().status())
        if status.state == "stopped":
            raise StoppedError(status=status)
        options = dict(record.options)
        if "profile" in options:
            options["profile"] = str(printer.profile.path)
        job = make_job(options, "", record.to)
        if is_ipp(record.to) and job.profile.duplex:  # any client may ask for two sides
            both = make_job(options | {"duplex": "long"}, "", record.to)
            job = dataclasses.replace(job, profile=both.profile)
        printer.adjust(record, job)
        self._settled_at = printer.configured_at

    def read_status(self, probes: bool = False) -> None:
        """If it `probes`, even a printer that tells nothing is connected to, to see if it is on."""
        try:
            self.hear(self.link().status(probe=probes or self._printer.status == _OFFLINE))
        except RipError as error:
            self.hear_failure(error)
        except Exception as error:  # as in an outside driver, which must not end the others
            log.error("%s%s", self._printer.log_prefix, explain(error))
            self.hear(Status())

    def hear(self, status: Status) -> None:
        if "connecting-to-device" in status.reasons:
            cause = "cannot reach the printer, or it is busy with another's job"
            self._printer.report(_OFFLINE, f"{cause}; check that it is on")
        elif "timed-out" in status.reasons and status.state != "stopped":
            self.hear(status._replace(state="stopped"))
        else:  # not every answer tells of supplies or the roll
            known = self._printer.status
            supplies, media = status.supplies or known.supplies, status.media or known.media
            self._printer.report(status._replace(supplies=supplies, media=media))

    def hear_failure(self, error: RipError) -> None:
        if status := getattr(error, "status", None):
            self.hear(status)
        else:
            self._printer.report(_OFFLINE, str(error))
