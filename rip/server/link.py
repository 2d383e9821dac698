"""The way to the printer, for one job."""

import contextlib
import logging
import re
import threading
import time
from collections.abc import Callable, Iterator
from urllib.parse import urlsplit

from rip.options.remedies import explain
from rip.support.errors import RipError, UsageError
from rip.support.whole_files import StagedFiles
from rip.transport import is_ipp, open_transport
from rip.transport.cancelling import cancel_check
from rip.transport.output import Output

_PATIENCE_SECONDS = 86400  # a tray may stay empty overnight
# Once a printer proves slow it gets small slices, so that it can be told from one that has stopped.
_SLICE_BYTES, _SMALL_SLICE_BYTES, _SLOW_SECONDS = 64 << 10, 4 << 10, 2.0
_WAITING = re.compile(r"the job (waits|will go on)")
_ADVICE_TO_REPEAT = re.compile(r",? (and|then) (print|try) again$")


class LinkFailed(RipError):
    pass


def patient(uri: str) -> str:
    """The checked URI, with a long timeout where its transport has one and the user set none."""
    open_transport(uri, "")
    if "timeout=" not in urlsplit(uri).query:
        longer = f"{uri}{'&' if '?' in uri else '?'}timeout={_PATIENCE_SECONDS}"
        with contextlib.suppress(UsageError):
            open_transport(longer, "")
            return longer
    return uri


class Link(logging.Handler):
    """A job's connection. It also hears what its transport logs, such as that paper is out."""

    def __init__(self, uri: str, title: str) -> None:
        super().__init__(logging.WARNING)
        self.is_open = False
        self.blocked_since: float | None = None  # while a call waits for the printer
        self.complaint = ""  # why it waits, if it says
        self.remarks: list[str] = []
        self.follows_job = is_ipp(uri)  # then a long wait is only the printing
        self._uri, self._title, self._thread = uri, title, threading.get_ident()
        self._stack, self._slice_bytes = contextlib.ExitStack(), _SLICE_BYTES

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            if _WAITING.search(message := record.getMessage()):
                self.complaint = message
            else:
                self.remarks.append(message)

    def open(self) -> None:
        with self._calling():
            sink = self._stack.enter_context(open_transport(self._uri, self._title))
        self._output, self.is_open = Output(None, StagedFiles(), lambda: sink), True

    def write(self, data: bytes) -> None:
        with self._calling():
            end = 0
            while (start := end) < len(data):
                self.blocked_since = since = time.monotonic()
                end = start + self._slice_bytes
                self._output.write(data[start:end])
                self._output.flush()
                if time.monotonic() - since > _SLOW_SECONDS:
                    self._slice_bytes = _SMALL_SLICE_BYTES

    def finish(self, check: Callable[[], None]) -> None:
        """Wait until the printer has the whole job. `check` raises to cancel it there."""
        earlier = cancel_check.set(check)
        try:
            with self._calling():
                self._stack.close()
        finally:
            cancel_check.reset(earlier)

    def abandon(self, cause: BaseException) -> None:
        """A transport that hands on only whole jobs then drops this one."""
        with contextlib.suppress(LinkFailed), self._calling():
            if urlsplit(self._uri).scheme in ("socket", "serial"):
                self._stack.close()  # closing at once could lose the reset, which is on its way
            else:
                self._stack.__exit__(type(cause), cause, None)

    @contextlib.contextmanager
    def _calling(self) -> Iterator[None]:
        log = logging.getLogger("rip")
        log.addHandler(self)
        self.blocked_since, self.complaint = time.monotonic(), ""
        try:
            try:
                yield
            except (RipError, OSError) as error:
                self._stack.__exit__(type(error), error, None)  # the transport may word it better
                raise
        except (RipError, OSError) as error:
            raise LinkFailed(_ADVICE_TO_REPEAT.sub("", explain(error))) from None
        finally:
            self.blocked_since = None
            log.removeHandler(self)
