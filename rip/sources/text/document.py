"""Plain text, set in a fixed-width font by reportlab and then printed as a PDF."""

import bisect
import io
import itertools
import logging
import re
import unicodedata
from collections.abc import Iterator, Mapping

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from rip.model.media import Margins
from rip.sources.pdf.document import PdfDocument
from rip.sources.reading import Reading, TextSheet
from rip.sources.text.fonts import choose_fonts
from rip.support.errors import RipError
from rip.support.text_files import MAX_BYTES, is_mostly_utf8, looks_like_text, marked_encoding

MAX_PAGES = 10_000
MARGIN_POINTS = 36
LEADING = 1.2
_CODE_PAGES = [*(f"cp{n}" for n in range(1250, 1259)), "cp874", "cp932", "gbk", "cp949", "cp950"]
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|.\x08|[\x00-\x08\x0e-\x1f\x7f\ufeff]")

log = logging.getLogger("rip")


def open_text(path: str, name: str, reading: Reading) -> PdfDocument:
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    if not reading.options.encoding and not looks_like_text(data[:4096]):
        raise RipError(
            f"{name} is not a picture, PDF, CUPS raster or text; convert it to PDF or PNG"
        )
    if len(data) > MAX_BYTES:
        raise RipError(f"{name} is over {MAX_BYTES >> 20} MB of text; split it")
    text = unicodedata.normalize("NFC", _decode(data, name, reading.options.encoding))
    return PdfDocument(_typeset(_TERMINAL_CODES.sub("", text), name, reading), name)


def _decode(data: bytes, name: str, asked: str | None) -> str:
    encoding = asked or marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise RipError(
                f"{name} is not {encoding} at byte {error.start}; give the right --encoding"
            ) from None
    guess = "utf-8" if is_mostly_utf8(data) else _code_page(data)
    log.warning("%s is not valid UTF-8, and is read as %s; --encoding picks another", name, guess)
    return data.decode(guess, errors="replace")


def _code_page(data: bytes) -> str:
    """Western text has an accent here and there. Other scripts make whole words of high bytes."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", data)]
    if sum(run for run in runs if run > 2) < sum(runs) / 3:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _wrap(line: str, widths: Mapping[str, float], room: float) -> Iterator[str]:
    """Break after a space where there is one."""
    ends, start = [0.0, *itertools.accumulate(map(widths.__getitem__, line))], 0
    while (stop := max(start + 1, bisect.bisect(ends, ends[start] + room + 1e-6) - 1)) < len(line):
        stop = line.rfind(" ", start + 1, stop + 1) + 1 or stop
        yield line[start:stop]
        start = stop
    yield line[start:]


def _pages(text: str, widths: Mapping[str, float], room: float, rows: int) -> Iterator[list[str]]:
    forms = text.split("\f")
    if len(forms) > 1 and not forms[-1].strip():
        forms.pop()
    for number, form in enumerate(forms):
        # The line end after a form feed belongs to the feed's own line.
        typed = form.rstrip().splitlines()[bool(number) and form[:1] in ("\r", "\n") :]
        lines = [part for line in typed for part in _wrap(line.expandtabs().rstrip(), widths, room)]
        yield from (lines[top : top + rows] for top in range(0, max(len(lines), 1), rows))


def _page_shape(sheet: TextSheet) -> tuple[float, float, Margins]:
    """Width, height and margins, in points."""
    width, height, (left, top, right, bottom) = sheet.width, sheet.height, sheet.printable
    if sheet.own_margins:  # the page is then fitted within them
        width, height, margins = right - left, bottom - top, Margins()
    else:
        least = min(MARGIN_POINTS, width / 16, height / 16)
        margins = Margins(
            *(max(least, edge) for edge in (left, top, width - right, height - bottom))
        )
    if sheet.landscape and width < height:
        return height, width, Margins(margins.bottom, margins.left, margins.top, margins.right)
    return width, height, margins


def _typeset(text: str, name: str, reading: Reading) -> bytes:
    (width, height, margins), size = (
        _page_shape(reading.text_sheet()),
        reading.options.font_size or 10,
    )
    fonts = choose_fonts({" ", *filter(str.isprintable, set(text))}, reading.options.font)
    if missing := sorted(c for c in set(text) - fonts.keys() if c.isprintable()):
        log.warning(
            "%s has characters that the font lacks (%s); give a --font", name, " ".join(missing[:5])
        )
    fonts = dict.fromkeys(set(text), fonts[" "]) | fonts
    widths = {character: stringWidth(character, font, size) for character, font in fonts.items()}
    rows = max(1, int((height - margins.top - margins.bottom) / (size * LEADING)))
    pages = _pages(text, widths, width - margins.left - margins.right, rows)

    out = io.BytesIO()
    canvas = Canvas(out, (width, height), invariant=True)
    for number, lines in enumerate(pages):
        if number == MAX_PAGES:
            raise RipError(f"{name} would make over {MAX_PAGES} pages; split it")
        for row, line in enumerate(lines):
            block = canvas.beginText(
                margins.left, height - margins.top - size * (0.9 + row * LEADING)
            )
            for font, run in itertools.groupby(line, fonts.__getitem__):
                block.setFont(font, size)
                block.textOut("".join(run))
            canvas.drawText(block)
        canvas.showPage()
    canvas.save()
    return out.getvalue()
