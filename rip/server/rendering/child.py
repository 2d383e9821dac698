"""The rendering process. It never touches the printer or the queue."""

from __future__ import annotations

import contextlib
import gc
import logging
import sys
from typing import Any, BinaryIO, cast

from rip.api import run_job
from rip.jobs.device import Device
from rip.jobs.job import Job
from rip.model.pages import Progress
from rip.options.remedies import explain
from rip.pipeline.backends import open_device
from rip.server.formats import check_content
from rip.server.rendering import warm_up
from rip.server.rendering.messages import Ended, Piece, Ready, Stopped, Task
from rip.server.spool.entry import TEST_PAGE
from rip.support import compiled, process, system
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag, spelled
from rip.transport.output import Output

# Past either, a fresh process takes over, so that no leak in a decoder can add up.
_MAX_TASKS = 200
_MAX_PEAK_BYTES = 500_000 << 10
_LINGER_SECONDS = 2.0
_resets: dict[object, Ready] = {}


class _Result(logging.Handler):
    """A task's output stream and log. It is sent on between the back end's calls."""

    def __init__(self, line: system.Connection, task: Task) -> None:
        # A preview also says what was chosen for the user, such as a label on a page.
        super().__init__(logging.WARNING if task.preview_side is None else logging.INFO)
        self._line, self._task = line, task
        self._data: list[bytes] = []
        self._warnings = list(task.warnings)

    def write(self, data: bytes) -> None:
        self._data.append(bytes(data))

    def emit(self, record: logging.LogRecord) -> None:
        self._warnings.append(self.named(record.getMessage()))

    def named(self, message: str) -> str:
        """In the client's terms, with its names for the documents."""
        for document in self._task.documents:
            message = message.replace(document.file, document.name)
        return message

    def send(self, progress: Progress | None = None, will_print: bool = False) -> None:
        self._line.send(Piece(b"".join(self._data), progress, tuple(self._warnings), will_print))
        self._data, self._warnings = [], []

    def report(self, progress: Progress) -> None:
        self.send(progress)
        if self._line.poll():
            raise Stopped


def _render(task: Task, result: _Result) -> None:
    job, sources, kinds = task.job, list[Any](), set[object]()
    for document in task.documents:
        if document.format == TEST_PAGE:
            from rip.server.rendering.chart import chart_for

            job, chart = chart_for(job)
            sources.append(chart)
        else:
            kinds.add(check_content(document))
            sources.append(document.file)

    def make_device(job: Job, output: Output) -> Device:
        """With a maker of its own, no document passes to the printer as a ready job."""
        device = open_device(job, output)
        # A PDF that has opened will print, unless no page is chosen. Others may yet prove bad.
        if kinds == {"PDF"} and "pages" not in job.given:
            result.send(will_print=True)
        return device

    if task.preview_side is None:
        run_job(job, sources, cast(BinaryIO, result), None, result.report, make_device)
    else:
        from rip.server.rendering.preview import preview

        result.write(preview(job, sources, task.preview_side, task.preview_dots, result.report))


def _resets_for(task: Task) -> Ready:
    if task.preview_side is not None:
        return Ready(b"", b"")
    key, job = task.defaults
    if key not in _resets:
        _resets[key] = warm_up.find_resets(job)
    return _resets[key]


def _do(task: Task, line: system.Connection, memory_bytes: int) -> Ended:
    result, log = _Result(line, task), logging.getLogger("rip")
    try:
        line.send(_resets_for(task))
        result.send()
        log.addHandler(result)
        if task.documents:
            _render(task, result)
    except Stopped:
        return Ended(Stopped())
    except MemoryError:
        cause = f"rendering needs more than this printer's {memory_bytes >> 20} MB of memory"
        return Ended(
            RipError(f"{cause}; send a smaller picture, or lower {flag('quality')}"), worn=True
        )
    except Exception as error:
        kind = UsageError if isinstance(error, UsageError) else RipError
        return Ended(
            kind(result.named(explain(error)), option=getattr(error, "option", None)),
            worn=not isinstance(error, RipError),
        )
    finally:
        log.removeHandler(result)
        result.send()
    return Ended()


def _serve(line: system.Connection, memory_bytes: int) -> None:
    logging.getLogger("rip").addHandler(logging.NullHandler())
    logging.getLogger("rip").setLevel(logging.INFO)
    tasks = 0
    while True:
        if not isinstance(task := line.recv(), Task):  # it is a STOP that has had its effect
            continue
        with spelled(task.spelling):
            ended, tasks = _do(task, line, memory_bytes), tasks + 1
        worn = ended.worn or tasks >= _MAX_TASKS or system.peak_memory_bytes() > _MAX_PEAK_BYTES
        line.send(ended._replace(worn=worn))
        if not task.documents and not ended.error:
            warm_up.render_samples(task.job, until=line.poll)
        gc.collect()
        if tasks == 1:  # what is left is mostly modules, which later collections can skip
            gc.freeze()
        if compiled.holds_spent_compiler() and not line.poll(_LINGER_SECONDS):
            return


def main() -> int:
    with contextlib.suppress(EOFError, ConnectionError):
        memory_bytes = int(sys.argv[1])
        _serve(system.join_parent(sys.argv[2], memory_bytes), memory_bytes)
    return 0


if __name__ == "__main__":
    process.run_process(main)
