import base64
import bz2
import gzip
import io
import lzma
from pathlib import Path

import pytest
from PIL import Image
from testkit import PHOTO, black, ghostscript, job_bytes, numbered_pdf
from testkit.pictures import GRAY, levels, saved

import rip
from rip import sources
from rip.sources.text import document

TEXTS = [
    b"P1 2024 03 report\nAll systems fine\n",
    b"P4 2 2\nis a room on the second floor\n",
    b"P5 10 20 30 are the percentiles\n",
    b"A PDF starts with %PDF-1.4 and then has objects.\n",
    b"%PDF-1.4 is how one starts, and each object follows.\n",
    b"An example:\n%PDF-1.4\n1 0 obj\n<< >>\nendobj\n",
    b"%!TEX root = main.tex\n\\def\\x{1}\n",
    b"%! Important\n",
    b"%!PS is how PostScript starts.\n",
    b"BMW parts list for the month of March, by dealer\n",
    b"GIF89a is a format from 1989.\n",
    b"RIFF RAFF\n",
    b"%!PS-Adobe-3.0 is the first line of most such files.\n",
    b"P1 2024 03 \x0fcondensed\x12 report\n",
    b"P7\nis the car park\n",
    b"RaSt is the first word of a raster.\n",
    b"8BPS, 16BPS and other rates\n",
    b"SIMPLE  =  easy\n",
    b"#define box_width 16\n#define box_height 16\nint main;\n",
    b"width 10\nheight 10\npixel n8\n",
    b"Name: Ada\nComment: none\n",
    b"{\\rtf is how such files start}\n",
    b"<svg> is the tag to use & no other.\n",
    b"<html><svg></svg></html>\n",
    b"\x1b@\x1bx\x01\x1bC\x42Stock list\r\n",
    b"\x1bETotals\x1bF for March\r\n",
    b"\x1b[1mlog\x1b(B\x1b[m\x1b[K\n",
    "P1 2 2 text\n".encode("utf-16"),
]


@pytest.mark.parametrize("data", TEXTS, ids=lambda data: repr(data[:14]))
def test_text_is_text_however_it_starts(data, monkeypatch):
    class Reached(BaseException):
        pass

    def open_text(*_):
        raise Reached

    monkeypatch.setattr(document, "open_text", open_text)
    Path("in.txt").write_bytes(data)
    for source in ("in.txt", io.BytesIO(data)):
        with pytest.raises(Reached):
            rip.render(source)


@pytest.mark.parametrize(
    "data",
    [
        b"P1\n# by hand\n2 1\n0 1\n",
        b"P2 2 1 9 9 0",
        b"P3 2 1 9\n9 9 9 0 0 0\n",
        b"#define a_width 2\n#define a_height 1\nstatic char a_bits[] = {\n0x01 };\n",
    ],
)
def test_pictures_that_are_made_of_text(data):
    assert levels(data).reshape(2, -1)[:, 0].tolist() == [255, 0]


def test_binary_pixels_may_spell_words():
    assert levels(b"P5 4 1 255\na b\n").tobytes() == b"a b\n"


SIGNATURES = [
    b"II*\0", b"MM\0*", b"II+\0", b"\xff\xd8\xff", b"\x89PNG\r\n\x1a\n", b"GIF89a\1\0", b"8BPS\0\1",
    b"RIFF\0\1\0\0WEBP", b"\0\0\0\x18ftypheic", b"\0\0\0\x18ftypavif", b"\0\0\0\x0cjP  \r\n",
    b"BM" + bytes(12) + b"\x28\0\0\0", b"%PDF-1.4\n%\xe2\xe3\n1 0 obj\n", b"\x7fELF", b"AT&TFORM\0",
    b"P5 300 300 255\n", b"PK\3\4", b"SQLite format 3\0", b"RaS2\0",
    b"P7\nWIDTH 50\nHEIGHT 100\nDEPTH 1\nMAXVAL 255\nENDHDR\n", b"#?RADIANCE\n", b"FORM\0\1",
    gzip.compress(b"")[:4], bz2.compress(b"text"), lzma.compress(b"")[:6],
]  # fmt: skip


@pytest.mark.parametrize("signature", SIGNATURES, ids=repr)
@pytest.mark.parametrize("filling", [b"\xff", b"x"])
@pytest.mark.filterwarnings("ignore")
def test_a_binary_signature_is_never_printed_as_text(signature, filling):
    with pytest.raises(rip.RipError, match="; "):
        rip.render(signature + filling * 5000, encoding="latin-1", dpi=20)


def test_a_cut_off_picture_of_digits_is_refused():
    with pytest.raises(rip.RipError, match="cut off"):
        rip.render(b"P2 3 3 255\n1 2 3\n4")


def test_printers_jobs_are_refused():
    small = Image.open(PHOTO).resize((40, 40))
    jobs = [job_bytes(small, profile=name) for name in ("generic-escp9", "generic-escp2")]
    jobs += [job_bytes(small, profile="hp-laserjet-2"), b"\x1bE\x1b&l1OLandscape text\r\n"]
    for device, dpi in (("epson", 60), ("lq850", 180), ("ljet4", 75), ("stcolor", 180)):
        jobs.append(ghostscript(numbered_pdf(1), device, dpi)[0].read_bytes())
    for job in jobs:
        with pytest.raises(rip.RipError, match="already a printer's job"):
            rip.render(job)


def test_a_pdf_may_follow_a_mail_header():
    pdf = Path(numbered_pdf(1)).read_bytes()
    assert (black(b"Content-Type: application/pdf\n\n" + pdf, dpi=50) == black(pdf, dpi=50)).all()


def test_a_pipe_is_spooled_only_so_far(monkeypatch):
    monkeypatch.setattr(sources, "MAX_SPOOL_BYTES", 1000)
    with pytest.raises(rip.RipError, match="name a file"):
        rip.render(saved(GRAY, "PNG") + bytes(1 << 17))


@pytest.mark.parametrize(
    ("name", "data", "holds"),
    [
        ("a.pdf", b"\n<!DOCTYPE html>\n<html><body>Sign in</body></html>", "HTML"),
        ("a.PNG", "<html><p>Sign in".encode("utf-16"), "HTML"),
        ("a.jpg", b'\xef\xbb\xbf{\r\n "error": "expired"}', "JSON"),
        ("a.pdf", b'<?xml version="1.0"?><Error>AccessDenied</Error>', "XML"),
        ("a.pdf", base64.encodebytes(b"%PDF-1.4" + bytes(range(256)) * 400), "base64"),
        ("a.gif", b'"' + base64.b64encode(b"GIF89a" + bytes(range(256))) + b'"', "base64"),
        ("a.png", b"data:image/png;base64,iVBORw0KGgo=", "a base64 data URL"),
        ("a.pdf", b"%PDF-1.4\nnothing", "only the start of one"),
        ("a.tif", b"Not found\n", "plain text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_text_that_is_named_as_a_pdf_or_picture_is_refused(name, data, holds, command):
    Path(name).write_bytes(data)
    assert f"but holds {holds};" in command("print", name, "-o", "out.pcl", status=1)
    assert not Path("out.pcl").exists()
