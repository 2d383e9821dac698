"""A printer's thread: it prints the jobs one at a time, and asks for status between them."""

import contextlib
import dataclasses
import itertools
import logging
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future

from rip.jobs.attributes.wording import as_attribute
from rip.jobs.rolls import with_roll
from rip.model.status import Status
from rip.options.remedies import explain
from rip.pipeline.destination import delivery_for
from rip.server.monitor import Monitor
from rip.server.printer import Printer
from rip.server.ready_jobs import ready_pieces
from rip.server.rendering.messages import Piece, Stopped
from rip.server.rendering.pool import Pool
from rip.server.rendering.tasks import make_task
from rip.server.spool.entry import Entry
from rip.server.spool.store import StoreFull
from rip.support.errors import CutOffError, RipError, StoppedError, UnreachableError, UsageError
from rip.support.ipp import JobState
from rip.support.spelling import Spelling, spelled
from rip.transport import printer as transport
from rip.transport.delivery import Delivery

RETRY_SECONDS = 1.5
STATUS_SECONDS = 3.0  # for which an idle printer's answer is good
_KEEP_RENDERER_SECONDS = 1.0  # while the printer is not ready for the first byte
_MAX_WARNINGS = 5

log = logging.getLogger("rip")


class Spooler(threading.Thread):
    def __init__(
        self,
        printer: Printer,
        pool: Pool,
        page_spelling: Spelling,
        failed: Callable[[Exception], None],
    ) -> None:
        super().__init__(daemon=True)
        self.printer, self.pool, self._queue = printer, pool, printer.queue
        self.monitor = Monitor(printer)
        self.stop_at: float | None = None
        self._page_spelling, self._failed = page_spelling, failed
        self._wanted: Future[None] | None = None
        self._probes = False
        self._asked = (0.0, 0.0, False)  # when, with the settings of what time, and if by a probe

    def run(self) -> None:
        queue = self._queue
        try:
            while not self.stop_at:
                queue.wait_for(lambda: self.stop_at or self._wanted or queue.next_ready())
                if entry := None if self.stop_at else queue.next_ready():
                    queue.work_on(entry)
                if self._wanted and not entry and not self.stop_at:
                    self.monitor.read_status(self._probes)
                    self._asked = (time.monotonic(), self.printer.configured_at, self._probes)
                if wanted := self._wanted:
                    self._wanted = None
                    wanted.set_result(None)
                if entry:
                    spelling = self._page_spelling if entry.owner.browser else as_attribute
                    with spelled(spelling):
                        _Attempt(self, entry, spelling).run()
                    queue.work_on(None)
        except Exception as error:
            self._failed(error)

    def stop(self, grace_seconds: float) -> None:
        """Start no more jobs. One that is printing is broken off if it outlasts the grace."""
        with self._queue.changing():
            self.stop_at = time.monotonic() + grace_seconds

    def ask_status(self, probes: bool) -> Future[None] | None:
        """For another thread. None if the printer's status is as fresh as it can be."""
        at, configured_at, was_probed = self._asked
        is_fresh = time.monotonic() - at < STATUS_SECONDS and was_probed >= probes
        if (is_fresh and configured_at == self.printer.configured_at) or self._queue.active:
            return None
        with self._queue.changing():
            if self._wanted:  # it is slow to answer, and others need not wait too
                return None
            self._wanted, self._probes = Future(), probes
            return self._wanted


class _Attempt(logging.Handler):
    """One try at a job. What the link logs meanwhile becomes the job's warnings."""

    def __init__(self, spooler: Spooler, entry: Entry, spelling: Spelling) -> None:
        super().__init__(logging.WARNING)
        self._spooler, self._entry, self._spelling = spooler, entry, spelling
        self._printer, self._queue = spooler.printer, spooler.printer.queue
        self._monitor, self._configured_at = spooler.monitor, self._printer.configured_at
        self._job = dataclasses.replace(self._printer.job, title=entry.name)  # until it is settled
        self._pieces: Generator[Piece, None, None] | None = None
        self._delivery: Delivery | None = None
        self._opening_since: float | None = None
        self._impressions, self._was_called_off = 0, False

    def run(self) -> None:
        entry, queue = self._entry, self._queue
        log.addHandler(self)
        try:
            with contextlib.ExitStack() as cleanup:
                cleanup.callback(self._abort_delivery)
                cleanup.callback(self._drop_pieces)
                self._print()
        except (UnreachableError, StoppedError) as error:  # the printer has none of it
            queue.put_back(entry)
            self._monitor.hear_failure(error)
            while self._printer.trouble and self._pause():
                self._monitor.read_status()
        except _DeliveryFailed as failure:
            queue.hold_for_review(entry, str(failure))
            queue.wait_for(lambda: self._spooler.stop_at, RETRY_SECONDS)  # it may be going down
        except Stopped:
            queue.hold_what_is_printing()
        except Exception as error:
            is_usage = isinstance(error, UsageError)
            reason = "aborted-by-system" if is_usage else "document-format-error"
            queue.finish(entry, JobState.ABORTED, reason, explain(error))
        else:
            outcome = "with-warnings" if entry.warnings else "successfully"
            queue.finish(entry, JobState.COMPLETED, f"job-completed-{outcome}")
        finally:
            log.removeHandler(self)

    def _print(self) -> None:
        """The printer is called once the job is known to print, so a bad file needs none."""
        self._monitor.identify()
        link, first = self._monitor.link(), []
        if not link.reports_roll:  # which the job has to be laid out for
            self._pieces = self._source()
            for piece in self._pieces:
                if piece.data:
                    first.append(piece)
                    break
                self._note(piece)
                if piece.will_print and not self._printer.trouble:
                    break
        delivery = self._open(link)
        if not self._pieces:
            self._pieces, first = self._source(), []
        for piece in itertools.chain(first, self._pieces):
            # After a cancel the source ends with the printer's reset, which must still go.
            with self._delivering(), contextlib.suppress(Stopped):
                delivery.write(piece.data)
                delivery.flush()
            self._note(piece)
        if self._was_called_off or self._entry.finished:
            raise Stopped
        self._delivery = None
        with self._delivering():
            delivery.finish()
        self._monitor.hear(delivery.status)

    def _source(self) -> Generator[Piece, None, None]:
        entry, printer, self._impressions = self._entry, self._printer, 0
        if ready := ready_pieces(entry, printer, self._is_called_off):
            return ready
        task = make_task(entry.name, entry.attributes, entry.documents, printer, self._spelling)
        self._job = with_roll(task.job, printer.status.media)
        return self._spooler.pool.run(task._replace(job=self._job), self._is_called_off)

    def _open(self, link: transport.Printer) -> Delivery:
        """Once the printer is ready. Raises `Stopped`."""
        self._opening_since, hear = time.monotonic(), self._monitor.hear
        while True:
            self._delivery = delivery_for(link, self._job, hear, self._check, self._on_sending)
            try:
                self._delivery.open()
            except RipError as error:
                self._abort_delivery()
                self._monitor.hear_failure(error)
            else:
                hear(self._delivery.status)
                self._opening_since = None
                return self._delivery
            self._drop_pieces()
            if not self._pause():
                raise Stopped

    def _on_sending(self, is_sending: bool) -> None:
        """The store says that the job has begun exactly while the printer may have some of it."""
        if not is_sending:
            self._queue.put_back(self._entry)
            return
        while not self._try_to_start():
            if not self._pause():
                raise Stopped
        if self._printer.trouble:  # which is over
            self._monitor.hear(Status("processing"))

    def _try_to_start(self) -> bool:
        try:
            with self._queue.changing():
                if self._is_called_off():
                    raise Stopped
                self._queue.start(self._entry, self._impressions)
        except StoreFull as error:
            self._printer.report(Status("stopped", ("spool-area-full",)), str(error))
            return False
        return True

    def _is_called_off(self) -> bool:
        """Once it is, it stays so: a job that is held and soon released starts again."""
        stop_at, state = self._spooler.stop_at, self._entry.state
        if state == JobState.PROCESSING:
            self._was_called_off |= bool(stop_at and time.monotonic() > stop_at)
        else:
            is_changed = self._printer.configured_at != self._configured_at
            self._was_called_off |= bool(stop_at) or state != JobState.PENDING or is_changed
        return self._was_called_off

    def _check(self) -> None:
        """The link calls this in each of its waits."""
        if self._is_called_off():
            raise Stopped
        if self._opening_since and time.monotonic() - self._opening_since > _KEEP_RENDERER_SECONDS:
            self._drop_pieces()

    def _pause(self) -> bool:
        """Until the next try. False if there is to be none."""
        self._queue.wait_for(self._is_called_off, RETRY_SECONDS)
        return not self._is_called_off()

    def _drop_pieces(self) -> None:
        """Which frees the rendering process for other printers."""
        if self._pieces:
            self._pieces.close()
        self._pieces = None

    def _abort_delivery(self) -> None:
        if self._delivery:
            self._delivery.abort()
        self._delivery = None

    @contextlib.contextmanager
    def _delivering(self) -> Iterator[None]:
        """Tells the printer's failures from the document's."""
        try:
            yield
        except (UnreachableError, StoppedError):
            raise
        except RipError as error:
            outcome = "cut off in mid-print" if isinstance(error, CutOffError) else "not printed"
            raise _DeliveryFailed(f"{outcome}, as {str(error).partition('; ')[0]}") from None

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._spooler.ident:
            self._note(Piece(b"", warnings=(record.getMessage(),)))

    def _note(self, piece: Piece) -> None:
        entry = self._entry
        for warning in piece.warnings:
            if warning not in entry.warnings and len(entry.warnings) < _MAX_WARNINGS:
                entry.warnings.append(warning)
        if progress := piece.progress:
            entry.side, entry.sides = progress.side, progress.sides
            entry.progress = entry.sides and (progress.side - 1 + progress.done) / entry.sides
            self._impressions += progress.copies * (progress.done == 1)
            if entry.state == JobState.PROCESSING:
                entry.impressions = self._impressions


class _DeliveryFailed(Exception):
    """Somebody has to decide whether the job is sent again."""
