"""cups://queue: a raw job, submitted only once it is whole, and followed until it is out."""

import re
from typing import IO
from urllib.parse import unquote

from rip.model.status import Status
from rip.support.errors import RipError, UnreachableError
from rip.support.system import IS_WINDOWS
from rip.transport.address import Address
from rip.transport.cups_programs import is_queue_name, run_command
from rip.transport.queues import Pending, QueueLink
from rip.transport.watch import Watch

# CUPS's back ends say only in words that they cannot get through.
_NOT_THROUGH = r"(?m)^\t(The printer (may not exist|is (unreachable|not responding))|Waiting for).*"


def _alerts(listing: str) -> list[str]:
    found = re.search(r"^\s+Alerts: (.*)", listing, re.M)
    return [word for word in found[1].split() if word != "none"] if found else []


class CupsLink(QueueLink):
    where_to_look = "follow it with `lpstat -o`"

    def __init__(self, address: Address) -> None:
        super().__init__(address, unquote(address.parts.netloc))
        if IS_WINDOWS:
            raise address.wrong("Windows has no CUPS, so give windows://NAME from `rip devices`")
        if not is_queue_name(self._queue) or address.parts.path.strip("/"):
            raise address.wrong("give a queue from `lpstat -e`, as in cups://office")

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

    def hand_in(self, document: IO[bytes], title: str, watch: Watch) -> str | None:
        said = self._run(
            "lp", "-d", self._queue, "-n", "1", "-o", "raw", "-t", title, stdin=document
        )
        return found[1] if (found := re.search(r"request id is (\S+)", said)) else None

    def cancel(self, job: str) -> None:
        self._run("cancel", job)

    def _entry(self, job: str, which: str) -> str:
        listing = self._run("lpstat", "-l", "-W", which, "-o", self._queue)
        found = re.search(rf"^{re.escape(job)}\s.*(\n\s.*)*", listing, re.M | re.I)
        return found[0] if found else ""

    def look_at(self, job: str) -> Pending | None:
        if entry := self._entry(job, "not-completed"):
            status = self.status()
            held = [a for a in _alerts(entry) if re.search("hold|held|stopped|errors", a)]
            if held and status.state != "stopped":
                status = Status.of(["other"], message=", ".join(held))
            return Pending(status, entry)
        ends = _alerts(self._entry(job, "completed"))
        if bad := [end for end in ends if re.search("cancel|abort|errors", end)]:
            raise self.given_up(job, ", ".join(bad))
        return None


make_link = CupsLink
