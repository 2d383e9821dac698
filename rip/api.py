"""The public ways to run a job. The command line and the CUPS filter are fronts on these."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Unpack

from rip.device import Device, find_backend, open_device
from rip.errors import UsageError
from rip.job import Job, make_job
from rip.output import Output, default_path, open_output
from rip.sources import open_document, path_of

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from rip.options.typed import Options
    from rip.output import Target
    from rip.pages import Document, Progress
    from rip.sources import Input


class Result(NamedTuple):
    pages: int  # printed sides, copies included
    files: tuple[Path, ...]  # empty for a stream or a printer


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
    file is named after the first input. `options` are the command line's, with `_` for `-`.
    `progress` is called for each band, and may raise to cancel the job. Raises `RipError`.
    """
    sources = _as_list(inputs)
    return run_job(make_job(options, title_of(sources)), sources, output, to, progress)


def render(
    inputs: Input | Sequence[Input], **options: Unpack[Options]
) -> list[dict[str, NDArray[np.bool_]]]:
    """Each side's planes by ink, True for a dot: what the `file` device would write."""
    from rip import pipeline
    from rip.collector import Collector

    job, collector = make_job({**options, "device": "file"}), Collector()
    with contextlib.ExitStack() as cleanup:
        pipeline.run(job, _open_all(_as_list(inputs), job, cleanup), collector)
    return [dict(zip(job.inks, planes, strict=True)) for planes in collector.sides]


def run_job(
    job: Job,
    sources: Sequence[Input | Document],
    target: Target | None,
    to: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    make_device: Callable[[Job, Output], Device] = open_device,
) -> Result:
    if target is not None and to is not None:
        raise UsageError("a job goes to a file or to a printer; give -o or --to, not both")
    paths = [path for path in map(path_of, sources) if path]
    with contextlib.ExitStack() as cleanup:
        documents = _open_all(sources, job, cleanup)
        from rip import pipeline  # and with it numpy, while the first page is read ahead

        if target is None and to is None:
            target = default_path(path_of(sources[0]), find_backend(job.device).suffix, paths)
        with open_output(target, to, job.title, paths) as output:
            pages = pipeline.run(job, documents, make_device(job, output), output.flush, progress)
    return Result(pages, tuple(output.files.paths))


def title_of(sources: Sequence[Input]) -> str:
    return os.path.basename(path_of(sources[0]) or "")


def _as_list(inputs: Input | Sequence[Input]) -> Sequence[Input]:
    sources: Sequence[Input] = inputs if isinstance(inputs, list | tuple) else [inputs]  # type: ignore[list-item]
    if not sources:
        raise UsageError("there is nothing to print; give at least one input")
    return sources


def _open_all(
    sources: Sequence[Input | Document], job: Job, cleanup: contextlib.ExitStack
) -> list[Document]:
    documents = [open_document(source, job, cleanup) for source in sources]
    in_order = not (job.order.pages or job.order.reverse or job.order.page_set == "even")
    if in_order and job.workers > 1 and hasattr(documents[0], "read_ahead"):
        documents[0].read_ahead(job)
    return documents
