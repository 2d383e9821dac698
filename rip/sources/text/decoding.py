"""Turns a text file's bytes into characters."""

import codecs
import re

from rip.support.errors import InputError
from rip.support.log import log
from rip.support.spelling import flag
from rip.support.text_files import is_mostly_utf8, marked_encoding


def with_ascii_controls(data: bytes, name: str, asked: str | None) -> tuple[bytes, str | None]:
    """The text in an encoding where a control byte is a control code, and that one if known."""
    encoding = asked or marked_encoding(data)
    if not encoding and data.isascii() and re.search(rb"\x1b\$B[!-~]{2,}\x1b\([BJ]", data[:65536]):
        encoding = "iso2022_jp"
    if not encoding:
        return data, None
    if data.startswith(codecs.BOM_UTF8) and codecs.lookup(encoding).name.startswith("utf-8"):
        return data[len(codecs.BOM_UTF8) :], "utf-8"
    shifts = codecs.lookup(encoding).name.startswith(("iso2022", "hz", "utf-7"))
    if shifts or "\x1bA\n".encode(encoding) != b"\x1bA\n":
        return _strictly(data, name, encoding).encode(errors="replace"), "utf-8"
    return data, encoding


def decode(data: bytes, name: str, encoding: str | None) -> str:
    if encoding:
        return _strictly(data, name, encoding)
    try:
        return data.decode()
    except UnicodeDecodeError:
        pass
    if is_mostly_utf8(data):
        guess = "utf-8"
    else:
        from rip.sources.text.code_pages import guess_code_page

        (guess, word), *others = guess_code_page(data)
        if others:
            rivals = " or ".join(f"{encoding} ({word})" for encoding, word in others)
            log.warning(
                "%s is read as %s (%s), but could be %s; "
                f"name the right one with {flag('encoding')}",
                *(name, guess, word, rivals),
            )
            return data.decode(guess, errors="replace")
    log.warning(
        f"%s is not valid UTF-8, and is read as %s; {flag('encoding')} picks another", name, guess
    )
    return data.decode(guess, errors="replace")


def _strictly(data: bytes, name: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, errors="ignore")
        line = before.count("\n") + 1
        raise InputError(
            f"{name} is not {encoding} in line {line}; give the right {flag('encoding')}",
            option="encoding",
        ) from None
