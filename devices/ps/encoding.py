"""Puts data and users' text into 7-bit PostScript."""

from __future__ import annotations

import zlib
from typing import TYPE_CHECKING

import numpy as np

from .lzw import lzw

if TYPE_CHECKING:
    from rip.model.pages import Bytes

_LINE = 120
_MAX_STRING = 200  # DSC lines hold 255 characters


def string(text: str) -> str:
    """A PostScript string of the text's UTF-8, cut to fit on a comment line."""
    out = ""
    for character in text:
        plain = " " <= character <= "~" and character not in "()\\%"
        data = character.encode(errors="replace")
        piece = character if plain else "".join(f"\\{byte:03o}" for byte in data)
        if len(out) + len(piece) > _MAX_STRING:
            break
        out += piece
    return f"({out})"


def encode(rows: Bytes, level: int) -> tuple[str, bytes]:
    """The name of the filter that undoes the compression, and the rows as lines of ASCII85."""
    if level >= 3:
        return "FlateDecode", ascii85(zlib.compress(rows.tobytes(), 3))
    return "LZWDecode", ascii85(lzw(rows))


def ascii85(data: bytes) -> bytes:
    """`base64`'s is a Python loop. Each line starts with a space, so none looks like a comment."""
    spare = -len(data) % 4
    words = np.frombuffer(data + bytes(spare), ">u4").astype(np.uint32)
    digits = np.empty((len(words), 5), np.uint8)
    for place in range(4, -1, -1):
        words, digits[:, place] = np.divmod(words, np.uint32(85))
    text = (digits + 33).tobytes()[: digits.size - spare]
    return b"\n".join(b" " + text[at : at + _LINE] for at in range(0, len(text), _LINE)) + b"~>\n"
