"""Barcodes keep straight bars and their ratios, whether they are drawn or pictures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from testkit import PHOTO, make_pdf
from testkit.labels import codes_in, library
from testkit.line_art import dots, runs

from rip.sources.barcodes import find_barcodes
from rip.sources.bars import fit_bars

NUMBER, MODULE = "4201234567", 0.0115  # inches


def modules(form="Code128"):
    zxing = library("zxingcpp")
    symbol = zxing.create_barcode(NUMBER, getattr(zxing.BarcodeFormat, form))
    return np.asarray(symbol.to_image(add_quiet_zones=False))[0] < 128


def label(ppi, form="Code128"):
    """2 inches square and smoothed: the code at the top, and a gray logo below."""
    fine = np.full((200, 174), 255, np.uint8)
    row = modules(form)
    fine[20:70, 25 : 25 + len(row)] = ~row * 255
    fine[150:170, 20:40] = 140
    large = Image.fromarray(fine).resize((174 * 20, 200), Image.Resampling.NEAREST)
    return large.resize((2 * ppi, 2 * ppi), Image.Resampling.BOX)


def check_bars(plane, form="Code128"):
    band = plane[len(plane) * 17 // 100 : len(plane) * 32 // 100]
    assert (band == band[0]).all()
    meant, found = runs(modules(form))[1], runs(band[0])[1]
    widths = [set(found[meant == n]) for n in np.unique(meant)]
    assert all(len(own) == 1 for own in widths) and len(set(found)) == len(widths)
    assert codes_in(band.repeat(3, axis=1)) == {NUMBER}


@pytest.mark.parametrize("dpi", [180, 203, 300])
@pytest.mark.parametrize("form", ["Code128", "ITF"])
def test_drawn_bars(form, dpi):
    first, widths = np.array(runs(modules(form))) * MODULE * 72
    bars = (f"{20.3 + x:.3f} 90 {w:.3f} 40 re" for x, w in zip(first, widths, strict=True))
    check_bars(dots(" ".join(bars) + " f", dpi), form)


@pytest.mark.parametrize("in_pdf", [False, True])
@pytest.mark.parametrize("turn", [False, True])
@pytest.mark.parametrize(
    ("name", "mode", "ppi"),
    [("a.png", "L", 300), ("a.png", "RGB", 150), ("a.jpg", "L", 200), ("a.png", "1", 240)],
)
def test_a_label_saved_as_a_picture(name, mode, ppi, turn, in_pdf):
    picture = label(ppi).convert(mode, dither=Image.Dither.NONE)
    (picture.transpose(Image.Transpose.TRANSPOSE) if turn else picture).save(name, dpi=(ppi, ppi))
    if in_pdf:
        name = make_pdf(lambda page, _: page.drawImage(name, 0, 0, 144, 144), [(144, 144)])
    plane = dots(name, 203, scale="96%")
    check_bars(plane.T if turn else plane)


def test_the_logo_keeps_its_tone_and_a_photograph_does_not_spoil_the_bars():
    def draw(page, _):
        page.drawImage("a.png", 0, 0, 144, 144)
        page.drawImage(str(PHOTO), 80, 5, 60, 50)

    label(300).save("a.png")
    check_bars(plane := dots(make_pdf(draw, [(144, 144)]), 203))
    assert plane[308:340, 52:84].mean() == pytest.approx(1 - 140 / 255, abs=0.03)


def test_one_bit_dots_at_the_printers_resolution_are_kept():
    picture = label(203).convert("1", dither=Image.Dither.NONE)
    picture.save("a.png", dpi=(203, 203))
    assert np.array_equal(dots("a.png", 203), ~np.asarray(picture))


def test_a_photograph_has_none():
    assert find_barcodes(np.asarray(Image.open(PHOTO).convert("L")), 1, 1) == []


@given(st.lists(st.integers(1, 4), min_size=25, max_size=61), st.floats(1.5, 6), st.floats(0, 1))
def test_fitted_bars_stay_apart_and_near_their_places(widths, module, start):
    edges = start + module * np.cumsum([0, *widths])[: len(widths) // 2 * 2].reshape(-1, 2)
    fitted = np.array(fit_bars([tuple(bar) for bar in edges]))
    assert (np.diff(fitted.ravel()) > 0).all() and np.abs(fitted - edges).max() < 1.8


@pytest.mark.parametrize("pixels", [1.98, 2.02])
def test_a_bar_that_could_be_either_of_two_widths(pixels):
    """At just under 2 pixels to a module, 5 pixels are 3 modules; at just over, they are 2."""
    row = modules()[((np.arange(round(90 * pixels)) + 0.5) / pixels).astype(int)]
    gray = np.pad(np.tile(np.where(row, 0, 255).astype(np.uint8), (40, 1)), 20, constant_values=255)
    ((_, bars),) = find_barcodes(gray, 1, 1)
    assert np.array_equal(runs(bars[0] > 0)[1], 2 * runs(modules())[1])
