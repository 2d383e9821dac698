import struct
from pathlib import Path

import pytest
from testkit import black, ink_box, program

import rip
from rip.sources import postscript

FIGURE = b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 100 100 244 172\n100 100 72 36 rectfill\n"


@pytest.fixture(autouse=True)
def ghostscript():
    program("gs")


def test_pages_take_the_jobs_paper_unless_they_name_one():
    source = (
        b"%!PS\n72 72 72 72 rectfill showpage\n"
        b"<< /PageSize [288 144] >> setpagedevice 0 0 72 72 rectfill showpage\n"
    )
    first, second = (side["k"] for side in rip.render(source, dpi=100))
    assert first.shape == (1100, 850) and ink_box(first) == (100, 900, 200, 1000)
    assert second.shape == (200, 400) and ink_box(second) == (0, 100, 100, 200)
    assert ink_box(black(source, dpi=100, media="4x4in")) == (100, 200, 200, 300)


@pytest.mark.parametrize(
    "comment", ["%%DocumentMedia: A4 595 842 0 () ()", "%%BoundingBox: 24 24 571 818"]
)
def test_paper_may_be_named_only_in_a_comment(comment):
    source = f"%!PS-Adobe-3.0\n{comment}\n%%EndComments\n72 800 72 18 rectfill showpage".encode()
    plane = black(source, dpi=72)
    assert plane.shape == (842, 595) and ink_box(plane) == (72, 24, 144, 42)


def test_small_paper_cuts_no_mark_off():
    source = b"%!PS\n72 648 72 72 rectfill showpage"
    assert ink_box(black(source, dpi=72, media="4.25x5.5in", scale="fit")) == (36, 36, 72, 72)


def test_a_printer_drivers_file_prints():
    source = b"%!PS-Adobe-3.0\n72 72 72 72 rectfill showpage\n%%EOF\n"
    pjl = b"\x1b%-12345X@PJL JOB\r\n@PJL ENTER LANGUAGE = POSTSCRIPT\r\n"
    wrapped = pjl + source + b"\x04\x1b%-12345X@PJL EOJ\r\n\x1b%-12345X"
    for file in (wrapped, b"\x04" + source, b"\r\n" + source):
        (planes,) = rip.render(file, dpi=72)
        assert ink_box(planes["k"]) == (72, 648, 144, 720)


def test_eps_has_the_size_of_its_box():
    with_preview = struct.pack("<7IH", 0xC6D3D0C5, 30, len(FIGURE), 0, 0, 0, 0, 0xFFFF) + FIGURE
    for source in (FIGURE, with_preview):
        plane = black(source, dpi=100)
        assert plane.shape == (100, 200) and ink_box(plane) == (0, 50, 100, 100)


def test_an_ink_stays_on_its_plate():
    source = FIGURE.replace(b"100 100 72 36", b"0 .4 0 0 setcmykcolor 100 100 144 72")
    planes = rip.render(source, color="cmyk", dpi=300)[0]
    assert [planes[ink].mean() for ink in "cmyk"] == pytest.approx([0, 0.4, 0, 0], abs=0.02)


def test_a_name_is_no_flag_and_a_missing_font_is_named(command):
    text = b"%!\n/Unheard-Of 20 selectfont 72 72 moveto (x) show showpage"
    Path("-100%d.ps").write_bytes(text)
    assert "Unheard-Of" in command("print", "--dpi", 50, "-o", "out.png", "--", "-100%d.ps")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (b"%!PS\n1 wrong showpage", "/undefined in wrong"),
        (b"%!PS-Adobe-3.0\n/x 1 def", "no page"),
        (b"%!PS\n{} loop", "did not end within"),
    ],
)
def test_failures(source, words, monkeypatch):
    monkeypatch.setattr(postscript, "SECONDS", 0.3 if b"loop" in source else 60)
    with pytest.raises(rip.RipError, match=words):
        rip.render(source)


def test_a_file_cannot_reach_other_files(tmp_path, monkeypatch):
    monkeypatch.setenv("GS_OPTIONS", "-dNOSAFER")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with pytest.raises(rip.RipError, match="invalidfileaccess"):
        rip.render(f"%!PS\n({tmp_path}/made) (w) file showpage".encode())
    assert not Path("made").exists()


def test_without_ghostscript_the_message_says_how_to_convert(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(rip.RipError, match="is PostScript; convert it first: ps2pdf FILE"):
        rip.render(FIGURE)
