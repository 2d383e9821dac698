"""One order rules traps, underbase, proof and labels, for own inks and a PDF's plates alike."""

import itertools
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from reportlab.lib.colors import CMYKColor, Color
from testkit import STORED, ink_box, make_pdf
from testkit.inks import BLACK, GOLD, RED, WHITE, cover, logo, painted_pdf, proof_of, spot, stripes

import rip
from rip.tools.films import relays

SHIRT = {"substrate": "#202040", "underbase": "Base", "dpi": 144}
GOLDEN, NAVY = ("Old Gold", (0, 0.2, 0.9, 0)), ("PANTONE 281 C", (1, 0.8, 0, 0.3))
K, SPOT_WHITE = CMYKColor(0, 0, 0, 1), spot("White", (0.2, 0, 0, 0))


@pytest.fixture
def art():
    """Navy and gold side by side, with a white rule and a black one across both."""
    return painted_pdf(
        (spot(*NAVY), 0, 0, 72, 72),
        (spot(*GOLDEN), 72, 0, 72, 72),
        (SPOT_WHITE, 18, 50, 108, 2),
        (K, 18, 20, 108, 2),
    )


def plates(art, **options):
    return rip.render(art, **{"color": "separations"} | SHIRT | options)[0]


def order_of(art, **options):
    rip.films(art, "f.pdf", skip_empty=True, **SHIRT | options)
    with pikepdf.open("f.pdf") as pdf:
        return [item.title for item in pdf.open_outline().root]


def test_colours_print_from_the_lightest_and_then_black_and_white(art, monkeypatch):
    labels = {}
    monkeypatch.setattr(relays, "stamps", lambda *given: labels.update(given[-1]) or ())
    order = order_of(art)
    assert order == ["base", "old-gold", "pantone-281-c", "k", "white"]
    assert [labels[key].split("  ")[1] for key in order] == [f"{n}/5" for n in range(1, 6)]


@pytest.mark.parametrize(
    ("inks", "wanted"),
    [
        ("pantone 281 c,Old Gold", "pantone-281-c old-gold k white"),
        ("White,Black,Old Gold", "white k old-gold pantone-281-c"),
        ("PANTONE 281 C,Black", "pantone-281-c old-gold k white"),
    ],
)
def test_names_alone_order_a_pdfs_plates_and_change_no_dot(art, inks, wanted):
    assert order_of(art, inks=inks, save_inks="set.toml") == ["base", *wanted.split()]
    assert order_of(art, inks="set.toml") == ["base", *wanted.split()]
    own, named = plates(art), plates(art, inks=inks)
    assert list(own) == list(named) and all(np.array_equal(own[k], named[k]) for k in own)


def test_a_misspelt_spot_name_is_refused(command, art):
    assert "did you mean Old Gold?" in command("films", art, "--inks", "Old Glod", status=2)


def test_process_films_keep_their_order_until_they_are_trapped():
    art = stripes((0, 255, 255), (255, 0, 255), (255, 255, 0), BLACK)
    assert order_of(art) == ["base", *"cmyk"] and order_of(art, trap=True) == ["base", *"ycmk"]


def test_traps_lie_only_under_later_darker_inks_and_never_show(art):
    plain, trapped = plates(art), plates(art, trap="0.5mm")
    grown = {key: trapped[key] & ~plain[key] for key in plain}
    assert [key for key in grown if grown[key].any()] == ["pantone-281-c", "old-gold"]
    assert not (grown["pantone-281-c"] & ~plain["k"]).any()
    assert not (grown["old-gold"] & ~(plain["k"] | plain["pantone-281-c"])).any()
    assert np.array_equal(proof_of(art, **SHIRT), proof_of(art, trap="0.5mm", **SHIRT))
    early = plates(art, trap="0.5mm", inks="Black,PANTONE 281 C,Old Gold")
    assert all(np.array_equal(early[key], plain[key]) for key in plain)


def test_the_proof_follows_the_order():
    def draw(canvas, _):
        canvas.setFillOverprint(True)
        for ink in (GOLDEN, NAVY):
            canvas.setFillColor(spot(*ink))
            canvas.rect(0, 0, 18, 18, stroke=0, fill=1)

    art = make_pdf(draw, [(18, 18)])
    navy, gold = (proof_of(art, inks=i, **SHIRT)[9, 9] for i in (None, "PANTONE 281 C,Old Gold"))
    assert navy[0] < 60 and gold[0] > 240


def test_a_named_spot_keeps_its_tints_while_other_art_is_mixed():
    boxes = [spot(*GOLDEN, 0.1), spot(*GOLDEN, 0.6), Color(*np.array(RED) / 255), Color(1, 1, 1)]
    art = painted_pdf(*((ink, 36 * n, 0, 36, 72) for n, ink in enumerate(boxes)))
    found = cover(plates(art, inks="old gold=#ffc72c,Red=#c81e28", dpi=300), 4)
    assert found["old-gold"] == pytest.approx([0.1, 0.6, 0, 0], abs=0.02)
    assert found["base"] == pytest.approx([0.1, 0.6, 1, 1], abs=0.02)
    assert found["red"] == [0, 0, 1, 0] and len(found) == 3


@pytest.mark.parametrize(
    ("off_base", "wanted"), [(None, [1, 1, 0]), ("none", [1, 1, 1]), ("red", [1, 0, 1])]
)
def test_black_is_off_the_base_unless_others_are_named(off_base, wanted):
    options = {"inks": {"Gold": GOLD, "Red": RED, "Jet": "#231f20"}, "scale": "72ppi"}
    art = stripes(GOLD, RED, (35, 31, 32))
    assert cover(plates(art, off_base=off_base, **options), 3)["base"] == wanted


def test_the_base_is_not_choked_beside_black_nor_trapped_under_it(art):
    planes = plates(art, choke="1mm", trap="1mm")
    assert np.array_equal(planes["base"][10:-10, 10:-10], ~planes["k"][10:-10, 10:-10])
    assert ink_box(planes["base"]) == (6, 6, 282, 138)


def test_process_gray_keeps_the_base_that_it_shows_on():
    found = cover(plates(stripes((128, 128, 128), BLACK), scale="72ppi"), 2)
    assert found["base"] == [1, 0] and found["k"] == pytest.approx([0.5, 1], abs=0.03)


def test_the_proof_dulls_an_ink_that_lacks_its_base():
    art = np.pad(stripes(GOLD), ((9, 9), (9, 9), (0, 0)))
    options = SHIRT | {"inks": {"Gold": GOLD}, "scale": "pixel", "substrate": "black"}
    row = proof_of(art, choke="1mm", **options)[30]
    assert row[30].tolist() == list(GOLD) and row[11] == pytest.approx(0.6 * row[30], abs=1)
    assert np.array_equal(proof_of(art, off_base="Gold", **options)[30, 30], row[11])


def test_a_highlight_white_brightens_the_whitest_art_and_changes_no_colour():
    art = stripes(WHITE, (235, 235, 235), (128, 128, 128), GOLD, (254, 247, 225))
    options = SHIRT | {"inks": {"Gold": GOLD}, "scale": "72ppi", "substrate": "black", "dpi": 288}
    planes = rip.render(art, highlight_white=True, **options)[0]
    solid, pale, gray, gold, cream = cover(planes, 5)["highlight-white"]
    assert (solid, gray, gold) == (1, 0, 0) and 0.5 < pale < 0.9 and 0.2 < cream < 0.8
    assert np.array_equal(proof_of(art, highlight_white=True, **options), proof_of(art, **options))
    assert order_of(art, highlight_white="Top", **options) == ["base", "gold", "top"]


def test_a_set_saves_its_base_and_highlight():
    options = SHIRT | {"underbase": "White", "off_base": "Red", "highlight_white": "Top"}
    inks, stored = "Gold=#fabe14,Sky=#3ca0e6,Red=#c81e28", STORED / "2" / "inks" / "shirt.toml"
    rip.films(logo(), "f.pdf", inks=inks, save_inks="set.toml", **options)
    assert Path("set.toml").read_text() == stored.read_text()
    wanted, found = (
        rip.render(logo(), **o)[0] for o in (options | {"inks": inks}, {"inks": stored, "dpi": 144})
    )
    assert list(found) == list(wanted) and all(np.array_equal(found[k], wanted[k]) for k in found)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--off-base Black", "add --underbase"),
        ("--highlight-white", "add --underbase"),
        ("--underbase Base --off-base Gren", "no ink of this job"),
        ("--underbase Base --highlight-white white", "already"),
        ("--text-ink Black", "as on a riso"),
    ],
)
def test_bad_choices(command, art, words, said):
    assert said in command("films", art, *words.split(), status=2)


def test_some_spot_inks_with_riso_names_only_order_the_plates(caplog):
    inks = [spot("Teal", (1, 0, 0.5, 0.3)), spot("Red", (0, 1, 1, 0)), spot(*GOLDEN), K]
    boxes = [(ink, 36 * n, 0, 36, 72) for n, ink in enumerate(inks)]
    paper = {"substrate": None, "underbase": None}
    assert order_of(painted_pdf(*boxes), inks="Teal,Red", **paper) == [
        *("teal", "red", "old-gold", "k")
    ]
    art = painted_pdf(*boxes[:2], boxes[3])
    with caplog.at_level("INFO", "rip"):
        assert order_of(art, inks="Teal,Red", **paper) == ["teal", "red"]
    assert "add K" in caplog.text
    assert order_of(art, inks="Teal,Red,K", **paper) == ["teal", "red", "k"]


def test_a_picked_black_prints_after_a_darker_colour():
    art = stripes((40, 40, 40), (0, 0, 90), GOLD)
    assert order_of(art, inks="auto:3", substrate="white", underbase=None)[-1] == "black"


def test_a_white_spot_ink_shows_on_brown_paper(art):
    assert proof_of(art, substrate="#c8a878", dpi=144)[42, 100].tolist() == list(WHITE)


@pytest.mark.parametrize("order", list(itertools.permutations(["Black", "White", "Red"])))
def test_in_no_order_does_a_trap_show(order):
    colors = {"Black": BLACK, "White": WHITE, "Red": RED}
    art = stripes(*[RED, RED, BLACK, RED, RED, WHITE, BLACK, WHITE] * 4, width=3)
    options = SHIRT | {"inks": {name: colors[name] for name in order}, "scale": "pixel"}
    assert np.array_equal(proof_of(art, **options), proof_of(art, trap="1mm", **options))


@pytest.mark.parametrize("inks", [None, "Yellow,Red,Blue,Black"])
@pytest.mark.parametrize("scale", ["20ppi", "333ppi"])
def test_no_pale_line_parts_a_shadow_from_a_black_shirt(inks, scale):
    art = stripes(*[BLACK, (14, 14, 14)] * 4, width=5)
    found = proof_of(art, inks=inks, scale=scale, **SHIRT | {"substrate": "black"})
    assert found.mean() < 20


@pytest.mark.parametrize("halftone", ["spot", "none"])
def test_an_ink_that_prints_on_solid_black_keeps_its_base(halftone):
    options = {"inks": {"Black": BLACK, "White": WHITE}, "scale": "72ppi", "substrate": "#a01820"}
    found = proof_of(stripes((170, 170, 170)), halftone=halftone, **SHIRT | options)
    assert found.mean(axis=(0, 1)) == pytest.approx([170] * 3, abs=4)
