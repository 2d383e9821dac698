"""Opens inputs. Unless its format is stated, what an input is, is told from its content."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from typing import TYPE_CHECKING, Any, BinaryIO, cast

from rip.sources import formats
from rip.support.errors import InputError, RipError, UsageError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from PIL.Image import Image

    from rip.model.pages import Document
    from rip.sources.reading import Reading

    Input = (
        str | os.PathLike[str] | BinaryIO | bytes | bytearray | memoryview | Image | NDArray[Any]
    )

MAX_SPOOL_BYTES = 4 << 30
_MAY_BE_RASTER = ("auto", "raster")
_STATED_KINDS = {"pdf": "PDF", "postscript": "PostScript", "svg": "SVG", "raster": "raster"}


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
                return _recognise(path, name, file.read(formats.HEAD_BYTES), reading, cleanup)
        stream = cleanup.enter_context(open(path, "rb")) if path else _stream(source)  # noqa: SIM115
        head = stream.read(formats.RASTER_HEAD_BYTES)
        if not isinstance(head, bytes):
            raise UsageError("the input is open as text; open it with mode 'rb'")
        if formats.format_of(head) == "raster" and reading.options.input_format in _MAY_BE_RASTER:
            from rip.sources.raster.document import RasterDocument

            return RasterDocument(stream, head, name, reading.rereads)
        head += stream.read(formats.HEAD_BYTES - len(head))
        return _recognise(spool(head, stream, cleanup), name, head, reading, cleanup)
    except OSError as error:
        remedy = (
            "name the files in it" if isinstance(error, IsADirectoryError) else "check the path"
        )
        raise InputError(f"cannot read {name}: {error.strerror or error}; {remedy}") from None


def _stream(source: str | bytes | BinaryIO) -> BinaryIO:
    if isinstance(source, bytes | bytearray | memoryview):
        return io.BytesIO(bytes(source))
    if not isinstance(source, str):
        return source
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
                    raise InputError(
                        f"the piped input is over {MAX_SPOOL_BYTES >> 30} GB; name a file"
                    )
    except OSError as error:
        raise InputError(
            f"cannot spool the input: {error.strerror}; free space in $TMPDIR"
        ) from None
    return path


def _recognise(
    path: str, name: str, head: bytes, reading: Reading, cleanup: contextlib.ExitStack
) -> Document:
    if not head:
        raise InputError(f"{name} is empty; check the program that made it")
    if (stated := reading.options.input_format) == "text":
        return _open_text(path, name, reading)
    kind = formats.format_of(head)
    may_be_job = stated == "auto" and (kind is None or kind is formats.PRINTERS_JOB)
    if may_be_job and (ready := reading.ready_job(path, name, kind is not None)):
        return cast("Document", ready)
    if isinstance(kind, formats.Foreign):
        raise InputError(f"{name} is {kind.description}; {kind.remedy}")
    if stated != "auto":
        kind = _as_stated(kind, stated, name)
    if kind == "raster":
        from rip.sources.raster.document import RasterDocument

        file = cleanup.enter_context(open(path, "rb"))  # noqa: SIM115
        return RasterDocument(file, file.read(8), name, reading.rereads)
    if kind == "PDF":
        return _open_pdf(path, name, reading)
    if kind == "PostScript":
        return _open_postscript(path, name, reading, cleanup)
    if kind == "SVG":
        document = _open_svg(path, name, reading)
    elif stated == "image":
        document = _open_picture(path, name, kind, head)
    else:
        hidden = None if kind else _open_hidden_pdf(path, name, head, reading)
        document = hidden or _open_picture(path, name, kind, head)
    if document:
        return document
    if stated != "auto":
        raise _not_as_stated(name, stated)
    from rip.sources.misnamed import refuse_misnamed

    refuse_misnamed(name, head)
    return _open_text(path, name, reading)


def _as_stated(kind: str | None, stated: str, name: str) -> str | None:
    """A file with no signature is taken at the user's word, unless its format must have one."""
    wanted = _STATED_KINDS.get(stated)
    is_other = kind != wanted if wanted else kind in _STATED_KINDS.values()
    if is_other and (kind or stated == "raster"):
        raise _not_as_stated(name, stated, kind)
    return kind or wanted


def _not_as_stated(name: str, stated: str, kind: str | None = None) -> InputError:
    cause = f"{name} is {kind + ', and ' if kind else ''}not what {flag('input_format', stated)}"
    return InputError(f"{cause} says; check the file, or leave that out", option="input_format")


def _open_text(path: str, name: str, reading: Reading) -> Document:
    from rip.sources.text.document import open_text

    return open_text(path, name, reading)


def _open_pdf(source: str | bytes, name: str, reading: Reading) -> Document:
    from rip.sources.pdf.document import PdfDocument

    return PdfDocument(source, name, reading.options.password)


def _open_hidden_pdf(path: str, name: str, head: bytes, reading: Reading) -> Document | None:
    try:
        return _open_pdf(path, name, reading) if formats.may_hide_pdf(head) else None
    except RipError:
        if not formats.is_plain(head):  # or it is text that quotes a PDF
            raise
    return None


def _open_postscript(
    path: str, name: str, reading: Reading, cleanup: contextlib.ExitStack
) -> Document:
    import tempfile

    from rip.sources.postscript import postscript_to_pdf

    sheet, folder = reading.text_sheet(), cleanup.enter_context(tempfile.TemporaryDirectory())
    pdf = postscript_to_pdf(path, name, (sheet.width, sheet.height), folder)
    return _open_pdf(pdf, name, reading)


def _open_svg(path: str, name: str, reading: Reading) -> Document | None:
    from rip.sources.svg.document import svg_to_pdf
    from rip.sources.svg.figure import Figure

    if not (converted := svg_to_pdf(path, name)):
        return None
    pdf, size_stated = converted
    return Figure(_open_pdf(pdf, name, reading), name, size_stated)


def _open_picture(path: str, name: str, kind: str | None, head: bytes) -> Document | None:
    if kind == "TIFF":
        from rip.sources.image.tiff import open_tiff

        return open_tiff(path, name)
    if kind == "PSD":
        from rip.sources.image.psd import open_psd

        return open_psd(path, name)
    if not kind and (
        head.startswith(b"\x1b") or formats.reads_as_prose(head, os.path.getsize(path))
    ):
        return None
    from rip.sources.image.document import open_image

    if not (pictures := open_image(path, name, kind)) and kind:
        raise InputError(f"{name} is a damaged or unusual {kind}; save it again, or as PNG")
    return pictures
