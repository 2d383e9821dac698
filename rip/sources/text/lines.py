"""Makes decoded text into forms of lines, a character to a column, as a typewriter would."""

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from rip.sources.text.styles import BOLD, MARK, UNDERLINE

SECOND_HALF = "\0"  # follows a character that takes two columns
_TAB_COLUMNS = 8
_MOST_STRIKES = 4  # of a line, on average; with more, CR is how the file ends its lines
_MOST_ON_A_COLUMN = 4
_MARK = re.compile(f"{MARK}..")


class Line(NamedTuple):
    text: str
    styles: bytes = b""  # of each column, unless all are plain
    over: tuple[str, ...] = ()  # accents, overstrikes and invisible marks on each column, if any
    lead: str = ""  # invisible marks before the first column

    def part(self, start: int, stop: int | None = None) -> "Line":
        columns = slice(start, stop)
        return Line(self.text[columns], self.styles[columns], self.over[columns], self.lead)


def takes_no_room(character: str) -> bool:
    return unicodedata.category(character) in ("Mn", "Me", "Cf")


def takes_two_columns(character: str) -> bool:
    is_assigned = unicodedata.category(character) != "Cn"
    is_wide = unicodedata.east_asian_width(character) in "WF"
    return is_wide and is_assigned and not takes_no_room(character)


def split_forms(text: str) -> list[str]:
    """What lies between form feeds, with LF for each line end."""
    text = text.replace("\r\n", "\n").replace("\v", "\n")
    if text.count("\r") > _MOST_STRIKES * text.count("\n") + 1:
        text = text.replace("\r", "\n")
    forms = text.split("\f")
    for end in (-1, 0):  # the paper is at the top of a form before the job, and after it
        if (
            len(forms) > 1
            and not _MARK.sub("", forms[end][:1000]).strip()
            and _is_blank(forms[end])
        ):
            marks = _MARK.findall(forms.pop(end))
            forms[0] = "".join(marks[-1:] if end == 0 else ()) + forms[0]
    # A line end after a form feed is that feed's own, unless the first page starts as low.
    usual = _blank_lines_on_top(forms[0]) if len(forms) > 1 else 0
    return [form[_blank_lines_on_top(form) > usual :] for form in forms] if forms[1:] else forms


def _is_blank(form: str) -> bool:
    return not _MARK.sub("", form).strip()


def _blank_lines_on_top(form: str) -> int:
    return len(form) - len(form.lstrip("\n"))


class LineMaker:
    """Styles run on from line to line, so it takes the forms in order."""

    def __init__(self, characters: set[str]) -> None:
        unusual = [c for c in characters if not c.isascii()]
        self._columns: dict[int, str] = {
            ord(c): c + SECOND_HALF for c in unusual if takes_two_columns(c)
        }
        self._columns |= {ord(c): " " for c in unusual if unicodedata.category(c) == "Zs"}
        if "\u3000" in characters:
            self._columns[0x3000] = "  "
        specials = "\b\r" + "".join(filter(takes_no_room, unusual))
        self._special = re.compile(f"[{MARK}{specials}]")
        self._token = re.compile(f"({MARK}..|[\t{specials}])")
        self._is_simple = characters.isdisjoint(MARK + specials)
        self._style = 0

    def lines(self, form: str) -> list[Line]:
        rows = (form.translate(self._columns) if self._columns else form).split("\n")
        if self._is_simple:
            lines = [Line(row.rstrip(" \t").expandtabs(_TAB_COLUMNS)) for row in rows]
        else:
            lines = [self._line(part) for row in rows for part in _split_at_returns(row)]
        return lines if lines[-1].text else lines[:-1]

    def _line(self, row: str) -> Line:
        if not self._style and not self._special.search(row):
            return Line(row.rstrip(" \t").expandtabs(_TAB_COLUMNS))
        carriage = _Carriage()
        for text, token in itertools.zip_longest(*[iter(self._token.split(row))] * 2, fillvalue=""):
            if text:
                carriage.type(text, self._style)
            if token.startswith(MARK):
                self._style = int(token[1:], 16)
            elif token:
                carriage.obey(token, self._style)
        return carriage.line()


def _split_at_returns(row: str) -> Iterator[str]:
    """A bare CR prints over its line, unless that would put words on other words."""
    line, *strikes = row.split("\r")
    under = _bare(line) if strikes else ""
    for strike in strikes:
        over = _bare(strike)
        pairs = zip(under, over, strict=False)
        crosses_out = len(set(over.replace(" ", ""))) == 1 and len(over.strip()) > 2
        if not crosses_out and any(a != b and a.isalnum() and b.isalnum() for a, b in pairs):
            yield line
            line, under = strike, over
        else:
            line, under = f"{line}\r{strike}", max(under, over, key=_letters_in)
    yield line


def _bare(strike: str) -> str:
    return re.sub(f"{MARK}..|.\b", "", strike).expandtabs(_TAB_COLUMNS)


def _letters_in(strike: str) -> int:
    return sum(map(str.isalnum, strike))


@functools.cache
def _accented(letter: str, accent: str) -> str | None:
    """The letter that an accent typed over another stands for."""
    marks = dict(
        zip("'`^~\",\xb4\xa8", "\u0301\u0300\u0302\u0303\u0308\u0327\u0301\u0308", strict=True)
    )
    joined = unicodedata.normalize("NFC", letter + marks.get(accent, accent))
    return joined if len(joined) == 1 and letter.isalpha() else None


class _Carriage:
    def __init__(self) -> None:
        self._text: list[str] = []
        self._styles = bytearray()
        self._over: dict[int, str] = {}  # column -1 is the line's lead
        self._at = 0

    def type(self, text: str, style: int) -> None:
        struck = min(len(text), len(self._text) - self._at)
        for column, character in enumerate(text[:struck], self._at):
            self._strike(column, character, style)
        self._text += text[struck:]
        self._styles += bytes([style]) * (len(text) - struck)
        self._at += len(text)

    def obey(self, code: str, style: int) -> None:
        if code == "\r":
            self._at = 0
        elif code == "\b":
            is_wide = self._at > 1 and self._text[self._at - 1] == SECOND_HALF
            self._at = max(0, self._at - 1 - is_wide)
        elif code == "\t":
            self.type(" " * (_TAB_COLUMNS - self._at % _TAB_COLUMNS), style & ~UNDERLINE)
        else:
            is_wide = self._at > 1 and self._text[self._at - 1] == SECOND_HALF
            self._add_over(self._at - 1 - is_wide, code)

    def _strike(self, column: int, new: str, style: int) -> None:
        old = self._text[column]
        if new == " ":
            self._styles[column] |= style & UNDERLINE
        elif old == " ":
            self._text[column] = new
            self._styles[column] = style | self._styles[column] & UNDERLINE
        elif old == new:
            self._styles[column] |= BOLD
        elif "_" in (old, new):
            self._text[column] = new if old == "_" else old
            self._styles[column] |= UNDERLINE | (style if old == "_" else 0)
        elif accented := _accented(old, new) or _accented(new, old):
            self._text[column] = accented
        elif new != SECOND_HALF:
            self._add_over(column, new)

    def _add_over(self, column: int, character: str) -> None:
        there = self._over.get(column, "")
        if character not in there and len(there) < _MOST_ON_A_COLUMN:
            self._over[column] = there + character

    def line(self) -> Line:
        text, styles = "".join(self._text), self._styles
        if any(styles):
            text = re.sub(r"(?<=\S)_+(?=\S)", self._between_words, text)
        end = len(text)
        while end and text[end - 1] == " " and not styles[end - 1] & UNDERLINE:
            end -= 1
        over = tuple(self._over.get(column, "") for column in range(end)) if self._over else ()
        kept = bytes(styles[:end]) if any(styles[:end]) else b""
        return Line(text[:end], kept, over, self._over.get(-1, ""))

    def _between_words(self, gap: re.Match[str]) -> str:
        """Underscores that were struck on the spaces of an underlined phrase join its line."""
        (start, stop), styles = gap.span(), self._styles
        if not styles[start - 1] & styles[stop] & UNDERLINE or any(styles[start:stop]):
            return gap[0]
        styles[start:stop] = bytes([UNDERLINE]) * (stop - start)
        return " " * (stop - start)
