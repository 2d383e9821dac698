"""A program's quick start and end, and its one-line messages."""

import contextlib
import gc
import importlib
import io
import logging
import os
import sys
import types
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NoReturn

from rip.support import system
from rip.support.errors import one_line


def run_process(main: Callable[[], int]) -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a thread for each core
    gc.set_threshold(100_000)  # imports make many objects and next to no garbage
    system.prepare_process()
    _skip_numpys_manual()
    sys.modules.setdefault("numpy.linalg", _LinearAlgebra("numpy.linalg"))
    warnings.simplefilter("ignore")  # libraries' remarks on odd files are no use to users
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # users' text, in any locale
    status = main()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(status)  # all is closed, and tearing down the interpreter takes tens of milliseconds


def _skip_numpys_manual() -> None:
    """These modules only attach docstrings, which takes a tenth of numpy's import."""
    for name in ("numpy._core._add_newdocs", "numpy._core._add_newdocs_scalars"):
        sys.modules.setdefault(name, types.ModuleType(name))


class _LinearAlgebra(types.ModuleType):
    """Stands in for `numpy.linalg` while numpy loads, as that would take a fifth of the time."""

    def __getattr__(self, name: str) -> Any:
        if name == "__path__" and "matrix" not in vars(sys.modules.get("numpy", self)):
            raise AttributeError(name)  # `from numpy.linalg import` asks, and does without
        if name not in ("matrix_power", "eigvals", "inv"):  # those that numpy takes before `lstsq`
            sys.modules.pop(self.__name__, None)
        if name in ("matrix_power", "eigvals", "inv", "lstsq"):
            return lambda *values, **keys: getattr(self._real(), name)(*values, **keys)
        return getattr(self._real(), name)

    def _real(self) -> types.ModuleType:
        return importlib.import_module(self.__name__)


@contextlib.contextmanager
def messages(prefixes: Mapping[int, str]) -> Iterator[logging.Logger]:
    """Show rip's log on standard error, a line to a message, after its level's prefix."""

    class Lines(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            # On a terminal, a progress bar may be on the line.
            with contextlib.suppress(OSError, AttributeError):
                start = "\r\x1b[K" if sys.stderr.isatty() else ""
                sys.stderr.write(
                    f"{start}{prefixes[record.levelno]}{one_line(record.getMessage())}\n"
                )

    log, handler = logging.getLogger("rip"), Lines()
    level = log.level
    log.setLevel(min(prefixes))
    log.addHandler(handler)
    try:
        yield log
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
