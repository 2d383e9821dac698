"""Reads the small text files that users write: profiles, matrices, tables of readings."""

import codecs
import os
import re

from rip.support.errors import RipError

MAX_BYTES = 16 << 20
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's pattern of zero bytes, gives away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:512:2], head[1:512:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) == 0:
            return encoding
    return None


def is_mostly_utf8(data: bytes) -> bool:
    """For text with a stray byte. Other encodings seldom make valid sequences by chance."""
    text = data.decode(errors="replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 3 * text.count("\ufffd")


def read_text(path: str | os.PathLike[str], kind: str) -> str:
    """The file's text with plain line ends and spaces. Unmarked text is UTF-8 or Windows-1252."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise RipError(f"cannot read {kind} {path}: {error.strerror}; check the path") from None
    if len(data) > MAX_BYTES:
        raise RipError(
            f"{kind} {path} is over {MAX_BYTES >> 20} MB; check that it is the right file"
        )
    try:
        text = data.decode(marked_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8" if is_mostly_utf8(data) else "cp1252", errors="replace")
    text = text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\u00a0", " ")


def looks_like_text(head: bytes) -> bool:
    """Whether a file's first bytes have next to no control characters but those of reports."""
    text = head.decode(marked_encoding(head) or "latin-1", errors="ignore")
    # The arguments of a printer's codes may be any bytes.
    text = re.sub(r"(?s)\x1b(\(.[\0-\x1f]{,8}|[DB][^\0]{,32}\0|.[\0-\x1f]{,2})", "", text)
    strays = re.findall(r"[\0-\x06\x10\x11\x13\x15-\x19\x1c-\x1f]", text.rstrip("\0") or text)
    return len(strays) <= max(len(text) // 100, len(text) > 16)
