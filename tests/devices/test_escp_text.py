import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rip.devices.escp.reader import read_pages
from testkit import PHOTO, escp, ink_box, job_bytes, make_pdf, run, system_file, write_profile
from testkit.escp import typed

import rip

HEADS = {"epson-fx-890": 9, "epson-lq-850": 24, "epson-lq-870": 24}


def report(lines, columns=12):
    return "".join(f"line{n:02}".ljust(columns - 1, ".") + "|\n" for n in range(lines))


@pytest.mark.parametrize("profile", HEADS)
@pytest.mark.parametrize("quality", ["draft", "normal"])
def test_a_line_is_one_pass_of_characters(profile, quality):
    text = report(60, 80)
    paper = typed(text, profile, quality=quality)
    assert [(t.text, t.left, t.top, t.cpi) for t in paper.typed] == [
        (line, 0, Fraction(n, 6), 10) for n, line in enumerate(text.splitlines())
    ]
    assert {t.letter_quality for t in paper.typed} == {quality != "draft"}
    assert len(paper.inks) == 60 and paper.forms == [{}]
    assert len(job_bytes(text.encode(), profile=profile)) < len(text) + 120


@pytest.mark.parametrize("profile", HEADS)
@pytest.mark.parametrize(
    ("media", "inches", "lines", "lpi"),
    [
        ("letter", 11, 66, 6),
        ("8.5x12in", 12, 72, 6),
        ("8.5x5.5in", 5.5, 44, 8),
        ("a4", 11.6929, 70, 6),
    ],
)
def test_a_hundred_forms_do_not_drift(profile, media, inches, lines, lpi):
    page = "a\n" + "\n" * (lines - 2) + "z\n"
    for text in (page * 100, (page + "\f") * 100):
        paper = typed(text, profile, media=media, lines_per_inch=lpi)
        expected = [n * inches + row / lpi for n in range(100) for row in (0, lines - 1)]
        assert [t.top for t in paper.typed] == pytest.approx(
            expected, abs=0.02 if media == "a4" else 1 / 359
        )
        assert paper.form_feeds == 100


@pytest.mark.parametrize("profile", HEADS)
def test_a_line_that_the_printer_lacks_is_drawn_in_its_place(profile):
    system_file("fonts/**/DejaVuSansMono.ttf")
    paper = typed("one\n\n     ЩЩЩ\nfour ü\n", profile, margins="1in")
    assert [(t.text, t.left, t.top) for t in paper.typed] == [("one", 1, 1), ("four ü", 1, 1.5)]
    dpi = rip.jobs.profile.load_profile(profile).resolutions[0]
    left, top, right, bottom = np.divide(ink_box(paper.forms[0]["k"]), dpi * 2)
    assert (left, right) == pytest.approx((1.5, 1.8), abs=0.02)
    assert 1 + 2 / 6 <= top < bottom <= 1.5


def test_the_profile_names_the_code_pages():
    assert [t.text for t in typed("╡São ╡Øre\n", "epson-lq-870").typed] == ["╡São ╡Øre"]
    assert not typed("São\n", "epson-lq-850").typed and not typed("ü\n", "epson-lq-800").typed
    assert b"\x1b(t" not in job_bytes("ü".encode(), profile="epson-lq-850")
    mine = write_profile('extends = "generic-escp9"\n[escp]\ncode_pages = ["CP852", "ibm866"]')
    assert [t.text for t in typed("Łódź Щи\n", mine).typed] == ["Łódź Щи"]
    with pytest.raises(rip.RipError, match="cp437"):
        typed("a", write_profile('extends = "generic-escp9"\n[escp]\ncode_pages = ["utf-8"]'))


@pytest.mark.parametrize(
    "options",
    [{"mirror": True}, {"number_up": 2}, {"font_size": 9}, {"cpi": 13}, {"scale": "50%"},
     {"orientation": "landscape"}, {"toner_save": 20}],
    ids=str,
)  # fmt: skip
def test_some_options_need_graphics(options, caplog):
    paper = typed(report(2, 80), **options)
    assert not paper.typed and paper.forms[0]["k"].any() and not caplog.text
    with pytest.raises(rip.UsageError, match=next(iter(options))):
        typed("a", text="native", **options)


def test_graphics_on_request_and_native_where_it_cannot_be(command):
    assert not escp.read(job_bytes(b"a", device="escp", text="graphics"), 24, (180, 180)).typed
    Path("a.txt").write_text("a")
    assert "dot-matrix" in command("print", "a.txt", "--text", "native", status=2)
    assert "goes as graphics" in command(
        "print", PHOTO, "--device", "escp", "--media", "1x1in", "--text", "native", "-o", "a.prn"
    )


def test_text_and_pictures_share_an_escp2_job():
    job = job_bytes([b"a", PHOTO, b"b"], profile="generic-escp2", media="2x2in", dpi=180)
    paper = escp.read(job, 24, (180, 180))
    assert [(t.text, t.top) for t in paper.typed] == [("a", 0), ("b", 4)]
    assert [bool(form) for form in paper.forms] == [False, True, False]


@pytest.mark.parametrize(("offset", "left"), [("5mm", 11 / 60), ("7.9in", 0)])
def test_a_calibration_moves_typed_lines_if_they_have_room(offset, left, caplog, monkeypatch):
    from rip.model.pages import Correction
    from rip.support.parsers import length

    correction = Correction((length(offset), 0.5))
    monkeypatch.setattr("rip.pipeline.sides.job_correction", lambda _: correction)
    (line,) = typed("four").typed
    assert (float(line.left), line.top) == pytest.approx((left, 0.5 * bool(left)), abs=0.02)
    assert ("calibration" in caplog.text) == (not left)


@given(
    st.lists(st.sampled_from([bytes([n]) for n in (*range(32), 127, 0x9B)] + [b"\x1b", b"a"] * 9))
)
def test_no_code_of_the_files_reaches_the_printer(pieces):
    paper = typed(b"start " + b"".join(pieces), encoding="cp437")
    assert paper.fed == 11 * paper.form_feeds
    assert set("".join(t.text for t in paper.typed)) <= set("start ¢")


@pytest.mark.parametrize("profile", HEADS)
def test_long_feeds_on_a_roll_are_true(profile):
    def marks(canvas, _):
        for inches in (0, 13, 37.5):
            canvas.rect(72, (40 - inches) * 72 - 6, 6, 6, stroke=0, fill=1)

    dpi = (60, 72) if HEADS[profile] == 9 else (180, 180)
    job = job_bytes(make_pdf(marks, [(288, 40 * 72)]), profile=profile, feed="roll", dpi=dpi)
    assert [place for place, _ in escp.read(job, HEADS[profile], dpi).inks] == [0, 13, 37.5]
    assert [bool(page.planes) for page in read_pages(job)] == [True, True, False, True]


def test_the_preview_stops_a_move_at_the_next_form():
    dot = b"\x1b.\0\x0a\x0a\x01\x08\0\xff\r"
    pages = list(read_pages(b"\x1b@\x1b(v\2\0" + (13 * 360).to_bytes(2, "little") + dot))
    assert np.flatnonzero(pages[1].planes["k"].any(axis=1)).tolist() == [0]


@pytest.mark.parametrize("text", ["native", "graphics"])
def test_a_roll_takes_every_line_and_no_more(text):
    job = job_bytes(("x\n" * 150 + "\n\n").encode(), device="escp", feed="roll", text=text)
    paper = escp.read(job, 24, (180, 180))
    assert (paper.fed, paper.form_feeds) == (Fraction(152, 6), 0)
    assert set(np.diff([place for place, _ in paper.inks])) == {Fraction(1, 6)}


@pytest.mark.parametrize("profile", HEADS)
def test_the_preview_reads_text_and_counts_passes(profile, command):
    Path("a.txt").write_text("    \x1b[1mH\x1b[mH\n" + "\n" * 7 + "H\n\fH")
    for quality, passes in (("draft", 2), ("normal", 4 if HEADS[profile] == 9 else 2)):
        command("print", "a.txt", "--profile", profile, "--quality", quality, "--media", "a4",
                "--lines-per-inch", 8, "--margins", "0.4in", "-o", "a.prn")  # fmt: skip
        assert re.match(
            f"page 1: 8.5 x 11.7 in.* {passes} head passes", command("preview", "a.prn")
        )
    page, _ = read_pages(Path("a.prn").read_bytes())
    box = np.divide(ink_box(np.unpackbits(page.planes["k"], axis=1)), page.dpi * 2)
    assert box == pytest.approx((0.4, 0.4, 1.0, 1.5), abs=0.025)


@pytest.mark.parametrize("profile", HEADS)
def test_escapy_sees_the_same_words_in_the_same_places(profile):
    lines = [f"row{n}" for n in range(40)]
    lines[3], lines[5], lines[7] = "Müller", "\x1bEbold\x1bF", "Щ"
    page = "\n".join(lines) + "\f"
    rip.print_job((page * 2).encode(), "job.prn", profile=profile, media="letter", margins="1in")
    pins = [] if profile == "epson-lq-870" else ["--pins", HEADS[profile]]
    run("escapy", "job.prn", *pins, "--no-single_sheets", "-o", "job.pdf", env={"HOME": "."})
    pages = run("pdftotext", "-bbox", "job.pdf", "-").decode().split("<page")[1:]
    pages = [re.findall(r'xMin="(.*?)" yMin="(.*?)".*>(.*)</word', page) for page in pages]
    assert len(list(filter(None, pages))) == 2 and pages[0] == pages[1]
    rows = [n for n in range(40) if n != 7]
    assert [word for *_, word in pages[0]] == [re.sub("\x1b.", "", lines[n]) for n in rows]
    places = np.array([place for *place, _ in pages[0]], float)
    assert places - places[0] == pytest.approx(np.array([(0, 12 * n) for n in rows]), abs=0.2)
    assert b"Bold" in run("pdffonts", "job.pdf")
