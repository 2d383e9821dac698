"""The server's printers, and what they share: the store, the limits and the rendering processes."""

import asyncio
import contextlib
import dataclasses
import functools
import logging
import unicodedata
from collections import Counter
from collections.abc import AsyncIterator, Mapping
from typing import Any

from rip.jobs.attributes.wording import as_attribute
from rip.jobs.job import Job
from rip.pipeline.job_setup import make_job
from rip.server.addresses import is_loopback
from rip.server.options import Limits
from rip.server.printer import Printer
from rip.server.printer_record import PrinterRecord
from rip.server.rendering.pool import Pool
from rip.server.rendering.tasks import warm_up_task
from rip.server.spool import upload
from rip.server.spool.entry import TEST_PAGE, Document, Entry, Owner
from rip.server.spool.queue import Queue, QueueFull
from rip.server.spool.store import Store, StoreFull
from rip.server.spooler import Spooler
from rip.server.stored_printers import StoredPrinters
from rip.support.errors import RipError
from rip.support.ipp import JobState
from rip.support.spelling import Spelling, as_flag, spelled

_FRESH_SECONDS = 0.2  # that a client waits for a printer's answer, before it gets the last one

log = logging.getLogger("rip")


class System:
    """For the event loop's thread. Each printer has a thread of its own, which prints."""

    def __init__(
        self, store: Store, limits: Limits, page_spelling: Spelling = as_attribute
    ) -> None:
        """`page_spelling` words the messages of jobs that come from the web page."""
        self.store, self.limits, self.pool = store, limits, Pool(limits)
        self.uuid = store.server_uuid()
        self.host_name = f"rip-{self.uuid[:8]}.local"  # the machine's own may be Avahi's to answer
        self.stored = StoredPrinters(store.folder)
        self.faults: dict[str, str] = {}  # by name, why a stored printer's file cannot be used
        self.is_ending = False
        self.failure: Exception | None = None  # that the server must end for
        self._page_spelling, self._has_started = page_spelling, False
        self._spoolers: dict[str, Spooler] = {}  # by the record's uuid
        self._added: dict[str, float] = {}  # by name, of each file that could be read
        self._versions: dict[str, tuple[int, ...]] = {}

    # The printers.

    @property
    def printers(self) -> list[Printer]:
        """The command line's, and then the stored ones in the order that they were added."""
        printers = (spooler.printer for spooler in self._spoolers.values())
        return sorted(printers, key=lambda printer: (printer.record.added, printer.record.name))

    def find(self, name: str = "") -> Printer | None:
        """With no name, the first."""
        name = unicodedata.normalize("NFC", name).casefold()
        return next((p for p in self.printers if name in ("", p.record.name.casefold())), None)

    def find_unnamed(self) -> Printer | None:
        """That of /ipp/print. No other takes its jobs while its file is at fault."""
        first = self.find()
        faulty = (self._added.get(name, 0) for name in self.faults)
        return None if first and any(added < first.record.added for added in faulty) else first

    def find_job(self, number: int) -> tuple[Printer, Entry] | None:
        found = ((printer, printer.queue.find(number)) for printer in self.printers)
        return next(((printer, entry) for printer, entry in found if entry), None)

    async def add_printer(self, name: str, given: Mapping[str, Any]) -> Printer:
        """As `StoredPrinters.add`, which takes any URI and path: check those of a client first."""
        return self._served(await asyncio.to_thread(self.stored.add, name, given))

    async def change_printer(self, name: str, given: Mapping[str, Any]) -> Printer:
        return self._served(await asyncio.to_thread(self.stored.change, name, given))

    def remove_printer(self, name: str) -> None:
        """Its jobs are cancelled."""
        self.stored.remove(name)
        self.sync()

    def change_defaults(self, printer: Printer, chosen: Mapping[str, str]) -> None:
        """By IPP's names and values. Raises RipError."""
        defaults = printer.defaults_with(chosen)
        if printer.record.name:
            self.stored.save_defaults(printer.record.name, defaults)
            self.sync()
        else:
            saved = {name: [v, printer.own_default(name)] for name, v in defaults.items()}
            self.store.save_setting("defaults", saved)
            printer.configure(dataclasses.replace(printer.record, defaults=defaults), printer.job)

    async def refresh_status(self, *printers: Printer, probes: bool = True) -> None:
        """Have idle printers asked how they are, unless they were just now."""
        asked = [s.ask_status(probes) for s in self._spoolers.values() if s.printer in printers]
        if waits := [asyncio.wrap_future(future) for future in asked if future]:
            await asyncio.wait(waits, timeout=_FRESH_SECONDS)

    def _served(self, record: PrinterRecord) -> Printer:
        self.sync()
        if not (printer := self.find(record.name)):
            raise RipError(self.faults.get(record.name, "the printer was removed; add it again"))
        return printer

    # Jobs.

    def print_test_page(self, printer: Printer, owner: Owner) -> Entry:
        entry = Entry("Test page", owner, {}, [Document("", "the test page", TEST_PAGE, 0)])
        printer.queue.add(entry)
        return entry

    def receive(
        self,
        printer: Printer,
        entry: Entry,
        chunks: AsyncIterator[bytes],
        described: Document,
        keeps: bool = True,
    ) -> contextlib.AbstractAsyncContextManager[Document]:
        """A document for a job, within the limits. It is deleted unless the block ends well and
        it `keeps`."""
        grow = functools.partial(self._make_room, printer.record.uuid, entry)
        return upload.received(chunks, self.store.documents, described, grow, keeps)

    def _make_room(self, printer: str, entry: Entry, file: str, size: int) -> None:
        documents, client, most = self.store.documents, entry.owner.address, self.limits.spool_bytes
        if (own := entry.size + size) > min(self.limits.max_bytes, most):
            raise upload.TooLarge("the job is over this printer's size limit; print it in parts")
        documents.count(file, client, printer, size)
        # One job is never held to a share, or the largest could not print.
        shares = {
            "the server's spool is full": (documents.bytes, 1.0),
            f"the jobs from {client} fill its share of the spool": (
                documents.bytes_by_client[client],
                0.75 if is_loopback(client) else 0.25,
            ),
            "this printer's jobs fill its share of the spool": (
                documents.bytes_by_printer[printer],
                0.75 if len(self._spoolers) > 1 else 1.0,
            ),
        }
        for cause, (used, share) in shares.items():
            if used > max(own, share * most):
                raise QueueFull(f"{cause}; try again when some have printed")

    # Starting, running and ending.

    def open(self, own: tuple[PrinterRecord, Job] | None) -> None:
        """Take up the command line's printer, if there is one, and the stored ones."""
        self._drop_removed()
        waiting = self.store.recover()
        if own:
            printer = self._open(*own)
            # A saved default lapses once the command line asks for something else than it did.
            saved = self.store.setting("defaults", _saved_defaults) or {}
            kept = {n: v for n, (v, before) in saved.items() if printer.had_default(n, before)}
            printer.configure(dataclasses.replace(own[0], defaults=kept), own[1])
        self.sync()
        first = self.find_unnamed()
        for entry in waiting:
            if first and not (own or entry.printer) and entry.documents:
                first.queue.offer(entry)  # as it has taken over /ipp/print
        strays = Counter(entry.printer for entry in waiting if entry.printer not in self._spoolers)
        for key, count in strays.items():
            whose = "a printer that cannot be read" if key else "the printer of `rip serve --to`"
            log.warning("jobs are kept for %s, until it is served again: %d", whose, count)

    def start(self) -> None:
        self._has_started = True
        self._keep_warm()
        for spooler in self._spoolers.values():
            spooler.start()

    def sync(self) -> None:
        """Follow the stored printers, which `rip printers` may have changed."""
        with spelled(as_flag):
            self._drop_removed()
            versions, before = self.stored.versions(), self._versions
            self._versions = versions
            self.faults = {name: why for name, why in self.faults.items() if name in versions}
            for name in versions:
                if versions[name] != before.get(name):
                    self._load(name)
        for key, spooler in list(self._spoolers.items()):
            if key and spooler.printer.record.name not in versions:  # its jobs stay in the store
                self._close(key)

    def _close(self, key: str) -> Printer:
        spooler = self._spoolers.pop(key)
        spooler.printer.queue.is_closed = True
        spooler.stop(0)
        return spooler.printer

    def _drop_removed(self) -> None:
        for mark in self.stored.removed():
            if mark.stem in self._spoolers:
                queue = self._close(mark.stem).queue
                for entry in queue.waiting():
                    queue.finish(entry, JobState.CANCELED, "job-canceled-by-operator")
                log.info("%sremoved", queue.log_prefix)
            with contextlib.suppress(StoreFull, OSError):  # it is tried again
                self.store.forget_printer(mark.stem)
                mark.unlink()

    def _load(self, name: str) -> None:
        try:
            record = self.stored.load(name)
            self._added[name] = record.added
            job = make_job(self.stored.job_options(record))
            if not (spooler := self._spoolers.get(record.uuid)):
                self._open(record, job)
            elif (other := spooler.printer.record.name) != name and other in self._versions:
                raise RipError(f"its file has the uuid of {other}; use `rip printers add`")
            else:
                spooler.printer.configure(record, job)
        except RipError as error:
            self.faults[name] = str(error)
            log.warning("the printer %s cannot be set up: %s", name, error)
        else:
            self.faults.pop(name, None)

    def _open(self, record: PrinterRecord, job: Job) -> Printer:
        queue = Queue(self.store, self.limits, record.uuid)
        printer = Printer(record, job, queue, record.uuid or self.uuid)
        spooler = Spooler(printer, self.pool, self._page_spelling, self._fail)
        self._spoolers[record.uuid] = spooler
        queue.hold_what_is_printing()
        if self._has_started:
            spooler.start()
        return printer

    def _fail(self, error: Exception) -> None:
        self.failure = error

    def _keep_warm(self) -> None:
        if first := self.find():
            # A stored printer whose defaults cannot be rendered says so in each job.
            failed = (lambda _: None) if first.record.name else self._fail
            self.pool.keep_warm(lambda: warm_up_task(first), failed)

    def tidy(self) -> None:
        """About once a second."""
        self.sync()
        self._keep_warm()
        for printer in self.printers:
            printer.queue.tidy()

    def stop(self, grace_seconds: float) -> None:
        """Start no more jobs. One that is printing is broken off if it outlasts the grace."""
        self.is_ending = True
        for spooler in self._spoolers.values():
            spooler.stop(grace_seconds)

    async def close(self, seconds: float) -> None:
        """After `stop`."""
        due = asyncio.get_running_loop().time() + seconds
        while asyncio.get_running_loop().time() < due and any(
            spooler.is_alive() for spooler in self._spoolers.values()
        ):
            await asyncio.sleep(0.02)
        for printer in self.printers:
            printer.queue.hold_what_is_printing()
        self.pool.close()


def _saved_defaults(saved: Any) -> dict[str, tuple[str, str]]:
    """Each with the command line's value at the time."""
    return {name: (str(value), str(before)) for name, (value, before) in saved.items()}
