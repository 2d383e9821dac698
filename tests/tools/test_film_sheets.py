"""Ganged films, gray masters, booklets' marks, and what the command says of itself."""

import re
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from PIL import Image
from scipy import ndimage
from testkit import ghostscript, ink_box, load_plane, make_pdf, numbered_pdf, page_number, pcl
from testkit.inks import BLACK, RED, SKY, THREE_INKS, WHITE, logo, stripes

import rip
from rip import cli
from rip.model.media import parse_media
from rip.tools.films import options as film_options

SMALL = {"inks": THREE_INKS, "dpi": 100, "scale": "3in"}  # films of 4 x 3 in


@pytest.fixture
def art():
    logo().crop((0, 20, 120, 100)).save("art.png")
    return "art.png"


def made(art, name, **options):
    return [load_plane(file) for file in rip.films(art, name, **SMALL | options).files]


def is_the_film(found, film, rows):
    """But for the label, which also names the page."""
    return np.array_equal(found[:rows], film[:rows]) and found[rows:].any()


@pytest.mark.parametrize("finish", [{}, {"mirror": True, "negative": True}])
def test_ganged_films_are_whole_with_their_marks(art, finish):
    films = made(art, "f-{ink}.png", **finish)
    (sheet,) = made(art, "g.png", gang=True, **finish)
    assert sheet.shape == (1900, 1300) and not sheet[300:].any()
    assert all(is_the_film(sheet[:300, 400 * n :][:, :400], films[n], 283) for n in range(3))


def test_full_sheets_are_followed_by_more(art):
    result = rip.films([art] * 3, "g.tif", gang=True, media="9x7in", margins="0.2in", **SMALL)
    with Image.open("g.tif") as sheets:
        assert result.pages == sheets.n_frames == 3 and sheets.size == (900, 700)
        sheets.seek(2)
        assert ink_box(~np.asarray(sheets))[:2] == (37, 37)


def test_films_turn_together_where_that_saves_a_sheet(art):
    films = made(art, "f-{ink}.png")
    (sheet,) = made(art, "g.png", gang=True, media="9x4in")
    for n, film in enumerate(films):
        assert is_the_film(np.rot90(sheet[:, 300 * n : 300 * n + 300], -1), film, 283)


def test_a_roll_is_cut_after_the_last_film_or_at_its_limit(art, monkeypatch):
    assert [sheet.shape for sheet in made([art] * 2, "r.png", roll="8in")] == [(900, 800)]
    monkeypatch.setattr(film_options, "MAX_ROLL_INCHES", 7)
    shapes = [sheet.shape for sheet in made([art] * 2, "s.png", roll="8in")]
    assert shapes == [(600, 800), (300, 800)]


def test_films_without_marks_have_room_to_cut_between():
    (sheet,) = made(stripes(RED), "g.png", inks="Red=#c81e28", copies=3, gang=True, marks=False)
    assert ndimage.label(sheet)[1] == 3 and ink_box(sheet) == (0, 0, 950, 300)


def test_a_printer_gets_ganged_sheets(art):
    rip.films(art, "g.pcl", device="pcl", gang=True, media="letter", **SMALL | {"dpi": 150})
    (page,) = pcl.read(Path("g.pcl").read_bytes())
    left, top, right, bottom = ink_box(page.planes["k"])
    assert (right - left, bottom - top) == pytest.approx((3.66 * 150, 8.8 * 150), abs=8)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--gang --media a6 --scale 5in", "6 x 4.33 in with its marks' border"),
        ("--gang --scale fit", "give a size"),
        ("--roll 2in", "a wider --roll"),
        ("--roll 17in --media a4", "leave out"),
        ("--roll 17in --device pcl", "takes no roll"),
        ("--halftone none -o f.pbm", "no gray"),
        ("--halftone none --device pcl", "leave out the printer"),
        ("--halftone k=none", "all screened, or all gray"),
        ("--signature 6", "multiple of 4"),
    ],
)
def test_bad_choices_get_one_line_and_no_file(command, art, words, said):
    assert said in command("films", art, "--dpi", 150, *words.split(), status=2)
    assert [file.name for file in Path().iterdir()] == [art]


def test_super_b_is_13_by_19():
    assert parse_media("A3+") == parse_media("super-b") == ("super-b", 13, 19)


@pytest.mark.parametrize("suffix", ["png", "tif", "pdf"])
def test_masters_hold_the_amounts_as_gray(suffix):
    art = stripes(WHITE, (np.array(SKY) + 255) // 2, SKY, BLACK)
    options = {"inks": {"Sky": SKY, "Black": BLACK}, "ink_model": "clear", "halftone": "none"}
    rip.films(art, f"m-{{ink}}.{suffix}", scale="50ppi", dpi=600, proof="p.png", **options)
    if suffix == "pdf":
        with pikepdf.open("m-sky.pdf") as pdf:
            assert not pdf.get_warnings()
    file = ghostscript("m-sky.pdf", "pgmraw", 600)[0] if suffix == "pdf" else f"m-sky.{suffix}"
    with Image.open(file) as master:
        assert master.mode == "L" and master.size == (2520, 1080)
        gray = np.asarray(master)
    assert gray[540, 540:2200:480] == pytest.approx([255, 127, 0, 255], abs=2)
    assert np.ptp(gray[320:760, 820:1220]) == 0 and set(gray[:290].ravel()) == {0, 255}
    assert np.asarray(Image.open("p.png"))[80, 80::160] == pytest.approx(art[0, ::40], abs=2)


def test_masters_take_gain_a_base_and_the_negative():
    art, options = stripes(np.array(RED) // 2), {"halftone": "none", "dpi": 50, "marks": False}
    options |= {"inks": {"Red": RED}, "substrate": "black", "underbase": "White"}
    for more, wanted in (
        ({}, 128),
        ({"dot_gain": 20}, 171),
        ({"dot_gain": 20, "negative": True}, 84),
    ):
        for file in rip.films(art, "m-{ink}.png", **options | more).files:
            assert np.asarray(Image.open(file))[9, 9] == pytest.approx(wanted, abs=2)


def black_pages(count, size=(144, 216)):
    return make_pdf(lambda canvas, _: canvas.rect(0, 0, *size, stroke=0, fill=1), [size] * count)


@pytest.mark.parametrize("media", [None, "8x6in", "6x8in"])
@pytest.mark.parametrize("pages", [3, 4])
def test_a_booklets_pages_meet_at_a_marked_fold(media, pages, caplog):
    options = {"color": "gray", "dpi": 100, "booklet": True, "media": media}
    front, back = map(load_plane, rip.films(black_pages(pages), "b.png", **options).files)
    if media == "6x8in":
        front, back = np.rot90(front, -1), np.rot90(back, -1)
    (height, width), top = back.shape, (len(back) - 300) // 2
    left, middle = width // 2 - 200, width // 2
    assert back[top : top + 300, left : left + 400].all() and not caplog.text
    assert (height, width) == ((600, 800) if media else (400, 500))
    for side in (front, back):  # a blank page changes no mark
        above = side[top - 34 : top - 7]
        dashes = [ndimage.label(above[:, x - 1 : x + 1])[1] for x in (left, middle, left + 400)]
        assert dashes == [1, 4, 1]


def test_signatures_are_folded_one_by_one():
    sides = rip.render(numbered_pdf(10, (288, 288)), signature=8, dpi=40)
    halves = [[page_number(half, 40) for half in np.hsplit(side["k"], 2)] for side in sides]
    assert halves == [[8, 1], [2, 7], [6, 3], [4, 5], [0, 9], [10, 0]]


def test_a_warning_that_the_border_causes_says_so(command):
    words = "films", black_pages(1), "--color", "gray", "--dpi", 50, "--media"
    assert "the marks' border takes 0.5 in" in command(*words, "2.2x3.2in")
    assert not command(*words, "2.2x3.2in", "--no-marks")
    said = command(*words, "1.5x3in", "--no-marks")
    assert "clipped" in said and "border" not in said
    assert "border" in command(*words, "1x3in", status=1)


def test_the_help_leads_with_inks(capsys):
    with pytest.raises(SystemExit):
        cli.parse(["films", "--help"])
    flags = re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.M)
    assert flags[0] == "--inks" and {"--gang", "--media-type", "--signature"} <= {*flags}
    assert not {"--darkness", "--cut", "--cpi", "--number-up", "--wrap"} & {*flags}
    assert cli.parse(["films", "a.txt", "--cpi", "12", "--darkness", "9"]).cpi == "12"
