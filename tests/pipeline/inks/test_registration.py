"""Underbase, choke and trap, against scipy's morphology."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from testkit import PHOTO, ink_box
from testkit.inks import BLACK, GOLD, RED, THREE_INKS, WHITE, cover, logo, spot_pdf, stripes

import rip
from rip.color.spreading import Reach, choke_context, choked
from rip.pipeline.inks import blocks, registration
from rip.pipeline.rendering import renderer

SHIRT = {"substrate": "#000000", "underbase": "White", "dpi": 254}  # ten dots to a millimetre
ORANGE, NAVY = ("Warm Orange", (0, 0.5, 1, 0)), ("Navy", (1, 0.8, 0, 0.4))


def disc(across, down):
    y, x = np.ogrid[-down : down + 1, -across : across + 1]
    return np.hypot(x / (across + 0.25), y / (down + 0.25)) <= 1


def choke_of(inked, across, down):
    spare = choke_context(reach := Reach(across, down))
    return choked(np.pad(inked, ((spare, spare), (0, 0))) * np.uint8(255), reach).view(bool)


@given(st.integers(0, 2**32), st.integers(1, 7), st.integers(1, 7))
def test_a_choke_is_an_erosion_by_a_disc(seed, across, down):
    cells = np.random.default_rng(seed).random((5, 6)) > 0.3
    inked = np.kron(cells, np.ones((5 * down + 3, 5 * across + 3), bool))
    assert np.array_equal(
        choke_of(inked, across, down), ndimage.binary_erosion(inked, disc(across, down))
    )


@given(st.integers(1, 30), st.floats(0, 3.2), st.integers(1, 12))
def test_every_stroke_keeps_an_unbroken_base(width, angle, choke):
    y, x = np.ogrid[-60:60, -60:60]
    aside, along = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    stroke = (np.abs(aside - 0.25) <= width / 2) & (np.abs(along) < 50)
    middle = stroke & (np.abs(along) < 25)
    base = choke_of(stroke | (aside > width / 2 + 3), choke, choke)  # a large shape is near
    share = base[middle].mean()
    assert share >= max(0.3, 1 - (2 * choke + 1.5) / width)
    assert width < 8 or share <= max(0.7, 1 - 1.5 * choke / width)
    assert width < 3 or ndimage.label(base & middle, np.ones((3, 3)))[1] == 1


@pytest.mark.parametrize("model", ["opaque", "clear"])
def test_the_underbase_is_all_the_art_less_the_choke(model):
    art = logo((0, 0, 0, 0))
    options = {"inks": THREE_INKS, "scale": "127ppi", "ink_model": model, **SHIRT}
    planes = rip.render(art, choke="0.5mm", **options)[0]
    assert list(planes) == ["white", "red", "gold", "sky"]
    inked = planes["red"] | planes["gold"] | planes["sky"]
    eroded = ndimage.binary_erosion(inked, disc(5, 5))
    assert planes["white"][eroded].all() and not planes["white"][~inked].any()
    tips = planes["white"] & ~eroded  # of the wedge, which are thin
    assert tips.sum() < 0.005 * eroded.sum() and not tips[:150].any()


def test_white_art_is_not_choked_and_a_second_white_has_a_base():
    art = np.pad(stripes(WHITE, BLACK, RED), ((20, 20), (20, 20), (0, 0)))
    options = {**SHIRT, "scale": "pixel", "choke": "0.5mm"}
    white = rip.render(art, inks="Red=#c81e28", **options)[0]["white"]
    assert ink_box(white[:, :80]) == (20, 20, 60, 60) and ink_box(white[:, 80:]) == (25, 25, 55, 55)
    planes = rip.render(art, inks="Red=#c81e28,White=#fff", **options | {"underbase": "Base"})[0]
    assert ink_box(planes["white"]) == (20, 20, 60, 60)
    assert ink_box(planes["base"][:, :80]) == (25, 25, 55, 55)


def test_no_base_shows_between_the_dots_of_an_opaque_tint():
    planes = rip.render(stripes(np.array(RED) // 2), inks=THREE_INKS, scale="50ppi", **SHIRT)[0]
    assert planes["red"].mean() == pytest.approx(0.5, abs=0.02)
    assert np.array_equal(planes["white"], planes["red"])


def test_process_inks_get_a_solid_base_and_leave_the_shirt_bare(caplog):
    art = stripes(WHITE, BLACK, (255, 255, 128))
    found = cover(rip.render(art, color="cmyk", scale="100ppi", **SHIRT)[0], 3)
    assert found["white"] == [1, 0, 1] and found["k"] == [0, 0, 0]
    assert found["y"] == pytest.approx([0, 0, 0.5], abs=0.02) and not caplog.text
    rip.render(art, color="cmyk", substrate="black", dpi=50)
    assert "do not show on so dark a substrate" in caplog.text


@pytest.mark.parametrize("dpi", [(254, 254), (508, 254)])
def test_a_trap_spreads_lighter_inks_only_under_darker_ones(dpi):
    options = {"inks": "Gold=#fabe14,Sky=#3ca0e6,Red=#c81e28", "scale": "127ppi", "dpi": dpi}
    plain, trapped = (rip.render(logo(), trap=trap, **options)[0] for trap in (None, "0.3mm"))
    darker = np.zeros_like(plain["red"])
    for ink in ("red", "sky", "gold"):
        spread = ndimage.binary_dilation(plain[ink], disc(3 * dpi[0] // 254, 3)) & darker
        assert np.array_equal(trapped[ink], plain[ink] | spread) and spread.any() == (ink != "red")
        darker |= plain[ink]


def test_a_trap_that_would_show_gets_a_note(command):
    logo().save("a.png")
    said = command("films", "a.png", "--inks", THREE_INKS, "--dpi", 72, "--trap")
    assert "put Gold before Red" in said


def test_a_pdfs_spot_plates_are_based_and_trapped():
    source = spot_pdf((*ORANGE, 1), (*NAVY, 1))
    planes = rip.render(source, color="separations", choke="0.5mm", trap="0.3mm", **SHIRT)[0]
    left, top, edge, bottom = ink_box(planes["navy"])
    assert (left, top, edge, bottom) == pytest.approx((254, 127, 381, 254), abs=1)
    assert ink_box(planes["warm-orange"])[1:] == (top, left + 3, bottom)
    inked = planes["navy"] | planes["warm-orange"]
    assert np.array_equal(planes["white"], ndimage.binary_erosion(inked, disc(5, 5)))
    assert not any(planes[ink].any() for ink in "cmyk")


def test_a_pdfs_own_white_shares_the_underbase():
    source = spot_pdf(("WHITE", (0.2, 0, 0, 0), 1))
    planes = rip.render(source, color="separations", choke="1mm", **SHIRT)[0]
    assert list(planes) == [*"cmyk", "white"]
    assert ink_box(planes["white"]) == pytest.approx((127, 127, 254, 254), abs=1)


@pytest.mark.parametrize("halftone", ["spot", "floyd-steinberg"])
@pytest.mark.parametrize("source", ["picture", "pdf"])
def test_bands_and_workers_change_no_dot(halftone, source, monkeypatch):
    options = {"choke": "2mm", "trap": "0.5mm", "halftone": halftone, **SHIRT}
    if source == "pdf":
        art, options["color"] = spot_pdf((*ORANGE, 0.6), (*NAVY, 1)), "separations"
    else:
        art, options["inks"], options["scale"] = PHOTO, {"Gold": GOLD, "Red": RED}, "400ppi"
    whole = rip.render(art, workers=1, **options)[0]
    monkeypatch.setattr(renderer, "BAND_DOTS", 9000)
    monkeypatch.setattr(blocks, "BLOCK_DOTS", 9000)
    monkeypatch.setattr(registration, "_CHOKE_ROWS", 7)
    banded = rip.render(art, workers=3, **options)[0]
    assert whole["white"].any() and all(np.array_equal(whole[k], banded[k]) for k in whole)
