"""Receives a document into the state folder: unpacked, within the limits, and safely on disk."""

import asyncio
import contextlib
import errno
import os
import shutil
import zlib
from collections.abc import AsyncIterator, Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from rip.server.spool.entry import Document
from rip.server.spool.folder import ARRIVING, Documents, sync_folder
from rip.server.spool.store import StoreFull
from rip.support import system
from rip.support.errors import RipError

COMPRESSIONS = ("none", "deflate", "gzip")
# Left free, so that the jobs which are already in can still be recorded as printed.
RESERVE_BYTES = 512 << 10
_PIECE_BYTES = 1 << 20
_GZIP_MARK = b"\x1f\x8b\x08"


class TooLarge(RipError):
    pass


class BadCompression(RipError):
    pass


@contextlib.asynccontextmanager
async def received(
    chunks: AsyncIterator[bytes],
    documents: Documents,
    described: Document,
    grow: Callable[[str, int], None],
    keeps: bool,
) -> AsyncIterator[Document]:
    """The document, with its file and size. `grow` hears each new size first, and may refuse."""
    name = os.urandom(8).hex()
    arriving, kept = described._replace(file=name + ARRIVING), described._replace(file=name)
    try:
        try:
            with open(documents.folder / arriving.file, "xb", opener=_private) as file:
                async for piece in _unpacked(chunks, described.compression):
                    grow(name, file.tell() + len(piece))
                    _write(file, piece)
                size = file.tell()
            if keeps:
                await asyncio.to_thread(_make_lasting, file.name, documents.folder / name)
        except (ConnectionError, TimeoutError):
            raise
        except OSError as error:
            raise StoreFull(
                f"the server cannot store the document ({error.strerror}); free some space there"
            ) from None
        yield (kept if keeps else arriving)._replace(size=size)
    except BaseException:
        keeps = False
        raise
    finally:
        if not keeps:
            documents.delete([arriving, kept])


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _write(file: BinaryIO, piece: bytes) -> None:
    disk = shutil.disk_usage(file.name)
    if disk.total and disk.free < len(piece) + RESERVE_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    file.write(piece)


def _make_lasting(arriving: str, path: Path) -> None:
    with open(arriving, "ab") as file:
        os.fsync(file.fileno())
    system.replace(arriving, path)
    sync_folder(path.parent)


async def _unpacked(chunks: AsyncIterator[bytes], compression: str) -> AsyncIterator[bytes]:
    head = b""
    while len(head) < len(_GZIP_MARK) and (more := await anext(chunks, b"")):
        head += more
    if not head or (compression == "none" and not head.startswith(_GZIP_MARK)):
        yield head
        async for chunk in chunks:
            yield chunk
        return
    inflater = _Inflater(head, raw=compression == "deflate")
    while head:
        for piece in inflater.feed(head):
            yield piece
            await asyncio.sleep(0)  # a small chunk may unpack to a great deal
        head = await anext(chunks, b"")
    if not inflater.ended:
        raise BadCompression("the compressed document ends early; send it again")


class _Inflater:
    def __init__(self, head: bytes, raw: bool) -> None:
        has_zlib_header = head[0] == 0x78 and int.from_bytes(head[:2]) % 31 == 0
        self._window = -15 if raw and not has_zlib_header else 32 + 15  # the latter: zlib or gzip
        self._stream = zlib.decompressobj(self._window)

    @property
    def ended(self) -> bool:
        return self._stream.eof

    def feed(self, data: bytes) -> Iterator[bytes]:
        while True:
            if self.ended:
                if not data:
                    return
                self._stream = zlib.decompressobj(self._window)  # gzip files may be joined
            try:
                piece = self._stream.decompress(data, _PIECE_BYTES)
            except zlib.error:
                raise BadCompression("the document does not unpack; send it again") from None
            data = self._stream.unused_data if self.ended else self._stream.unconsumed_tail
            if not piece and not data:
                return
            yield piece
