"""Pushes bytes into a link that may take only some of them, or none for a while."""

from collections.abc import Callable

from rip.support.errors import RipError

WAIT_SECONDS = 1.0
_CHUNK_BYTES = 16384
_AFTER_INTERRUPT_SECONDS = 3.0


class Pump:
    """`send` waits up to the given seconds, and returns how many bytes went.

    `stalled` is told of each fruitless wait, and returns the cause and remedy for giving up.
    """

    def __init__(
        self, send: Callable[[bytes, float], int], stalled: Callable[[], str], timeout: float
    ) -> None:
        self._send, self._stalled, self._timeout = send, stalled, timeout
        self._waiting = bytearray()
        self._failure: RipError | None = None

    def write(self, data: bytes) -> None:
        self._waiting += data
        self._push(keep=_CHUNK_BYTES - 1)

    def flush(self) -> None:
        self._push(keep=0)

    def _push(self, keep: int) -> None:
        if self._failure:
            raise self._failure
        idle = 0.0
        try:
            while len(self._waiting) > keep:
                wait = min(WAIT_SECONDS, self._timeout)
                sent = self._send(bytes(self._waiting[:_CHUNK_BYTES]), wait)
                del self._waiting[:sent]
                idle = 0 if sent else idle + wait
                if not sent and (reason := self._stalled()) and idle >= self._timeout:
                    raise RipError(reason)
        except RipError as failure:
            self._failure = failure
            raise
        except KeyboardInterrupt:  # the rest of the command and a reset follow, if they can go soon
            self._timeout = min(self._timeout, _AFTER_INTERRUPT_SECONDS)
            raise
