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
from rip.cups.ppd import Ppd, read_ppd
from rip.jobs.attributes import job_options
from rip.jobs.attributes.names import FILTER
from rip.jobs.attributes.option_text import parse_options
from rip.jobs.profile import load_profile
from rip.model.pages import Progress
from rip.options.remedies import explain
from rip.sources import RASTER_MARKS
from rip.sources.raster.header import stated_copies
from rip.support import process
from rip.support.errors import RipError

_PREFIXES = {logging.INFO: "INFO: ", logging.WARNING: "WARNING: ", logging.ERROR: "ERROR: "}
_HEAD_BYTES = 400


class _Cancelled(BaseException):
    pass


class _Session(io.RawIOBase):
    """Standard input and SIGTERM: a cancel acts between bands, or while input is awaited."""

    def __init__(self) -> None:
        self.head, self.cancelled, self._waiting = b"", False, False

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


def _job_settings(
    ppd: Ppd, copies: str, text: str, head: bytes, first_filter: bool
) -> dict[str, Any]:
    job, is_raster = parse_options(text), head.startswith(RASTER_MARKS)
    options = job_options.printer_options(load_profile(ppd.profile), ppd.defaults, job)
    if is_raster and not job_options.names_media(job):
        options.pop("media", None)  # the page headers say
    if first_filter and os.environ.get("CONTENT_TYPE") != "application/vnd.cups-pdf":
        options |= job_options.first_filter_options(job, laid_out=is_raster)
    # An earlier filter has made the copies, unless it says in the data that it leaves them to us.
    if first_filter and copies != "1":
        options |= {"copies": copies, "collate": job_options.collated(job)}
    elif is_raster:
        options |= {"copies": stated_copies(head), "collate": False}
    elif not first_filter and (left := re.search(rb"^%%PDFTOPDFNumCopies *: *(\d+)", head, re.M)):
        options |= {"copies": int(left[1]), "collate": b"%%PDFTOPDFCollate : true" in head}
    return options


def _run_job(argv: Sequence[str], session: _Session) -> None:
    if len(argv) not in (5, 6):
        raise RipError(
            f"wrong arguments; CUPS runs this as {FILTER} JOB USER TITLE COPIES OPTIONS [FILE]"
        )
    if not os.environ.get("PPD"):
        raise RipError("$PPD is not set; create the queue with `rip cups install`")
    ppd, (_, _, title, copies, text, *file) = read_ppd(os.environ["PPD"]), argv
    if file:
        with open(file[0], "rb") as opened:
            head = opened.read(_HEAD_BYTES)
    else:
        head = session.look_ahead()
    with _configuration(ppd):
        options = _job_settings(ppd, copies, text, head, first_filter=bool(file))
        source = file[0] if file else io.BufferedReader(session)
        print_job(
            source,
            sys.stdout.buffer,
            profile=ppd.profile,
            title=title,
            progress=session.progress,
            **options,
        )


def main(argv: Sequence[str] | None = None) -> int:
    session = _Session()
    signal.signal(signal.SIGTERM, session.cancel)
    with process.messages(_PREFIXES) as log:
        try:
            _run_job(sys.argv[1:] if argv is None else argv, session)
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
