"""A printer's raw port: as on port 9100, each connection brings one ready job."""

import asyncio
import contextlib
import logging
import re
import socket
import struct
from collections.abc import AsyncIterator

from rip.server.formats import RAW
from rip.server.listener import paced
from rip.server.printer import Printer
from rip.server.spool.entry import Document, Entry, Owner
from rip.server.system import System
from rip.support.errors import RipError

_CHUNK_BYTES = 1 << 16
# Any web page can make a browser post to any port.
_HTTP_REQUEST = re.compile(rb"(GET|HEAD|POST|PUT|OPTIONS|PATCH|DELETE) [/*]")

log = logging.getLogger("rip")


async def take_job(system: System, printer: Printer, link: socket.socket, address: str) -> None:
    """The connection closes once the job is on the disk, and is reset if the job is refused."""
    entry = Entry("Ready job", Owner("raw port", address), {})
    with link:
        _reset_on_close(link, True)
        try:
            printer.queue.check_room(address)
            described = Document("", "the job", RAW, 0)
            async with system.receive(printer, entry, _chunks(link, system), described) as document:
                if document.size:
                    entry.documents.append(document)
                    printer.queue.add(entry)
                else:  # it only looked whether the port is open
                    system.store.documents.delete([document])
        except (RipError, OSError) as error:
            log.warning("%sa ready job from %s is refused: %s", printer.log_prefix, address, error)
        else:
            _reset_on_close(link, False)


async def _chunks(link: socket.socket, system: System) -> AsyncIterator[bytes]:
    loop, is_first = asyncio.get_running_loop(), True
    # Silence ends a job, as on a printer: some programs never close.
    with contextlib.suppress(TimeoutError):
        async for chunk in paced(lambda: loop.sock_recv(link, _CHUNK_BYTES), system.limits):
            if is_first and _HTTP_REQUEST.match(chunk):
                raise RipError("it is an HTTP request; use the server's own port for those")
            is_first = False
            yield chunk


def _reset_on_close(link: socket.socket, resets: bool) -> None:
    with contextlib.suppress(OSError):
        link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", resets, 0))
