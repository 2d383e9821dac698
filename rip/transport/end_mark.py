"""Ends a PostScript job on a link that has no end of its own."""

import contextlib
from collections.abc import Iterator

from rip.support.errors import RipError
from rip.transport.sink import Sink

END_MARK = b"\x04"


class _Watched:
    def __init__(self, sink: Sink) -> None:
        self.sink, self.start, self.last = sink, b"", b""

    def write(self, data: bytes, /) -> object:
        self.start, self.last = (self.start + data[:2])[:2], data[-1:] or self.last
        return self.sink.write(data)

    def flush(self) -> object:
        return self.sink.flush()

    def finish(self) -> None:
        if self.start == b"%!" and self.last != END_MARK:
            self.sink.write(END_MARK)
            self.sink.flush()


@contextlib.contextmanager
def with_end_mark(link: contextlib.AbstractContextManager[Sink]) -> Iterator[Sink]:
    """Without it, the printer takes the next job for more of this one, until it times out."""
    with link as sink:
        watched = _Watched(sink)
        try:
            yield watched
        except BaseException:
            with contextlib.suppress(RipError, OSError):
                watched.finish()
            raise
        watched.finish()
