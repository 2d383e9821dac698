"""A socket for http.client whose waits can be cancelled, and used to look at the printer."""

import io
import socket
import time
from collections.abc import Callable
from typing import Any

from rip.transport.watch import STEP_SECONDS


class PolledSocket:
    """`meanwhile` is called often, with the seconds since data last moved. It may raise."""

    def __init__(
        self, link: socket.socket, seconds: float, meanwhile: Callable[[float], None]
    ) -> None:
        self._link, self._seconds, self._meanwhile = link, seconds, meanwhile
        link.settimeout(min(seconds, STEP_SECONDS))

    def _polled(self, move: Callable[[Any], int], data: Any) -> int:
        start = time.monotonic()
        self._meanwhile(0)
        while True:
            try:
                return move(data)
            except TimeoutError:
                if (waited := time.monotonic() - start) >= self._seconds:
                    raise
            self._meanwhile(waited)

    def sendall(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self._polled(self._link.send, rest) :]

    def makefile(self, mode: str) -> io.BufferedReader:
        return io.BufferedReader(_Reader(lambda room: self._polled(self._link.recv_into, room)))

    def close(self) -> None:
        """http.client calls this before it has read the answer, so the owner closes the link."""


class _Reader(io.RawIOBase):
    def __init__(self, receive: Callable[[Any], int]) -> None:
        self._receive = receive

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._receive(buffer)
