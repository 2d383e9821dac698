"""Receives a document into the state folder: unpacked, within the limits, and safely on disk."""

import asyncio
import contextlib
import errno
import os
import zlib
from collections.abc import AsyncIterator, Iterator

from rip.server.spool.entry import Document
from rip.server.spool.store import Store, StoreFull, sync_folder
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
    chunks: AsyncIterator[bytes], store: Store, described: Document, room: int
) -> AsyncIterator[Document]:
    """The document, with its file and size. It is deleted unless the block ends well."""
    document = described._replace(file=os.urandom(8).hex())
    try:
        try:
            pieces = _unpacked(chunks, document.compression)
            size = await _write(pieces, store, document.file, room)
        except (ConnectionError, TimeoutError):
            raise
        except OSError as error:
            raise StoreFull(
                f"the server cannot store the document ({error.strerror}); free some space there"
            ) from None
        yield document._replace(size=size)
    except BaseException:
        store.delete_documents([document])
        raise


async def _write(pieces: AsyncIterator[bytes], store: Store, name: str, room: int) -> int:
    with open(
        store.documents / name, "xb", opener=lambda p, flags: os.open(p, flags, 0o600)
    ) as file:
        async for piece in pieces:
            if file.tell() + len(piece) > room:
                raise TooLarge("the job is over this printer's size limit; print it in parts")
            disk = os.fstatvfs(file.fileno())
            if disk.f_blocks and disk.f_bavail * disk.f_frsize < len(piece) + RESERVE_BYTES:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            file.write(piece)
        file.flush()

        def sync() -> None:
            os.fsync(file.fileno())
            sync_folder(store.documents)

        await asyncio.to_thread(sync)
        return file.tell()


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
