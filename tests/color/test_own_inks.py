"""Art is separated into the inks that `--inks` gives."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage, optimize
from skimage.color import rgb2lab
from testkit import PHOTO, load_plane, make_pdf
from testkit.inks import (
    BLACK,
    GOLD,
    RED,
    SIX_INKS,
    SKY,
    THREE_INKS,
    WHITE,
    cover,
    logo,
    proof_difference,
    spot_pdf,
    stripes,
)

import rip
from rip.color.ink_table import palette_separator
from rip.color.lab import to_lab
from rip.color.least_squares import bounded_least_squares
from rip.color.mixing import Palette

RISO = "Yellow,Fluorescent Pink,Blue,Black"
FINE = {"dpi": 300, "scale": "100ppi", "lpi": 50}


def plates(art, inks=THREE_INKS, **options):
    return rip.render(art, inks=inks, **FINE | options)[0]


def strays(planes, truth):
    """The dots that are wrong and lie more than two dots from a true edge."""
    return sum(
        np.count_nonzero(planes[ink] & ~ndimage.binary_dilation(true, iterations=2))
        + np.count_nonzero(~planes[ink] & ndimage.binary_erosion(true, iterations=2))
        for ink, true in truth.items()
    )


def true_logo():
    hard = np.asarray(logo(scale=12).resize((360, 360), Image.Resampling.BILINEAR))[..., :3]
    colors = np.array([RED, GOLD, SKY, WHITE])
    nearest = np.linalg.norm(hard[..., None, :] - colors, axis=3).argmin(axis=2)
    return {
        ink: ndimage.binary_opening(nearest == n) for n, ink in enumerate(("red", "gold", "sky"))
    }


@pytest.mark.parametrize("model", ["opaque", "clear"])
@pytest.mark.parametrize("halftone", ["spot", "floyd-steinberg"])
def test_flat_art_is_exact(model, halftone):
    which = np.random.default_rng(1).integers(0, 4, (30, 40))
    art = np.array([RED, GOLD, SKY, WHITE], np.uint8)[which]
    planes = plates(art, ink_model=model, halftone=halftone)
    assert list(planes) == ["red", "gold", "sky"]
    for n, plane in enumerate(planes.values()):
        assert np.array_equal(plane, np.kron(which == n, np.ones((3, 3))))


@settings(max_examples=5)
@given(st.integers(0, 2**32), st.booleans())
def test_any_inks_are_exact_on_any_substrate(seed, opaque):
    chance = np.random.default_rng(seed)
    cells = np.array(np.unravel_index(chance.choice(64, 6, replace=False), (4, 4, 4))).T
    colors = (cells * 70 + chance.integers(0, 46, cells.shape)).astype(np.uint8)
    *inks, substrate = map(tuple, colors.tolist())
    amounts = np.zeros((5, 1, 6), np.uint8)
    palette_separator(Palette(tuple(inks), substrate, opaque))(colors[None], amounts, 0, 0)
    assert np.array_equal(amounts[:, 0], 255 * np.eye(5, 6))


@pytest.mark.parametrize(("suffix", "allowed"), [("png", 2), ("jpg", 15)])
def test_smoothed_edges_leave_no_fringe(suffix, allowed):
    logo().convert("RGB").save(f"logo.{suffix}", quality=85)
    assert strays(plates(f"logo.{suffix}"), true_logo()) <= allowed


def test_a_tint_in_a_jpeg_logo_stays_a_tint():
    art = logo().convert("RGB")
    art.paste((249, 232, 233), (0, 104, 40, 120))
    art.save("logo.jpg", quality=85)
    assert plates("logo.jpg")["red"][324:354, 9:99].mean() == pytest.approx(0.1, abs=0.03)


def test_white_art_prints_and_the_shirt_shows_through_the_rest():
    art = np.dstack(
        [stripes(WHITE, BLACK, RED, RED, WHITE), stripes([255], [255], [255], [0], [128])]
    )
    found = cover(plates(Image.fromarray(art), "White=#fff,Red=#c81e28", substrate="black"), 5)
    assert found == {"white": [1, 0, 0, 0, pytest.approx(0.5, abs=0.02)], "red": [0, 0, 1, 0, 0]}


def test_drawings_are_separated_too():
    Path("a.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="3in" height="1in" viewBox="0 0 3 1">'
        '<path d="M0 0h1v1H0z" fill="#fff"/><path d="M2 0h1v1H2z" fill="#c81e28"/></svg>'
    )
    planes = plates("a.svg", "White=#fff,Red=#c81e28", substrate="black", scale="actual")
    assert cover(planes, 3) == {"white": [1, 0, 0], "red": [0, 0, 1]}


def test_a_pdfs_black_and_its_spots_by_name_are_solid():
    source = spot_pdf(("Warm Orange", (0, 0.5, 1, 0), 1), (None, (0, 0, 0, 1), 1))
    planes = plates(source, "warm orange=#ff4000,Black=#000", scale="actual")
    found = cover({ink: plane[150:300] for ink, plane in planes.items()}, 4)
    assert found == {"warm-orange": [0, 1, 0, 0], "black": [0, 0, 1, 0]}


def test_a_clear_picture_within_a_pdf_leaves_no_fringe():
    logo((0, 0, 0, 0)).save("logo.png")
    source = make_pdf(lambda c, _: c.drawImage("logo.png", 0, 0, 86.4, 86.4, "auto"), [(86.4,) * 2])
    pieces = [ndimage.label(plane)[1] for plane in plates(source, scale="actual").values()]
    assert pieces == [1, 1, 2]


@pytest.mark.parametrize("model", ["opaque", "clear"])
def test_a_tint_takes_its_own_ink_alone(model):
    shares = [0.1, 0.3, 0.5, 0.88]
    art = stripes(*(np.rint(255 + share * (np.array(SKY) - 255)) for share in shares))
    found = cover(plates(art, ink_model=model), 4)
    assert found == {"red": [0] * 4, "gold": [0] * 4, "sky": pytest.approx(shares, abs=0.015)}


def test_clear_inks_overprint_and_opaque_ones_share_the_area():
    green = stripes(np.array(GOLD) * SKY // 255)
    assert min(cover(plates(green, ink_model="clear"), 1)[ink][0] for ink in ("gold", "sky")) > 0.9
    halfway = cover(plates(stripes((np.array(GOLD) + SKY) // 2)), 1)
    assert halfway == {"red": [0], "gold": [1], "sky": [pytest.approx(0.5, abs=0.02)]}


@pytest.mark.parametrize("inks", [THREE_INKS, RISO])
@pytest.mark.parametrize("ends", [(RED, GOLD), (RED, SKY), (WHITE, (0, 255, 0)), (GOLD, BLACK)])
def test_gradients_do_not_band(inks, ends):
    ramp = np.rint(np.linspace(*ends, 640)).astype(np.uint8)[None].repeat(100, axis=0)
    rip.films(ramp, "f.pdf", inks=inks, proof="proof.png", halftone="blue-noise", **FINE)
    found, wanted = (
        rgb2lab(np.asarray(picture.resize((32, 1), Image.Resampling.BOX)))[0]
        for picture in (Image.open("proof.png"), Image.fromarray(ramp))
    )
    steps, own = (np.linalg.norm(np.diff(lab, axis=0), axis=1) for lab in (found, wanted))
    assert steps.max() < 2 * own.max() + 1 and steps.sum() > 0.5 * own.sum()


def test_a_blend_of_two_opaque_inks_has_no_stripe_of_a_third():
    ramp = np.rint(np.linspace(RED, SKY, 300)).astype(np.uint8)[None].repeat(20, axis=0)
    planes = plates(ramp, "Gold=#fabe14,Sky=#3ca0e6,Red=#c81e28")
    assert not planes["gold"].any() and planes["sky"][:, 200:].all()
    dusk = np.rint(np.linspace(GOLD, RED, 300)).astype(np.uint8)[None].repeat(20, axis=0)
    assert plates(dusk, "Gold=#fabe14,Red=#c81e28", substrate="black")["gold"][:, :700].all()


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        ({"inks": SIX_INKS}, 3),
        ({"inks": RISO}, 3),
        ({"inks": THREE_INKS, "substrate": "black", "underbase": "White"}, 3),
        ({"inks": "auto:4"}, 4.5),
    ],
)
def test_a_photographs_proof_is_near_to_it(options, limit):
    art = Image.open(PHOTO).reduce(2)
    rip.films(art, "f.pdf", proof="proof.png", scale="100ppi", lpi=55, **options)
    assert proof_difference(art, "proof.png", 4).mean() < limit


def test_orange_does_not_vanish_from_a_print_in_blue():
    assert cover(plates(stripes((230, 100, 50)), "Blue"), 1)["blue"][0] > 0.25


def test_art_out_of_reach_is_named(command):
    Image.fromarray(stripes(RED, (0, 255, 0))).save("a.png")
    said = command("films", "a.png", "--inks", THREE_INKS, "--dpi", 72)
    assert "warning: 50 % of the art is out of the inks' reach, above all #00ff00" in said
    assert not command("films", "a.png", "--inks", "Red=#c81e28,Lime=#0f0", "--dpi", 72)


@pytest.mark.parametrize(
    ("inks", "screen", "shifts"),
    [
        (RISO, "--angle=22.5", True),
        (RISO, "--halftone=bayer", True),
        (SIX_INKS, "--halftone=bayer", True),
        (SIX_INKS, "--angle=22.5", False),
        (RISO, "--halftone=blue-noise", False),
        (RISO, "--halftone=spot", False),
    ],
)
def test_a_screen_that_shifts_mixed_colours_warns(inks, screen, shifts, command):
    said = command("films", PHOTO, "--inks", inks, screen, "--dpi", 300, "--scale", "1in")
    assert ("will shift in hue" in said) == shifts


def test_flat_art_may_share_a_screen(command):
    logo().save("logo.png", dpi=(100, 100))
    assert not command("films", "logo.png", "--inks", THREE_INKS, "--halftone=bayer", "--dpi", 100)


def test_auto_finds_the_inks_of_flat_art_and_says_which(command):
    logo().save("logo.png", dpi=(100, 100))
    options = "--device", "file", "--dpi", 100, "-o"
    said = command("print", "logo.png", "--inks", "auto:4", *options, "auto-{ink}.png")
    picked = re.search('picked the inks "(.*)", as the art needs no more than 3', said)[1]
    assert picked == "Gold=#fabe14,Sky=#3ca0e6,Red=#c81e28"
    command("print", "logo.png", "--inks", picked, *options, "named-{ink}.png")
    for ink in ("gold", "sky", "red"):
        assert np.array_equal(load_plane(f"auto-{ink}.png"), load_plane(f"named-{ink}.png"))


def test_lab_agrees_with_scikit_image():
    colors = np.random.default_rng(2).random((200, 3))
    assert to_lab(colors) == pytest.approx(rgb2lab(colors), abs=0.1)


@given(st.integers(0, 2**32), st.integers(1, 8))
def test_the_solver_agrees_with_scipy(seed, size):
    chance = np.random.default_rng(seed)
    matrix, target = 10 * chance.normal(size=(3, size)), 10 * chance.normal(size=3)
    start, costs = chance.random((1, size)), chance.random(size)
    found = bounded_least_squares(matrix[None], target[None], costs[None], 1.0, start)[0]
    whole = np.vstack([matrix, np.eye(size)]), np.r_[target, -costs]
    assert found == pytest.approx(optimize.lsq_linear(*whole, (0, 1), "bvls").x, abs=1e-4)


def test_the_solver_gives_up_on_a_problem_that_has_no_end():
    """With a ridge below 0, each step undoes the last."""
    none = np.zeros((1, 1))
    assert bounded_least_squares(none[None], none, none - 1, -1.0, none).tolist() == [[0]]


@pytest.mark.parametrize("shirt", ["#a01820", "#205030"])
def test_grays_on_a_coloured_shirt_take_no_coloured_ink(shirt):
    ramp = np.arange(256, dtype=np.uint8)[None, :, None].repeat(20, axis=0).repeat(3, axis=2)
    inks = "Yellow=#ffd800,Red=#d02030,Blue=#2050c0,Black=#000000"
    planes = plates(ramp, inks, substrate=shirt, underbase="White")
    assert max(planes[key].mean() for key in ("yellow", "red", "blue")) < 0.01
