"""Text as bytes in a printer's code pages."""

import codecs
import functools
from collections.abc import Callable, Iterable

from rip.support import parsers

_ASCII = {chr(code): code for code in range(32, 127)}


def code_pages_parser(known: Iterable[str]) -> parsers.Parser[tuple[str, ...]]:
    """For a list of these, by any of Python's names for them."""

    def parse_one(value: object) -> str:
        try:
            name = codecs.lookup(parsers.text(value)).name
        except LookupError:
            name = str(value)
        return parsers.choice(*known)(name)

    return lambda value: () if value == [] else parsers.list_of(parse_one)(value)


@functools.cache
def _codes(code_page: str) -> dict[str, int]:
    upper = {bytes([code]).decode(code_page, errors="ignore"): code for code in range(128, 256)}
    return _ASCII | {c: code for c, code in upper.items() if c and c.isprintable()}


def characters_of(code_pages: Iterable[str]) -> frozenset[str]:
    return frozenset(_ASCII).union(*map(_codes, code_pages))


class TextEncoder:
    """Stays in a code page for as long as it can. `select` gives the command that changes it."""

    def __init__(self, code_pages: tuple[str, ...], select: Callable[[str], bytes]) -> None:
        self._code_pages, self._select, self._codes = code_pages, select, _ASCII

    def encode(self, text: str) -> bytes:
        """The tables hold no control code, so none can come of this."""
        if text.isascii() and text.isprintable():
            return text.encode()
        out = bytearray()
        for character in text:
            if character not in self._codes:
                code_page = next(page for page in self._code_pages if character in _codes(page))
                out += self._select(code_page)
                self._codes = _codes(code_page)
            out.append(self._codes[character])
        return bytes(out)
