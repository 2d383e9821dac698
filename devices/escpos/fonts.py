"""The printer's own two fonts, and the commands for a line in them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.model.typed_text import TypedLine, Typewriter

from ..common.code_pages import TextEncoder, characters_of

if TYPE_CHECKING:
    from rip.model.resolution import Resolution

# Epson's numbers for `ESC t`. Other makers agree on 0 to 5 and 16 to 19.
CODE_PAGES = {
    "cp437": 0, "cp850": 2, "cp860": 3, "cp863": 4, "cp865": 5, "cp857": 13, "cp737": 14,
    "iso8859-7": 15, "cp1252": 16, "cp866": 17, "cp852": 18, "cp858": 19, "cp775": 33, "cp855": 34,
    "cp861": 35, "cp862": 36, "cp869": 38, "iso8859-2": 39, "iso8859-15": 40, "cp1250": 45,
    "cp1251": 46, "cp1253": 47, "cp1254": 48, "cp1257": 51,
}  # fmt: skip
# The bits of `ESC !`.
SMALL, BOLD, TALL, WIDE, UNDERLINE = 0x01, 0x08, 0x10, 0x20, 0x80
CELLS = {0: (12, 24), SMALL: (9, 17)}  # in dots
LINES_PER_INCH = 6
_SIZE, _BASELINE = 10.5, 8.5  # points, of the type that is drawn beside the printer's


def _modes(dpi: Resolution) -> dict[float, int]:
    """By their characters to the inch."""
    return {
        dpi.x / width / times: font | WIDE * (times - 1)
        for times in (1, 2)
        for font, (width, _) in CELLS.items()
    }


def typewriter(dpi: Resolution, code_pages: tuple[str, ...]) -> Typewriter:
    return Typewriter(
        characters_of(code_pages),
        frozenset(_modes(dpi)),
        baseline=_BASELINE / 72,
        pins_per_inch=dpi.y,
        usual_cpi=dpi.x / CELLS[0][0],
        size=_SIZE,
        line_pitch=LINES_PER_INCH,
    )


class Font:
    """Follows the printer's state from a reset, so that only changes are sent."""

    def __init__(self, dpi: Resolution, code_pages: tuple[str, ...]) -> None:
        self._modes, self._text = _modes(dpi), TextEncoder(code_pages, _select)
        self._mode: int | None = None

    def type(self, line: TypedLine) -> bytes:
        # The printer may be set to national letters in place of brackets.
        commands = b"\x1bR\0" if self._mode is None else b""
        indent = " " * int(line.left * line.runs[0].cpi + 1e-6)
        for run in line.runs:
            mode = self._modes[run.cpi] | BOLD * run.bold | UNDERLINE * run.underline
            if mode != self._mode:
                commands, self._mode = commands + b"\x1b!%c" % mode, mode
            commands, indent = commands + self._text.encode(indent + run.text), ""
        return commands + b"\n"


def _select(code_page: str) -> bytes:
    # Printers for East Asia start by taking bytes above 127 in pairs, which `FS .` ends.
    return b"\x1c.\x1bt%c" % CODE_PAGES[code_page]
