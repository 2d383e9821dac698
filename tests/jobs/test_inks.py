"""A job's spot inks: their names, screens, saved sets, films and proofs."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from testkit import STORED, load_plane, measure, pcl, run
from testkit.inks import BLACK, GOLD, RED, SKY, THREE_INKS, WHITE, logo, spot_pdf, stripes

import rip
from rip.model.inks import MAX_SPOTS, distinct_key
from rip.model.resolution import Resolution
from rip.model.riso_inks import riso_color
from rip.options.inks import parse_inks
from rip.tools.films import marks

ORANGE, TEAL = ("Warm Orange", (0, 0.5, 1, 0)), ("PANTONE 320 C", (1, 0, 0.4, 0))


@pytest.fixture
def art():
    logo().save("art.png", dpi=(100, 100))
    return "art.png"


def middles(path, count):
    """The colour in the middle of each stripe of a proof."""
    parts = np.array_split(np.asarray(Image.open(path)), count, axis=1)
    return np.array([part[8:-8, 8:-8].mean(axis=(0, 1)) for part in parts])


@given(st.lists(st.text(max_size=80) | st.sampled_from(["K", "a b", "A-B", "../x", "NUL", ""])))
def test_keys_are_safe_and_distinct(names):
    keys = []
    for name in names:
        keys.append(distinct_key(name, keys))
    assert len({*keys, *"cmyk", "nul"}) == len(names) + 5
    assert not any(re.search(r"""[\0-,./:-@\[-`{-~]|^-|^$""", key) for key in keys)


def test_each_spot_has_a_file_of_its_own(command):
    names = "Warm Orange", "warm-orange", "..K"
    source = spot_pdf(*((name, (0, 0.5, 1, 0), 1) for name in names))
    command(
        "print", source, "--device", "file", "--color", "separations", "--dpi", 50, "-o", "p.png"
    )
    keys = ["warm-orange", "warm-orange-2", "k-2"]
    assert {file.stem[2:] for file in Path().glob("p-*")} == {*"cmyk", *keys}
    for place, key in enumerate(keys):
        assert load_plane(f"p-{key}.png")[37, 37:100:25].tolist() == [n == place for n in range(3)]
    assert list(rip.render(source, color="cmyk", dpi=50)[0]) == [*"cmyk"]


def test_each_spot_has_an_angle_of_its_own():
    source = spot_pdf((*ORANGE, 0.4), (*TEAL, 0.4))
    for angle, wanted in ((None, (30, 60)), ("Warm Orange=60", (60, 30)), (22.5, (22.5, 22.5))):
        planes = rip.render(source, color="separations", lpi=60, angle=angle)[0]
        for place, key in enumerate(("warm-orange", "pantone-320-c")):
            patch = planes[key][305:595, 305 + 300 * place : 595 + 300 * place]
            assert measure.angle_error(measure.frequency(patch, 600, 600), wanted[place]) < 0.2


def test_too_many_spots_are_refused(command):
    source = spot_pdf(*((f"Ink {n}", (1, 0, 0, 0), 1) for n in range(MAX_SPOTS + 1)))
    assert "--color cmyk" in command("films", source, status=1)


def test_spot_films_are_labelled_and_blank_ones_skipped(command):
    source = spot_pdf((*ORANGE, 1), (None, (0, 0, 0, 1), 1), (*TEAL, 0.5))
    assert rip.films(source, "all.pdf", dpi=100).pages == 6
    command("films", source, "--skip-empty", "--dpi", 300, "-o", "f-{ink}.png")
    assert {file.stem for file in Path().glob("f-*")} == {"f-k", "f-warm-orange", "f-pantone-320-c"}
    Image.fromarray(~load_plane("f-warm-orange.png")[-48:]).save("label.png")
    assert b"WARM ORANGE" in run("tesseract", "label.png", "-", "--psm", 7)
    command("films", source, "--skip-empty", "--device", "pcl", "--dpi", 300, "-o", "f.pcl")
    assert len(pcl.read(Path("f.pcl").read_bytes())) == 3


def test_letters_that_no_font_has_stay_distinct(monkeypatch):
    monkeypatch.setattr(marks, "text_fonts", list)
    first, second = (marks._lettering(name, Resolution(300, 300)) for name in ("空", "色"))
    assert first.any() and not np.array_equal(first, second)


def test_inks_are_read_as_people_write_them():
    wanted = parse_inks("Red=#c81e28,Deep Sky=#3ca0e6")
    assert wanted.inks == (("Red", RED), ("Deep Sky", SKY)) and not wanted.riso
    for other in (
        " Red = C81E28 ; Deep  Sky=rgb(60, 160, 230),",
        {"Red": RED, "Deep Sky": "#3CA0E6"},
        ["Red=#c81e28", ("Deep Sky", np.array(SKY))],
    ):
        assert parse_inks(other) == wanted
    riso = parse_inks("fluo pink,Riso Federal Blue")
    assert [riso_color(name) for name, _ in riso.inks] == [(255, 72, 176), (61, 85, 136)]
    assert riso.riso


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("--inks", "Red=#c81e2"), "Red has the bad colour"),
        (("--inks", "Red=red,RED=blue"), "RED is repeated"),
        (("--inks", "Red=red Gold=gold"), "commas"),
        (("--inks", "Yelow"), "did you mean Yellow?"),
        (("--inks", "#c81e28"), "has no name"),
        (("--inks", "auto:0"), "from 1 to 12"),
        (("--inks", "Red", "--angle", "k=30"), "names k, which is no ink"),
        (("--inks", "Red", "--dot-gain", "rde=9"), "choose from red"),
        (("--inks", "Red", "--color", "gray"), "process inks"),
        (("--inks", "Red", "--ink-limit", "200"), "process inks"),
        (("--substrate", "#12"), "give a colour"),
        (("--choke", "1mm"), "add --underbase"),
        (("--trap", "6mm"), "at most 5mm"),
        (("--save-inks", "a.toml"), "add --inks"),
        (("--proof", "art.png"), "also an input"),
        (("--proof", "f-k.png", "-o", "f-{ink}.png"), "also a plate's name"),
    ],
)
def test_bad_choices_get_one_line_and_no_file(command, art, words, said):
    assert said in command("films", art, "--dpi", 50, *words, status=2)
    assert [file.name for file in Path().iterdir()] == [art]


def test_a_printer_is_refused_plates(command, art):
    for words in (("--inks", "Red"), ("--color", "separations")):
        assert "rip films" in command("print", art, "--device", "pcl", *words, status=2)


def test_a_saved_set_gives_the_same_plates(command, art):
    shirt = {"inks": THREE_INKS, "substrate": "#202040", "underbase": "White"}
    rip.films(art, dpi=50, save_inks="shirt.toml", **shirt)
    wanted = rip.render(art, dpi=100, **shirt)[0]
    for path in ("shirt.toml", STORED / "1" / "inks" / "shirt.toml"):
        found = rip.render(art, dpi=100, inks=path)[0]
        assert list(found) == list(wanted)
        assert all(np.array_equal(found[ink], wanted[ink]) for ink in wanted)
    Path("later.toml").write_text(Path("shirt.toml").read_text().replace("= 1", "= 9"))
    assert "format" in command("films", art, "--inks", "later.toml", status=1)


@pytest.mark.parametrize("make", [rip.films, rip.print_job])
def test_the_proof_shows_the_print_on_its_substrate(make):
    colors = [RED, (32, 32, 64), WHITE, GOLD]
    options = {"substrate": "#202040", "underbase": "White", "scale": "100ppi", "dpi": 200}
    make(stripes(*colors), "f.pdf", inks=THREE_INKS, proof="p.png", **options)
    assert np.array_equal(middles("p.png", 4), colors)


def test_the_proof_is_made_from_the_dots_and_ignores_the_films_finish():
    art, options = stripes((110, 110, 110), WHITE), {"scale": "100ppi", "dpi": 200}
    finish = {"negative": True, "mirror": True, "halftone": "threshold"}
    rip.films(art, "f.pdf", inks="Black", proof="p.png", **finish, **options)
    assert np.array_equal(middles("p.png", 2), [BLACK, WHITE])


def test_clear_inks_multiply_in_the_proof():
    art = Image.new("CMYK", (60, 60), (255, 0, 0, 0))
    rip.films(art, "f.pdf", proof="p.png", substrate="#ffff80", dpi=100)
    assert middles("p.png", 1)[0] == pytest.approx([0, 174, 239 * 128 / 255], abs=1)


@pytest.mark.parametrize("name", ["f.pdf", "f-{ink}.tif", "f-{ink}.png", "f-{ink}.pbm"])
def test_preview_opens_films(command, art, name):
    options = {"inks": THREE_INKS, "dpi": 150}
    files = rip.films(art, name, **options).files
    rip.films(art, "wanted-{ink}.png", **options)
    said = command("preview", files[0], "--pages", 1, "-o", "seen.png")
    red = load_plane("wanted-red.png")
    assert np.array_equal(load_plane("seen.png"), red) and f"{red.mean():.1%}" in said
    assert re.findall(r"\((\w+)\)", said) == ["red", "gold", "sky"] * (name == "f.pdf")


def test_preview_refuses_what_is_no_film(command, art):
    rip.films(art, "f.pbm", color="gray", dpi=50)
    Path("cut.pbm").write_bytes(Path("f.pbm").read_bytes()[:-9])
    assert "cut off" in command("preview", "cut.pbm", status=1)
    for source in (art, spot_pdf((*ORANGE, 1))):
        assert "not films" in command("preview", source, status=1)
