"""The two compressed forms of a graphic field's data, written and read."""

from __future__ import annotations

import base64
import binascii
import re
import zlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_ONES, _TWENTIES = "GHIJKLMNOPQRSTUVWXY", "ghijklmnopqrstuvwxyz"
_COUNTS = {letter: n for n, letter in enumerate(_ONES, 1)} | {
    letter: 20 * n for n, letter in enumerate(_TWENTIES, 1)
}
_RUN = re.compile(r"(.)\1{2,399}")
_TOKEN = re.compile(r"([G-Yg-z]+)([0-9A-Fa-f])|([0-9A-Fa-f]+)|(.)")


def _counted(run: re.Match[str]) -> str:
    twenties, ones = divmod(len(run[0]), 20)
    return _TWENTIES[twenties - 1 : twenties] * bool(twenties) + _ONES[ones - 1 : ones] + run[1]


def as_ascii(rows: Bytes) -> str:
    """Hexadecimal with repeat counts. A comma whitens the rest of a row; a colon repeats one."""
    lines, previous = [], None
    for row in map(bytes, rows):
        inked = row.rstrip(b"\0")
        if row == previous and inked:
            lines.append(":")
        else:
            lines.append(_RUN.sub(_counted, inked.hex().upper()) + "," * (len(inked) < len(row)))
        previous = row
    return "".join(lines)


def as_z64(rows: Bytes) -> str:
    text = base64.b64encode(zlib.compress(rows.tobytes(), 9))
    return f":Z64:{text.decode()}:{binascii.crc_hqx(text, 0):04X}"


ENCODERS = {"ascii": as_ascii, "z64": as_z64}


def decode(text: str, size: int, row_bytes: int) -> bytes:
    """At most `size` bytes, from either form or from plain Base64. Raises ValueError."""
    text = "".join(text.split())
    if not text.startswith((":Z64:", ":B64:")):
        return _from_ascii(text, 2 * size, 2 * row_bytes)
    body, _, check = text[5:].partition(":")
    if check and int(check, 16) != binascii.crc_hqx(body.encode(), 0):
        raise ValueError
    data = base64.b64decode(body)
    try:
        return zlib.decompressobj(47).decompress(data, size) if text[1] == "Z" else data[:size]
    except zlib.error:
        raise ValueError from None


def _from_ascii(text: str, size: int, row: int) -> bytes:
    digits = bytearray()
    for token in _TOKEN.finditer(text):
        counts, digit, plain, sign = token.groups()
        rest = row - len(digits) % row
        if len(digits) >= size:
            break
        if counts:
            digits += digit.encode() * min(size, sum(_COUNTS[letter] for letter in counts))
        elif plain:
            digits += plain.encode()
        elif sign == ":" and len(digits) >= row:
            digits += digits[-row:][:rest]
        elif sign in ",!:":
            digits += (b"F" if sign == "!" else b"0") * rest
        else:
            raise ValueError
    return binascii.unhexlify(digits[:size].ljust(size, b"0"))
