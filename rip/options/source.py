"""Options for reading inputs."""

from dataclasses import dataclass
from typing import TypedDict

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.parsers import File, Number


def _encoding(value: object) -> str:
    try:
        " ".encode(parsers.text(value))
    except LookupError:
        raise ValueError("give an encoding such as utf-8, cp1252, cp1251 or cp437") from None
    return str(value)


@dataclass(frozen=True)
class SourceOptions:
    password: str | None = setting(None, parsers.text, "PDF: opens an encrypted file")
    encoding: str | None = setting(None, _encoding, "text: such as cp1251 (default: detected)")
    font: str | None = setting(None, parsers.path, "text: a fixed-width TrueType font", "FILE")
    font_size: float = setting(
        10.0, parsers.number(4, 72), "text: in points; 10 is 12 characters to the inch", "POINTS"
    )


class SourceChoices(TypedDict, total=False):
    password: str | None
    encoding: str | None
    font: File
    font_size: Number
