"""Options for reading inputs."""

from typing import TypedDict

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.parsers import File, Number, Whole
from rip.support.records import record


def _encoding(value: object) -> str:
    try:
        " ".encode(parsers.text(value))
    except LookupError:
        raise ValueError("give an encoding such as utf-8, cp1252, cp1251 or cp437") from None
    return str(value)


INPUT_FORMATS = ("auto", "text", "pdf", "postscript", "svg", "image", "raster")
_MIME_TYPES = {
    "application/octet-stream": "auto", "text/plain": "text", "application/pdf": "pdf",
    "application/postscript": "postscript", "image/svg+xml": "svg", "image/pwg-raster": "raster",
    "image/urf": "raster", "application/vnd.cups-raster": "raster",
}  # fmt: skip


def _input_format(value: object) -> str:
    name = str(value).partition(";")[0].strip().lower()
    usual = "image" if name.startswith("image/") else value
    return parsers.choice(*INPUT_FORMATS)(_MIME_TYPES.get(name, usual))


@record
class SourceOptions:
    input_format: str = setting(
        "auto",
        _input_format,
        "what the input is, by name or MIME type; any other is refused (default: by its content)",
        "{" + ",".join(INPUT_FORMATS) + "}",
    )
    password: str | None = setting(None, parsers.text, "PDF: opens an encrypted file")
    encoding: str | None = setting(None, _encoding, "text: such as cp1251 (default: detected)")
    font: str | None = setting(None, parsers.path, "text: a fixed-width TrueType font", "FILE")
    font_size: float | None = setting(
        None,
        parsers.number(4, 72),
        "text: in points (default: to suit --cpi, which is 10 for 12 to the inch)",
        "POINTS",
    )
    text: str = setting(
        "auto",
        parsers.choice("auto", "native", "graphics"),
        "text: native (in the printer's own font), graphics, or auto (native unless an option"
        " needs graphics)",
        "{auto,native,graphics}",
    )
    cpi: float | None = setting(
        None,
        parsers.number(1, 40),
        "text: characters to the inch (default: 10 on dot-matrix, else 12; more for a wide report)",
        "N",
    )
    lines_per_inch: float | None = setting(
        None, parsers.number(0.5, 24), "text: the line spacing (default: 6)", "N"
    )
    lines_per_page: int | None = setting(
        None,
        parsers.integer(1, 3000),
        "text: lines before a new page (default: as form feeds or the paper suggest)",
        "N",
    )
    wrap: bool = setting(
        True, parsers.boolean, "text: continue a long line on the next (the default), or cut it off"
    )


class SourceChoices(TypedDict, total=False):
    input_format: str | None
    password: str | None
    encoding: str | None
    font: File
    font_size: Number
    text: str | None
    cpi: Number
    lines_per_inch: Number
    lines_per_page: Whole
    wrap: bool | None
