"""Decompresses streams. The usual filters are done here, and pikepdf has the rest."""

from __future__ import annotations

import itertools
import zlib
from typing import Any, NamedTuple

from rip.sources.pdf.objects.values import Stream, UnreadableError, entries, entry, items, number

MAX_BYTES = 1 << 30
_SALVAGED_BYTES = 64  # at a time
_PNG_UP = 2


class Decoded(NamedTuple):
    data: bytes
    is_whole: bool


def filters_of(stream: Any) -> list[Any]:
    return items(entry(stream, "/Filter"))


def contents(stream: Any) -> bytes:
    if not isinstance(stream, Stream):
        raise UnreadableError("a stream is missing")
    return decode(stream).data


def decode(stream: Stream, count: int | None = None) -> Decoded:
    """Through its first `count` filters, as far as its data is sound."""
    data, is_whole = bytes(stream.raw), True
    settings = itertools.chain(items(entry(stream, "/DecodeParms")), itertools.repeat(None))
    for name, setting in zip(filters_of(stream)[:count] if data else (), settings, strict=False):
        found = None
        if name in ("/FlateDecode", "/Fl"):
            found = _unpredicted(inflate(data), setting)
        elif name in ("/ASCII85Decode", "/A85"):
            found = Decoded(_from_ascii85(data), True)
        data, was_whole = found or _by_pikepdf(data, name, setting)
        is_whole &= was_whole
    if len(data) > MAX_BYTES:
        raise UnreadableError("a stream holds over 1 GB")
    return Decoded(data, is_whole)


def inflate(data: bytes) -> Decoded:
    """Many sound files have a wrong checksum, or end on a flush."""
    if data[0] & 15 != zlib.DEFLATED or int.from_bytes(data[:2]) % 31:
        return Decoded(b"", not data.strip())
    parts: list[bytes] = []
    for step in (len(data), _SALVAGED_BYTES):
        inflater = zlib.decompressobj(-15)
        try:
            for at in range(2, len(data), step):
                parts.append(inflater.decompress(data[at : at + step], MAX_BYTES + 1))
        except zlib.error:
            continue
        break
    return Decoded(b"".join(parts), inflater.eof or b"\0\0\xff\xff" in data[-8:])


def _unpredicted(packed: Decoded, setting: Any) -> Decoded | None:
    """Cross-reference streams have each row predicted from the one above."""
    if (predictor := number(entry(setting, "/Predictor"), 1)) == 1:
        return packed
    data, width = packed.data, int(number(entry(setting, "/Columns"), 1))
    is_in_bytes = (
        number(entry(setting, "/Colors"), 1) * number(entry(setting, "/BitsPerComponent"), 8) == 8
    )
    if (
        predictor < 10
        or not (0 < width < 32 and is_in_bytes)
        or set(data[:: width + 1]) != {_PNG_UP}
    ):
        return None
    rows = bytearray(len(data) // (width + 1) * width)
    for n in range(width):
        sums = itertools.accumulate(data[n + 1 :: width + 1][: len(rows) // width])
        rows[n::width] = [total & 255 for total in sums]
    return Decoded(bytes(rows), packed.is_whole)


def _from_ascii85(data: bytes) -> bytes:
    """The standard library's takes as long as drawing the page."""
    import numpy as np

    digits = data.partition(b"~")[0].translate(None, b" \t\r\n\f\0").replace(b"z", b"!!!!!")
    padding = -len(digits) % 5
    groups = np.frombuffer(digits + b"u" * padding, np.uint8).reshape(-1, 5) - 33
    words = (groups @ 85 ** np.arange(5, dtype=np.int64)[::-1]).astype(">u4").tobytes()
    return bytes(words[: len(words) - padding])


def _by_pikepdf(data: bytes, name: Any, setting: Any) -> Decoded:
    import pikepdf

    numbers = {key: int(value) for key, value in entries(setting) if isinstance(value, float)}
    try:
        with pikepdf.new() as pdf:
            stream = pdf.make_stream(data, {"/DecodeParms": numbers} if numbers else {})
            stream.Filter = pikepdf.Name(name if isinstance(name, str) and name[1:] else "/None")
            return Decoded(stream.read_bytes(pikepdf.StreamDecodeLevel.specialized), True)
    except (pikepdf.PdfError, pikepdf.DataDecodingError):
        return Decoded(b"", False)
