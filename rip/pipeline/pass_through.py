"""An input that is already a printer's job goes untouched to a printer of its language."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rip.jobs import registry
from rip.jobs.driver import SNIFF_BYTES, Driver, Match
from rip.model import device_id as ids
from rip.model.pages import Progress
from rip.support.errors import InputError, UsageError
from rip.support.log import log
from rip.support.spelling import flag
from rip.support.text_files import marked_encoding

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.transport.output import Output

_HONOURED = {"copies", "collate", "title", "workers", "input_format"}
_OF_THE_PRINTER = {"media", "dpi", "color", "quality", "crop"}  # queues give these to every job


class ReadyJob(NamedTuple):
    path: str
    name: str

    def close(self) -> None:
        """It stands among a job's documents, but holds nothing open."""


def recognise(job: Job, may_pass: bool, path: str, name: str, is_binary: bool) -> ReadyJob | None:
    """The file as a ready job, if it is one. Raises InputError if this printer cannot take it.

    Unless it `is_binary`, as only a printer's job is, it may as well be text.
    """
    if not is_binary and "text" in job.given and job.source.text != "auto":
        return None
    head, tail = _ends(path)
    # Of the plug-ins, which are slow to find, only the job's own is asked. It also wins a tie.
    drivers = [job.driver, *registry.built_in_drivers()]
    if not (driver := _language(drivers, head, tail, name, is_binary)):
        return None
    is_printers = driver.name == job.device and not job.is_assumed
    if may_pass and (is_printers or ids.speaks(job.device_id, driver.id_keywords)):
        return ReadyJob(path, name)
    cause = f"{name} is already a printer's job, in {driver.language}"
    remedies = ["`rip send` delivers it as it is"]
    if may_pass and job.device != registry.FILE_DEVICE:
        cause += ", and no printer is chosen" if job.is_assumed else f", not {job.driver.language}"
        remedies = [f"print it on such a printer with {flag('device', driver.name)} or `rip send`"]
    remedies += ["`rip preview` shows its graphics"] * bool(driver.reader)
    remedies += [f"{flag('text', 'graphics')} prints its source"] * (
        not is_binary and b"\0" not in head
    )
    raise InputError(f"{cause}; {'; '.join(remedies)}")


def language_of(path: str, name: str, is_binary: bool) -> Driver | None:
    """The driver of a ready job, whatever the printer."""
    return _language(list(registry.all_drivers()), *_ends(path), name, is_binary)


def _ends(path: str) -> tuple[bytes, bytes]:
    with open(path, "rb") as file:
        head = file.read(SNIFF_BYTES)
        file.seek(max(0, os.fstat(file.fileno()).st_size - SNIFF_BYTES))
        return head, file.read()


def _language(
    drivers: Sequence[Driver], head: bytes, tail: bytes, name: str, is_binary: bool
) -> Driver | None:
    """Raises InputError for a job that its printer would swallow without printing."""

    def best(repair: Callable[[bytes], bytes] = bytes) -> tuple[Driver, Match]:
        ends = repair(head), repair(tail)
        found = [(d, d.sniff(*ends)) for d in drivers if d.sniff and d.kind != "file"]
        return max(found, key=lambda pair: pair[1])

    def refuse_if_certain(repair: Callable[[bytes], bytes], fault: str, remedy: str) -> None:
        driver, match = best(repair)
        if match == Match.CERTAIN:
            raise InputError(
                f"{name} is a job in {driver.language}, saved {fault} that printers do not read; "
                f"save it {remedy}"
            )

    if (encoding := marked_encoding(head) or "utf-8").startswith(("utf-16", "utf-32")):
        refuse_if_certain(
            lambda end: end.decode(encoding, "ignore").lstrip("\ufeff").encode(),
            *("in an encoding", "as UTF-8"),
        )
    driver, match = best()
    if match == Match.CERTAIN or (is_binary and match):
        return driver
    if b"\n" not in head:
        refuse_if_certain(
            lambda end: end.replace(b"\r", b"\n"), "with line ends", "with line feeds"
        )
    if match == Match.LIKELY and driver.kind == "label":
        raise InputError(
            f"{name} starts as a job in {driver.language}, but never prints a label, so it may be "
            f"cut off; fetch it again; `rip send` delivers it as it is; "
            f"{flag('text', 'graphics')} prints its source"
        )
    return None


def ready_jobs(documents: Sequence[object]) -> list[ReadyJob]:
    """All of the documents, or none."""
    ready = [document for document in documents if isinstance(document, ReadyJob)]
    if ready and len(ready) < len(documents):
        raise UsageError(f"{ready[0].name} is already a printer's job; print it by itself")
    return ready


def pass_through(
    job: Job, ready: Sequence[ReadyJob], output: Output, progress: Callable[[Progress], None] | None
) -> int:
    """Return how many files went, each of which counts as a page."""
    order = job.order
    choices = {"pages": order.pages, "only_sides": order.only_sides, "page_set": order.page_set}
    for name in (name for name, value in choices.items() if value not in (None, "all")):
        raise UsageError(
            f"{ready[0].name} is already a printer's job, and goes whole; leave out {flag(name)}",
            option=name,
        )
    idle = {*choices, *["duplex"] * (job.printer.duplex == "off")}
    if ignored := sorted(job.given - _HONOURED - _OF_THE_PRINTER - idle):
        log.warning(
            "%s is already a printer's job, and goes as it is; that leaves out %s",
            *(ready[0].name, ", ".join(map(flag, ignored))),
        )
    copies = order.copies
    files = [*ready] * copies if order.collate else [f for f in ready for _ in range(copies)]
    report = progress or (lambda _: None)
    for number, (path, _) in enumerate(files, 1):
        report(Progress(number, len(files), 0.0, 1))  # a cancel comes between files, never in one
        with open(path, "rb") as file:
            while chunk := file.read(1 << 20):
                output.write(chunk)
        output.flush()
        report(Progress(number, len(files), 1.0, 1))
    return len(files)
