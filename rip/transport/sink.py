"""What a transport offers to write to."""

from typing import Protocol


class Sink(Protocol):
    def write(self, data: bytes, /) -> object:
        """Take all of the data, or return how much was taken."""

    def flush(self) -> object: ...
