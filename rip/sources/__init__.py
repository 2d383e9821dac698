"""Opens inputs. What an input is, is told from its content and never from its name."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from typing import TYPE_CHECKING, Any, BinaryIO, cast

from rip.support.errors import RipError, UsageError

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from PIL.Image import Image

    from rip.model.pages import Document
    from rip.sources.reading import Reading

    Input = (
        str | os.PathLike[str] | BinaryIO | bytes | bytearray | memoryview | Image | NDArray[Any]
    )

MAX_SPOOL_BYTES = 4 << 30
_HEAD_BYTES = 4096
RASTER_MARKS = (b"RaSt", b"tSaR", b"RaS2", b"2SaR", b"RaS3", b"3SaR", b"UNIRAST\0")
_TO_PDF = "convert it first: libreoffice --headless --convert-to pdf FILE"
_SEND = "`rip send` delivers it, and `rip preview` shows it"
_FOREIGN = {
    (b"%!", b"\x04%!", b"\xc5\xd0\xd3\xc6"): "PostScript; convert it first: ps2pdf FILE",
    (b"PK\x03\x04",): f"an office document or a ZIP archive; {_TO_PDF}",
    (b"\xd0\xcf\x11\xe0", b"{\\rtf"): f"an office document; {_TO_PDF}",
    (b"\x1b%-12345X", b"\x1bE", b"\x1b@"): f"already a printer's job; {_SEND}",
    (b"\x1f\x8b",): "compressed; unpack it first: gunzip FILE",
}


def path_of(source: object) -> str | None:
    return os.fspath(source) if isinstance(source, str | os.PathLike) and source != "-" else None


def open_document(
    source: Input | Document, reading: Reading, cleanup: contextlib.ExitStack
) -> Document:
    """The open input. `cleanup` closes it."""
    if hasattr(source, "page_count"):  # one of our own pages, such as the test page
        document = cast("Document", source)
    elif isinstance(source, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(
        source, "read"
    ):
        document = _open_file(cast("str | bytes | BinaryIO", source), reading, cleanup)
    else:
        from rip.sources.image.document import from_memory

        document = from_memory(source)
    cleanup.callback(document.close)
    return document


def _open_file(
    source: str | bytes | BinaryIO, reading: Reading, cleanup: contextlib.ExitStack
) -> Document:
    path = path_of(source)
    name = path or ("standard input" if source == "-" else "the input")
    try:
        if path and os.path.isfile(path):
            with open(path, "rb") as file:
                return _recognise(path, name, file.read(_HEAD_BYTES), reading, cleanup)
        stream = cleanup.enter_context(open(path, "rb")) if path else _stream(source)  # noqa: SIM115
        head = stream.read(8)
        if not isinstance(head, bytes):
            raise UsageError("the input is open as text; open it with mode 'rb'")
        if head.startswith(RASTER_MARKS):
            from rip.sources.raster.document import RasterDocument

            return RasterDocument(stream, head, name, reading.rereads)
        head += stream.read(_HEAD_BYTES - len(head))
        return _recognise(spool(head, stream, cleanup), name, head, reading, cleanup)
    except OSError as error:
        remedy = (
            "name the files in it" if isinstance(error, IsADirectoryError) else "check the path"
        )
        raise RipError(f"cannot read {name}: {error.strerror or error}; {remedy}") from None


def _stream(source: str | bytes | BinaryIO) -> BinaryIO:
    if not isinstance(source, str):
        return source if hasattr(source, "read") else io.BytesIO(bytes(source))
    if sys.stdin is None or sys.stdin.isatty():
        raise UsageError("nothing is piped to standard input; name a file")
    return sys.stdin.buffer


def spool(head: bytes, stream: BinaryIO, cleanup: contextlib.ExitStack) -> str:
    """Copy a stream to a temporary file, for readers that seek."""
    import tempfile

    try:
        path = os.path.join(cleanup.enter_context(tempfile.TemporaryDirectory()), "input")
        with open(path, "wb") as file:
            file.write(head)
            while chunk := stream.read(1 << 20):
                file.write(chunk)
                if file.tell() > MAX_SPOOL_BYTES:
                    raise RipError(
                        f"the piped input is over {MAX_SPOOL_BYTES >> 30} GB; name a file"
                    )
    except OSError as error:
        raise RipError(f"cannot spool the input: {error.strerror}; free space in $TMPDIR") from None
    return path


def _recognise(
    path: str, name: str, head: bytes, reading: Reading, cleanup: contextlib.ExitStack
) -> Document:
    if not head:
        raise RipError(f"{name} is empty; check the program that made it")
    if head.startswith(RASTER_MARKS):
        from rip.sources.raster.document import RasterDocument

        file = cleanup.enter_context(open(path, "rb"))  # noqa: SIM115
        return RasterDocument(file, file.read(8), name, reading.rereads)
    for marks, advice in _FOREIGN.items():
        if head.startswith(marks):
            raise RipError(f"{name} is {advice}")
    if not head.startswith(b"%PDF-"):
        from rip.sources.image.document import open_image

        if pictures := open_image(path, name, head):
            return pictures
    # Mail programs and web servers leave lines before a PDF's header.
    if b"%PDF-" in head[:1024] and (head.startswith(b"%PDF-") or b" obj" in head):
        from rip.sources.pdf.document import PdfDocument

        return PdfDocument(path, name, reading.options.password, reading.pure_inks)
    from rip.sources.text.document import open_text

    return open_text(path, name, reading)
