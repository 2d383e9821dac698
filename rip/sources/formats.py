"""Tells what a file is from its first bytes.

A binary format's signature rules out text. Where a signature could also start a sentence, the
file must bear it out.
"""

import re
import zlib
from typing import NamedTuple

from rip.support.text_files import marked_encoding

HEAD_BYTES = 1 << 16
RASTER_MARKS = (b"RaSt", b"tSaR", b"RaS2", b"2SaR", b"RaS3", b"3SaR", b"UNIRAST\0")
RASTER_HEAD_BYTES = 72  # enough to tell a raster's header from text


class Foreign(NamedTuple):
    """A format that cannot be printed."""

    description: str
    remedy: str


_TO_PDF = "convert it first: libreoffice --headless --convert-to pdf FILE"
_TO_PNG = "convert it to PNG or PDF"
_UNREAD_PICTURE = Foreign("a picture in a format that rip does not read", _TO_PNG)
PRINTERS_JOB = Foreign(
    "already a printer's job", "`rip send` delivers it, and `rip preview` shows it"
)
# Patterns are compiled only when they are reached, so the usual formats come first.
_SIGNATURES: dict[bytes, str | Foreign] = {
    rb"\xff\xd8\xff": "JPEG",
    rb"\x89PNG": "PNG",
    rb"%PDF-": "PDF",
    rb"II[*+]\0|MM\0[*+]": "TIFF",
    b"|".join(RASTER_MARKS): "raster",
    rb"....ftyp(?!.{,56}avif)(he[iv][cxms]|m[is]f1)": "HEIC",
    rb"....ftyp.{,56}avi[fs]": "AVIF",
    rb"GIF8[79]a": "GIF",
    rb"RIFF....WEBP": "WebP",
    rb"BM.{12}[\x0c-\x7c]\0\0\0": "BMP",
    rb"8BPS\0": "PSD",
    rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51": "JPEG 2000",
    rb"[\x04\s]*%!|\xc5\xd0\xd3\xc6": "PostScript",
    rb"\x1b%-12345X\s*(@PJL[^\n]*\n\s*)*+\x04?%!PS": "PostScript",  # as Windows prints to a file
    rb"\x1b%-12345X|\0*\x1b\x01@EJL": PRINTERS_JOB,
    rb"PK\x03\x04": Foreign("an office document or a ZIP archive", _TO_PDF),
    rb"\xd0\xcf\x11\xe0": Foreign("an office document", _TO_PDF),
    rb"\x1f\x8b": Foreign("compressed", "unpack it first: gunzip FILE"),
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": Foreign(
        "compressed or an archive", "unpack it first"
    ),
    rb"\xff\x0a[^\n]{,30}\0|\0\0\0\x0cJXL ": Foreign("JPEG XL", _TO_PNG),
    rb"AT&TFORM": Foreign("DjVu", "convert it first: ddjvu -format=pdf FILE OUT.pdf"),
    rb"gimp xcf |v/1\x01|\xd7\xcd\xc6\x9a|\x01\0\0\0.{36} EMF": _UNREAD_PICTURE,
    rb"FORM\0|\0{128}DICM|FUJIFILMCCD-RAW|IIR[OS]\x08\0|IIU\0": _UNREAD_PICTURE,
    rb"P7\n.{,999}?\nENDHDR\n|P7 332\n#|#\?(RADIANCE|RGBE)\n": _UNREAD_PICTURE,
    rb"\x7fELF|MZ.{62}.*PE\0\0|SQLite format 3\0|RIFF|OggS\0|fLaC|ID3[\2-\4]|....ftyp": Foreign(
        "a program, a database or a recording", "check that it is the right file"
    ),
}
# None that typing or a terminal leaves, or that sets a dot-matrix report wide or condensed.
_CONTROL = rb"[\0-\x06\x10\x11\x13\x15-\x19\x1c-\x1f\x7f]"
_PDF_OBJECT = rb"(?<!\S)\d+\s+\d+\s+obj\b"
_POSTSCRIPT = (
    rb"(?s)[\x04\s]*%!(PS(-\S+( [A-Z]\S+)?)?[ \t]*[\r\n]|[^\n]*\n%%[A-Z]"
    rb"|.*?\s(showpage|moveto|findfont|selectfont|newpath|gsave|rectfill|def|%%BoundingBox:)\s)"
)
_PCL_COMMAND = rb"\x1b[&*()][a-z][-+.\d]*[A-Za-z]|\x1b%-?\d+[ABX]"
# Bit images in ESC/P and ESC/P2, Epson's graphics and remote modes, and ESC/POS's pictures and cut.
_DOT_MATRIX_JOB = (
    rb"(?s)\x1b([KLYZ].[\0-\x10]|\*[\0-\x49].[\0-\x20]|[.^][\0-\3]|\([GR].\0)|\x1d(v0|\(L|V)"
)
_SVG = r"(?s)\s*(?><\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^[>]*(\[.*?\]\s*)?>\s*)*+<(\w+:)?svg[\s>/]"


def is_plain(head: bytes) -> bool:
    """Whether it has no byte that only a binary file would. Stricter than text has to be."""
    return not re.search(_CONTROL, head)


def format_of(head: bytes) -> str | Foreign | None:
    """None for what may be text, or a picture with no signature to speak of."""
    for signature, kind in _SIGNATURES.items():
        if (mark := re.match(signature, head, re.S)) and _bears_out(kind, mark[0], head):
            return kind if mark[0] != b"\x1f\x8b" or not _is_svg(_unpacked(head)) else "SVG"
    if head.lstrip(b"\0\r\x18").startswith(b"\x1b"):
        is_job = re.search(_PCL_COMMAND, head[:64]) or re.search(_DOT_MATRIX_JOB, head)
        return PRINTERS_JOB if is_job else None
    if re.match(rb"\{\\rtf1?\s*([\\{]|$)", head):
        return Foreign("an office document", _TO_PDF)
    return "SVG" if _is_svg(head) else None


def _bears_out(kind: str | Foreign, mark: bytes, head: bytes) -> bool:
    if kind == "PostScript" and mark.endswith(b"%!"):  # TeX and others have such comments too
        return bool(re.match(_POSTSCRIPT, head)) or not is_plain(head)
    if not (mark.isascii() and is_plain(head)) or mark.startswith(b"\x1b") or mark == head:
        return True
    if kind is _UNREAD_PICTURE and b"\n" in mark:  # a header of whole lines is no accident
        return True
    only_comments = rb"%PDF-[\d.]*\s*(%[^\r\n]*\s*)*+"
    return kind == "PDF" and bool(re.search(_PDF_OBJECT, head) or re.fullmatch(only_comments, head))


def may_hide_pdf(head: bytes) -> bool:
    """Mail programs and web servers leave lines before a PDF's header."""
    return b"%PDF-" in head[:1024] and bool(re.search(_PDF_OBJECT, head))


def _is_svg(head: bytes) -> bool:
    text = head.decode(marked_encoding(head) or "latin-1", errors="ignore")
    return "svg" in text and bool(re.match(_SVG, text))


def _unpacked(head: bytes) -> bytes:
    try:
        return zlib.decompressobj(wbits=31).decompress(head, HEAD_BYTES)
    except zlib.error:
        return b""


def reads_as_prose(head: bytes, file_bytes: int) -> bool:
    """For a file that Pillow would take for a picture, as it does "P1 2024 03 report"."""
    if not is_plain(head):
        return False
    header = re.match(rb"P([1-6])((?:(?:\s|#[^\r\n]*+)++\d++){2,3}?)\s", head)
    if not header:  # X11's bitmaps are C source, yet pictures
        return not re.match(rb"(?s)/\* XPM \*/|\s*#define \w+_width \d+.*_bits ?\[\]", head)
    rest = re.sub(rb"#[^\r\n]*", b"", head[header.end() :])
    if header[1] in b"123":
        return bool(re.search(rb"[^\d\sP]", rest))
    width, height = map(int, re.sub(rb"#[^\r\n]*", b"", header[2]).split()[:2])
    row_bytes = {b"4": (width + 7) // 8, b"5": width, b"6": 3 * width}[header[1]]
    is_whole = 0 <= file_bytes - header.end() - row_bytes * height <= len("65535\n\n")
    return not is_whole and bool(re.search(rb"[^\s\d]\s", rest))
