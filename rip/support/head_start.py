"""Work that starts early, on the core that is idle while numpy is imported."""

import contextlib
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Ahead(Generic[T]):
    def __init__(self, work: Callable[[], T]) -> None:
        self._result: T | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], T]) -> None:
        with contextlib.suppress(Exception):
            self._result = work()

    def result(self) -> T | None:
        """None if the work failed: the caller then does it again, and meets the failure itself."""
        self._thread.join()
        return self._result
