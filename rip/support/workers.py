"""Work on threads or forked processes, with results in order and bounded look-ahead."""

import collections
import contextlib
import contextvars
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import BinaryIO, NoReturn, TypeVar

from rip.support.errors import RipError
from rip.support.spelling import flag

T = TypeVar("T")
R = TypeVar("R")
_WORKER_BUFFER_BYTES = 16 << 20


def in_threads(work: Callable[[T], R], items: Sequence[T], threads: int) -> Iterator[R]:
    if threads == 1 or len(items) == 1:
        yield from map(work, items)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    pending: collections.deque[Future[R]] = collections.deque()
    with ThreadPoolExecutor(threads) as pool:
        try:
            for item in items:
                pending.append(pool.submit(contextvars.copy_context().run, work, item))
                if len(pending) > threads + 1:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def can_fork() -> bool:
    """A fork is safe only where no other thread may be holding a lock."""
    return sys.platform == "linux" and threading.active_count() == 1


def in_processes(
    work: Callable[[T], Iterable[R]], items: Sequence[T], processes: int
) -> Generator[tuple[T, Iterator[R]], None, None]:
    """Each item with what `work` yields for it, which must be used up before the next is taken.

    Workers take the items in turn. Each runs ahead of the reader by about one item's results.
    """
    workers: list[tuple[int, BinaryIO]] = []
    try:
        for turn in range(processes):
            reader, writer = os.pipe()
            if not (process := os.fork()):
                for descriptor in (reader, *(pipe.fileno() for _, pipe in workers)):
                    os.close(descriptor)
                _serve(work, items[turn::processes], writer)
            os.close(writer)
            workers.append((process, open(reader, "rb")))  # noqa: SIM115
        for number, item in enumerate(items):
            yield item, _receive(workers[number % processes][1])
    finally:
        for process, pipe in workers:
            pipe.close()
            with contextlib.suppress(OSError):
                os.kill(process, signal.SIGKILL)
                os.waitpid(process, 0)


def _serve(work: Callable[[T], Iterable[R]], items: Sequence[T], descriptor: int) -> NoReturn:
    import fcntl

    try:
        # The parent hears of Ctrl-C or a cancel, finishes its output, and then ends us.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        with contextlib.suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, 1 << 20)
        with open(descriptor, "wb", buffering=_WORKER_BUFFER_BYTES) as pipe:
            try:
                for item in items:
                    for result in work(item):
                        pickle.dump(result, pipe, pickle.HIGHEST_PROTOCOL)
                    pickle.dump(None, pipe)
                    pipe.flush()
            except Exception as error:
                pickle.dump(error, pipe)
    finally:
        os._exit(0)


def _receive(pipe: BinaryIO) -> Iterator[R]:
    while True:
        try:
            result = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            raise RipError(
                "a worker process died while rendering; "
                f"if memory is short, try {flag('workers', '1')}",
                option="workers",
            ) from None
        if result is None:
            return
        if isinstance(result, Exception):
            raise result
        yield result
