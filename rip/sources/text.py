"""Plain text, set in a fixed-width font by reportlab and then printed as a PDF."""

import io
import logging
import os
import re
import textwrap
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from rip import layout
from rip.errors import RipError
from rip.job import Job
from rip.media import IMAGE, local_media
from rip.sources.pdf import PdfDocument
from rip.textfile import MAX_BYTES, looks_like_text, marked_encoding

MARGIN_INCHES = 0.5
LEADING = 1.2
_CODE_PAGES = [*(f"cp{n}" for n in range(1250, 1259)), "cp874", "cp932", "gbk", "cp949", "cp950"]
_FONT_FOLDERS = (
    "/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts",
    "/System/Library/Fonts", "/Library/Fonts", "C:/Windows/Fonts",
)  # fmt: skip
_FONT_FILES = (
    "DejaVuSansMono.ttf", "LiberationMono-Regular.ttf", "NotoSansMono-Regular.ttf", "FreeMono.ttf",
    "consola.ttf", "Courier New.ttf", "DroidSansFallbackFull.ttf", "wqy-microhei.ttc",
)  # fmt: skip
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|.\x08|[\x00-\x08\x0e-\x1f\x7f\ufeff]")

log = logging.getLogger("rip")


def open_text(path: str, name: str, job: Job) -> PdfDocument:
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    if not job.source.encoding and not looks_like_text(data[:4096]):
        raise RipError(
            f"{name} is not a picture, PDF, CUPS raster or text; convert it to PDF or PNG"
        )
    if len(data) > MAX_BYTES:
        raise RipError(f"{name} is over {MAX_BYTES >> 20} MB of text; split it")
    text = unicodedata.normalize("NFC", _decode(data, name, job.source.encoding))
    return PdfDocument(_typeset(_TERMINAL_CODES.sub("", text), name, job), name)


def _decode(data: bytes, name: str, asked: str | None) -> str:
    encoding = asked or marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise RipError(
                f"{name} is not {encoding} at byte {error.start}; give the right --encoding"
            ) from None
    guess = "cp1252"
    # Western text has an accent here and there. Other scripts make whole words of high bytes.
    if (
        len(b"".join(re.findall(rb"[\x80-\xff]{3,}", data)))
        > len(re.findall(rb"[\x80-\xff]", data)) / 3
    ):
        from charset_normalizer import from_bytes

        best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
        guess = best.encoding if best else guess
    log.warning("%s is not UTF-8, and is read as %s; --encoding picks another", name, guess)
    return data.decode(guess, errors="replace")


def _choose_font(text: str, name: str, asked: str | None) -> str:
    """Courier if it will do; else the font on this machine that lacks the fewest characters."""
    from reportlab.pdfbase import pdfmetrics, ttfonts

    needed = {c for c in set(text) if not c.isspace()}
    font, missing = "Courier", {c for c in needed if not c.encode("cp1252", errors="ignore")}
    if asked or missing:
        for path in [asked] if asked else _installed_fonts():
            try:
                candidate = ttfonts.TTFont(path, path)
            except (ttfonts.TTFError, OSError):
                if asked:
                    raise RipError(f"cannot load font {asked}; give a TrueType file") from None
                continue
            lacks = {c for c in needed if ord(c) not in candidate.face.charToGlyph}
            if asked or len(lacks) < len(missing):
                pdfmetrics.registerFont(candidate)
                font, missing = path, lacks
            if not missing:
                break
    if missing:
        examples = " ".join(sorted(missing)[:5])
        log.warning("%s has characters that the font lacks (%s); give a --font", name, examples)
    return font


def _installed_fonts() -> list[str]:
    found = {
        file: str(Path(folder, file))
        for root in _FONT_FOLDERS
        for folder, _, files in os.walk(os.path.expanduser(root))
        for file in files
    }
    return [found[file] for file in _FONT_FILES if file in found]


def _pages(text: str, columns: int, rows: int) -> Iterator[list[str]]:
    wrapper = textwrap.TextWrapper(columns, break_on_hyphens=False)
    forms = text.split("\f")
    if len(forms) > 1 and not forms[-1].strip():
        forms.pop()
    for number, form in enumerate(forms):
        lines = []
        # The line end after a form feed belongs to the feed's own line.
        for line in form.splitlines()[bool(number) and form[:1] in ("\r", "\n") :]:
            line = line.expandtabs().rstrip()
            lines += wrapper.wrap(line) if len(line) > columns else [line]
        while lines and not lines[-1]:
            lines.pop()
        yield from (lines[top : top + rows] for top in range(0, max(len(lines), 1), rows))


def _typeset(text: str, name: str, job: Job) -> bytes:
    from reportlab.pdfbase.pdfmetrics import stringWidth
    from reportlab.pdfgen.canvas import Canvas

    media = layout.default_media(job)
    sheet = layout.make_sheet(job, local_media() if media == IMAGE else media, job.dpi)
    width, height = sheet.media.width * 72, sheet.media.height * 72
    area = [72 * dots / dpi for dots, dpi in zip(sheet.printable, job.dpi * 2, strict=True)]
    # Margins that the user asks for come from fitting the page within them.
    least = 0 if job.page.margins else min(MARGIN_INCHES * 72, width / 16, height / 16)
    left, top, right, bottom = (
        max(least, edge) for edge in (area[0], area[1], width - area[2], height - area[3])
    )
    if job.page.margins:
        width, height = width - left - right, height - top - bottom
        left = top = right = bottom = 0
    if job.page.orientation == "landscape" and width < height:
        width, height, (left, top, right, bottom) = height, width, (bottom, left, top, right)

    font, size = _choose_font(text, name, job.source.font), job.source.font_size
    widest = max(stringWidth(c, font, size) for c in {"M", *text} if c.isprintable())
    columns = max(1, int((width - left - right) / widest))
    rows = max(1, int((height - top - bottom) / (size * LEADING)))
    out = io.BytesIO()
    canvas = Canvas(out, (width, height), invariant=True)
    for lines in _pages(text, columns, rows):
        block = canvas.beginText(left, height - top - size * 0.9)
        block.setFont(font, size, size * LEADING)
        for line in lines:
            block.textLine(line)
        canvas.drawText(block)
        canvas.showPage()
    canvas.save()
    return out.getvalue()
