"""`rip-cups-filter JOB USER TITLE COPIES OPTIONS [FILE]`, as CUPS runs it."""

import contextlib
import io
import logging
import os
import re
import signal
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NoReturn

from rip.api import print_job
from rip.cups.chain import earlier_filters, has_no_pages
from rip.cups.ppd_reader import Ppd, read_ppd
from rip.jobs.attributes.job_options import translate
from rip.jobs.attributes.names import FILTER
from rip.jobs.attributes.option_text import parse_options
from rip.jobs.attributes.page_handling import Content
from rip.jobs.attributes.wording import as_lp_option
from rip.jobs.profile import Profile, load_profile
from rip.jobs.registry import find_driver
from rip.model.pages import Progress
from rip.options.remedies import explain
from rip.pipeline.layout.imposition import NothingChosen
from rip.sources.formats import format_of
from rip.sources.raster.header import starts_wide
from rip.support import process
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag, spelled

_PREFIXES = {logging.INFO: "INFO: ", logging.WARNING: "WARNING: ", logging.ERROR: "ERROR: "}
_HEAD_BYTES = 432
_LINKS_WITHOUT_END = ("usb:", "serial:", "parallel:")  # the printer cannot see them close

log = logging.getLogger("rip")


class _Cancelled(BaseException):
    pass


class _Session(io.RawIOBase):
    """Standard input and SIGTERM: a cancel acts between bands, or while input is awaited."""

    def __init__(self) -> None:
        self.head, self.cancelled, self.started, self._waiting = b"", False, False, False

    def cancel(self, *_: object) -> None:
        self.cancelled = True
        if self._waiting:
            raise _Cancelled

    def check(self) -> None:
        if self.cancelled:
            raise _Cancelled

    def _read_input(self, size: int) -> bytes:
        self._waiting = True
        try:
            self.check()
            return os.read(sys.stdin.fileno(), size)
        finally:
            self._waiting = False

    def look_ahead(self) -> bytes:
        while len(self.head) < _HEAD_BYTES and (more := self._read_input(_HEAD_BYTES)):
            self.head += more
        return self.head

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self.head = self.head[: len(buffer)], self.head[len(buffer) :]
        data = data or self._read_input(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def progress(self, progress: Progress) -> None:
        self.started = True
        if progress.done == 1:
            with contextlib.suppress(OSError):
                print(f"PAGE: {progress.side} {progress.copies}", file=sys.stderr, flush=True)
        self.check()


@contextlib.contextmanager
def _configuration(ppd: Ppd) -> Iterator[None]:
    """The files in the PPD stand in for the user's folder. $HOME is shared, and is never read."""
    with tempfile.TemporaryDirectory() as folder:
        for kind, content in ppd.files.items():
            Path(folder, kind).mkdir()
            Path(folder, kind, f"{ppd.profile}.toml").write_bytes(content)
        os.environ["RIP_CONFIG_DIR"] = folder
        yield


def _job_attributes(text: str, copies: str) -> dict[str, str]:
    job = parse_options(text) | {"copies": copies}
    # The scheduler repeats `print-quality` under the PPD's name, after the user's own choice.
    if job.keys() >= {"print-quality", "cupsprintquality"}:
        job["cupsprintquality"] = parse_options(text, first_counts=True)["cupsprintquality"]
    return job


def _content(head: bytes) -> Content:
    if format_of(head) == "raster":
        return "wide raster" if starts_wide(head) else "tall raster"
    return "pdf" if head.startswith(b"%PDF-") else "other"


def _job_settings(
    ppd: Ppd, profile: Profile, job: dict[str, str], head: bytes, is_first: bool
) -> dict[str, Any]:
    earlier = earlier_filters(head, os.environ.get("CONTENT_TYPE", ""), is_first, ppd.takes_pdf)
    usual = translate(profile, ppd.defaults, {})
    asked = translate(profile, job, usual.options, earlier.done, _content(head))
    for name in sorted(asked.vital):
        raise UsageError(asked.ignored[name])
    for warning in (*usual.ignored.values(), *asked.ignored.values(), *earlier.warnings(job)):
        log.warning("%s", warning)
    has_copies = asked.options.get("copies", "1") != "1"
    return ppd.options | asked.options | ({} if has_copies else dict(earlier.left_copies))


def _run_job(argv: Sequence[str], session: _Session) -> None:
    if len(argv) not in (5, 6):
        raise RipError(
            f"wrong arguments; CUPS runs this as {FILTER} JOB USER TITLE COPIES OPTIONS [FILE]"
        )
    if not os.environ.get("PPD"):
        raise RipError("$PPD is not set; create the queue with `rip cups install`")
    ppd, (_, _, title, copies, text, *file) = read_ppd(os.environ["PPD"]), argv
    job = _job_attributes(text, copies)
    if file:
        with open(file[0], "rb") as opened:
            head = opened.read(_HEAD_BYTES)
    else:
        head = session.look_ahead()
        if has_no_pages(head) and job.keys() & {"page-ranges", "input-page-ranges", "page-set"}:
            raise NothingChosen(
                f"no page is chosen; change {flag('pages')} or {flag('page_set')}", option="pages"
            )
    with _configuration(ppd):
        profile = load_profile(ppd.profile)
        options = _job_settings(ppd, profile, job, head, is_first=bool(file))
        options |= {"profile": ppd.profile, "title": title}
        source = file[0] if file else io.BufferedReader(session)
        try:
            print_job(source, sys.stdout.buffer, progress=session.progress, **options)
        finally:
            if session.started and (mark := find_driver(profile.device).end_mark):
                _end_job(mark)


def _end_job(mark: bytes) -> None:
    """Otherwise the printer takes the next job for more of this one."""
    if os.environ.get("DEVICE_URI", "").startswith(_LINKS_WITHOUT_END):
        with contextlib.suppress(OSError):
            sys.stdout.buffer.write(mark)
            sys.stdout.buffer.flush()


@contextlib.contextmanager
def _in_lp_terms(spooled: str) -> Iterator[None]:
    """Whoever reads the job's messages has no flags, and has never seen the spool file."""

    def reword(record: logging.LogRecord) -> bool:
        message = record.getMessage()
        message = message.replace(spooled, "the document") if os.sep in spooled else message
        message = re.sub(r"\bthe (input|document) (?=page \d)", "", message)
        record.msg, record.args = message, ()
        return True

    log.addFilter(reword)
    try:
        with spelled(as_lp_option):
            yield
    finally:
        log.removeFilter(reword)


def main(argv: Sequence[str] | None = None) -> int:
    session = _Session()
    signal.signal(signal.SIGTERM, session.cancel)
    argv = sys.argv[1:] if argv is None else argv
    with process.messages(_PREFIXES), _in_lp_terms("".join(argv[5:])):
        try:
            _run_job(argv, session)
        except NothingChosen as empty:
            log.warning("nothing is printed: %s", empty)
        except (_Cancelled, KeyboardInterrupt):
            log.info("the job was cancelled")
        except Exception as error:
            if not session.cancelled:  # a cancel also cuts off the filters before and after us
                log.error("%s", explain(error))
                return 1
    return 0


def run() -> NoReturn:
    process.run_process(main)


if __name__ == "__main__":
    run()
