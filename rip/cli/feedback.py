"""What a terminal shows of a job: a bar once it has taken a while, and the files that it made."""

import contextlib
import logging
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from rip.api import Result
from rip.model.pages import Progress

DELAY_SECONDS = 1.0


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    due, shown = time.monotonic() + DELAY_SECONDS, _on_terminal()
    bar: Any = None

    def update(progress: Progress) -> None:
        nonlocal bar
        if not shown or time.monotonic() < due:
            return
        done = progress.side - 1 + progress.done
        if bar is None:
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # its thread would rule out forking
            timed = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
            layout = timed if progress.sides else "{desc} {elapsed}"
            bar = tqdm(total=progress.sides, initial=done, bar_format=layout, leave=False)
        bar.desc = f"page {progress.side}" + (f" of {progress.sides}" if progress.sides else "")
        bar.update(done - bar.n)

    try:
        yield update
    finally:
        if bar is not None:
            bar.close()


def announce(result: Result) -> None:
    if result.files and _on_terminal():
        others = f" and {len(result.files) - 1} more" if len(result.files) > 1 else ""
        pages = "1 page" if result.pages == 1 else f"{result.pages} pages"
        logging.getLogger("rip").info("wrote %s%s (%s)", result.files[0], others, pages)
