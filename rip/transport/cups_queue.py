"""cups://queue: a raw job, submitted only once it is whole, and followed until it is out."""

import contextlib
import re
import time
from typing import IO
from urllib.parse import unquote

from rip.model.status import Status
from rip.support.errors import CutOffError, RipError, UnreachableError, one_line
from rip.support.log import log
from rip.transport.address import Address
from rip.transport.cups_programs import is_queue_name, run_command
from rip.transport.link import SpoolingLink, Submission
from rip.transport.watch import Watch

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0
_LEAST_WAIT_SECONDS = 10.0  # a back end takes a while to start, and to say what is wrong
# CUPS's back ends say only in words that they cannot get through.
_NOT_THROUGH = r"(?m)^\t(The printer (may not exist|is (unreachable|not responding))|Waiting for).*"


def _alerts(listing: str) -> list[str]:
    found = re.search(r"^\s+Alerts: (.*)", listing, re.M)
    return [word for word in found[1].split() if word != "none"] if found else []


class QueueLink(SpoolingLink):
    def __init__(self, address: Address) -> None:
        address.query()
        self._queue, self._address = unquote(address.parts.netloc), address
        if not is_queue_name(self._queue) or address.parts.path.strip("/"):
            raise address.wrong("give a queue from `lpstat -e`, as in cups://office")
        self.name = f"the queue {self._queue}"

    def _run(self, *command: str, stdin: IO[bytes] | None = None) -> str:
        try:
            remedy = f"check that `lpstat -e` lists {self._queue}"
            return run_command(command, remedy, stdin, in_english=True)
        except RipError as error:
            raise UnreachableError(str(error)) from None

    def status(self) -> Status:
        """A queue keeps its printer's last fault until the next job, so that counts only in one."""
        try:
            listing = self._run("lpstat", "-l", "-p", self._queue)
        except UnreachableError:  # a queue that CUPS has only discovered is made by its first job
            if self._queue.lower() in self._run("lpstat", "-e").lower().split():
                return Status()
            raise
        state = listing.partition("\n")[0].removeprefix(f"printer {self._queue}")
        is_printing = "now printing" in state
        faults, warnings = ["paused"] * (" disabled since" in state), []
        if is_printing and re.search(_NOT_THROUGH, listing):
            faults.append("connecting-to-device")
        for alert in _alerts(listing):
            keyword = re.sub("-(error|warning|report)$", "", alert)
            holds_job = alert.endswith("-error") or keyword in ("connecting-to-device", "offline")
            if holds_job and is_printing:
                faults.append(keyword)
            elif not (alert.endswith("-report") or alert.startswith("cups-") or "." in alert):
                warnings.append(keyword)
        return Status.of(faults, warnings, is_printing) if listing else Status()

    def submit(self, document: IO[bytes], job: Submission, watch: Watch) -> None:
        title = one_line(job.title)[:60] or "rip"
        watch.sending(True)
        said = self._run(
            "lp", "-d", self._queue, "-n", "1", "-o", "raw", "-t", title, stdin=document
        )
        found = re.search(r"request id is (\S+)", said)
        if not (found and self._address.asks_status and self._address.waits_for_end):
            return
        try:
            self._follow(found[1], watch)
        except UnreachableError as error:
            raise CutOffError(f"{error}, and see whether job {found[1]} printed") from None
        except BaseException as error:
            if watch.is_cancelled or isinstance(error, KeyboardInterrupt):
                with contextlib.suppress(RipError):
                    self._run("cancel", found[1])
            raise

    def _entry(self, job: str, which: str) -> str:
        listing = self._run("lpstat", "-l", "-W", which, "-o", self._queue)
        found = re.search(rf"^{re.escape(job)}\s.*(\n\s.*)*", listing, re.M | re.I)
        return found[0] if found else ""

    def _follow(self, job: str, watch: Watch) -> None:
        pause, before, changed = _FIRST_PAUSE, "", time.monotonic()
        while entry := self._entry(job, "not-completed"):
            status = self.status()
            held = [a for a in _alerts(entry) if re.search("hold|held|stopped|errors", a)]
            if held and status.state != "stopped":
                status = Status.of(["other"], message=", ".join(held))
            watch.report(status)
            if watch.stopped_too_long:
                raise CutOffError(
                    f"{self.name} {one_line(status.cause)}; {status.remedy}, "
                    f"as job {job} is still in it",
                    status=status,
                )
            if entry != before or status.state == "stopped":
                before, changed = entry, time.monotonic()
            elif time.monotonic() - changed >= max(watch.timeout, _LEAST_WAIT_SECONDS):
                log.warning("job %s is still in %s; follow it with `lpstat -o`", job, self.name)
                return
            watch.sleep(pause)
            pause = min(1.5 * pause, _LONGEST_PAUSE)
        ends = _alerts(self._entry(job, "completed"))
        if bad := [end for end in ends if re.search("cancel|abort|errors", end)]:
            raise CutOffError(
                f"{self.name} gave up job {job} ({one_line(', '.join(bad))}); "
                "check the printer, and print what is missing"
            )


make_link = QueueLink
