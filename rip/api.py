"""The public ways to run a job. The command line and the CUPS filter are fronts on these."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from rip.jobs.device import Device
from rip.jobs.job import Job
from rip.jobs.registry import find_driver
from rip.pipeline.backends import open_device
from rip.pipeline.inputs import open_inputs
from rip.pipeline.job_setup import make_job
from rip.pipeline.output_suffix import warn_of_contradiction, with_implied_device
from rip.pipeline.pass_through import pass_through, ready_jobs
from rip.sources import path_of
from rip.support.errors import UsageError
from rip.support.log import collected_warnings
from rip.support.spelling import flag
from rip.transport.output import Output, default_path, open_output

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from rip.model.pages import Document, Progress
    from rip.model.status import Status
    from rip.options.typed import Options
    from rip.pipeline.ready_job import JobSource
    from rip.sources import Input
    from rip.transport.output import Target


class _Unpacked(NamedTuple):
    pages: int  # printed sides, copies included
    files: tuple[Path, ...]  # empty for a stream or a printer


class Result(_Unpacked):
    """It unpacks as `pages, files`, so whatever else it holds is no field of the tuple."""

    warnings: tuple[str, ...] = ()


def _result(pages: int, files: Sequence[Path], warnings: Sequence[str]) -> Result:
    result = Result(pages, tuple(files))
    result.warnings = tuple(warnings)
    return result


def print_job(
    inputs: Input | Sequence[Input],
    output: Target | None = None,
    *,
    to: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Print one input or a list of them as one job, like `rip print`.

    `output` is a path, `-` or a binary file; `to` is a printer's URI instead. With neither, the
    file is named after the first input. With no device or profile, the path's suffix picks the
    format. `options` are the command line's, with `_` for `-`.
    `progress` is called for each band, and may raise to cancel the job. Raises `RipError`.
    """
    sources = as_list(inputs, may_be_empty=True)
    with collected_warnings():
        job = make_job(with_implied_device(options, output), title_of(sources), to)
        if job.needs_input:
            as_list(sources)
        return run_job(job, sources, output, to, progress)


def send_job(
    job: JobSource,
    to: str,
    *,
    profile: str | os.PathLike[str] | None = None,
    title: str | None = None,
) -> Result:
    """Send a job that is already in the printer's language, like `rip send`.

    `profile` says how the printer can be asked for its status. The result counts no pages.
    """
    from rip.pipeline.ready_job import send_ready_job

    with collected_warnings() as warnings:
        send_ready_job(job, to, profile, title or title_of([job]))
    return _result(0, (), warnings)


def printer_status(to: str, *, profile: str | os.PathLike[str] | None = None) -> Status:
    """How the printer at a URI is, like `rip status`. Raises `UnreachableError`."""
    from rip.pipeline.destination import profile_at, status_query
    from rip.transport.printer import Printer

    chosen, _ = profile_at(to, profile)
    return Printer(to, status_query(chosen)).status(ask_again=True)


def render(
    inputs: Input | Sequence[Input], **options: Unpack[Options]
) -> list[dict[str, NDArray[np.bool_]]]:
    """Each side's planes by ink, True for a dot: what the `file` device would write."""
    from rip.pipeline.collector import Collector
    from rip.pipeline.run import print_documents

    job = make_job({**options, "device": "file"})
    collector = Collector(job)
    with contextlib.ExitStack() as cleanup:
        job, documents = open_inputs(as_list(inputs), job, cleanup)
        print_documents(job, documents, collector)
    return [dict(zip(job.plates, planes, strict=True)) for planes in collector.sides]


def run_job(
    job: Job,
    sources: Sequence[Input | Document],
    target: Target | None,
    to: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    make_device: Callable[[Job, Output], Device] = open_device,
) -> Result:
    if target is not None and to is not None:
        raise UsageError(
            "a job goes to a file or to a printer; "
            f"give {flag('output')} or {flag('to')}, not both",
            option="output",
        )
    paths = [path for path in map(path_of, sources) if path]
    with collected_warnings() as warnings, contextlib.ExitStack() as cleanup:
        delivery = None
        if to is not None:
            from rip.pipeline.destination import begin_delivery

            job, delivery = begin_delivery(to, job, cleanup)
        job, documents = open_inputs(sources, job, cleanup, may_pass=make_device is open_device)
        from rip.pipeline.run import print_documents  # and numpy, during the read-ahead

        if target is None and to is None:
            first = path_of(sources[0]) if sources else None
            target = default_path(first, find_driver(job.device).suffixes[0], paths)
        with open_output(target, delivery, inputs=paths) as output:
            if ready := ready_jobs(documents):
                pages = pass_through(job, ready, output, progress)
            else:
                device = make_device(job, output)
                pages = print_documents(job, documents, device, output.flush, progress)
        warn_of_contradiction(target, job.device)
    return _result(pages, output.files.paths, warnings)


def title_of(sources: Sequence[Input]) -> str:
    return os.path.basename(path_of(sources[0]) or "") if sources else ""


def as_list(inputs: Input | Sequence[Input], may_be_empty: bool = False) -> Sequence[Input]:
    """Several inputs may also come from an iterator, such as `Path.glob` gives."""
    several = isinstance(inputs, list | tuple | Iterator) and not hasattr(inputs, "read")
    sources: list[Any] = list(inputs) if several else [inputs]  # type: ignore[arg-type]
    if not (sources or may_be_empty):
        raise UsageError("there is nothing to print; give at least one input")
    return sources
