"""Raster pages and scans get hard text and rules, and their photographs stay as they are."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from testkit import PHOTO, ghostscript, make_pdf
from testkit.line_art import content_pdf, dots, planes, runs, text

from rip.pipeline.rendering import picture_art, renderer
from rip.sources import crisp
from rip.sources.picture_kind import Treatment

SMOOTHED = ("-dcupsBitsPerColor=8", "-dTextAlphaBits=4", "-dGraphicsAlphaBits=4")


def crisp_edges(pixels, ripples):
    return crisp.hardened(pixels, Treatment("hard", 1, ripples=ripples))


def pieces(plane):
    return ndimage.label(plane, np.ones((3, 3)))[1]


@pytest.mark.parametrize("width", [0.3, 0.9, 1.3, 2.2, 4.3])
def test_smoothed_rules_match_wherever_they_fall(width):
    starts, pixels = 10 + 12.13 * np.arange(9)[:, None], np.arange(130)
    ink = (np.minimum(pixels + 1, starts + width) - np.maximum(pixels, starts)).clip(0).sum(axis=0)
    gray = np.tile(np.rint(255 - 255 * ink).astype(np.uint8)[:, None], (20, 1, 1))
    row = crisp_edges(gray, ripples=False)[10, :, 0]
    assert set(row) == {0, 255} and runs(row == 0)[1].tolist() == [max(1, round(width))] * 9


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_photographs_and_ramps_are_left(mode):
    photo = np.atleast_3d(np.asarray(Image.open(PHOTO).convert(mode)))
    changes = np.abs(crisp_edges(photo, ripples=False) - photo.astype(int))
    assert (changes > 0).mean() < 0.0005  # at the rim of a burnt-out highlight
    ramp = np.tile(np.arange(256, dtype=np.uint8)[:, None], (30, 1, photo.shape[2]))
    assert np.array_equal(crisp_edges(ramp, ripples=False), ramp)


@pytest.mark.parametrize(
    ("device", "space", "ppi", "dpi"),
    [
        ("pwgraster", 18, 300, 300),
        ("cups", 1, 180, 180),
        ("appleraster", 18, 300, 203),
        ("pwgraster", 18, 300, 600),
    ],
)
def test_text_in_a_raster_page_is_not_frayed(device, space, ppi, dpi):
    page = content_pdf(text("0 g", 11, "Illicit mills 147") + "0.5 g 10 10 120 30 re f")
    flags = (f"-dcupsColorSpace={space}", *SMOOTHED)
    (raster,) = ghostscript(page, device, ppi, *flags, output="gs-page")
    ours, plain = (dots(raster, dpi, text_tone=tone) for tone in ("auto", "screened"))

    def outline(plane):
        return np.diff(plane[: len(plane) * 2 // 3], axis=0).sum()

    assert pieces(ours[: len(ours) * 2 // 3]) == 15 + 3  # three have dots
    assert outline(ours) < 0.8 * outline(plain)
    tint = np.s_[len(ours) * 3 // 4 : len(ours) * 9 // 10, dpi // 4 : dpi]
    assert np.array_equal(ours[tint], plain[tint])


@pytest.mark.parametrize("ripples", [False, True])
@pytest.mark.parametrize("across", [(215, 134, 215), (195, 134, 195), (225, 134, 195)])
def test_a_blurred_gray_line_becomes_one_black_dot_wide(across, ripples):
    row = np.array([255] * 9 + [*across] + [255] * 9, np.uint8)
    found = crisp_edges(np.tile(row[:, None], (20, 1, 1)), ripples)[10, :, 0]
    assert found.tolist() == [255] * 10 + [0] + [255] * 10


def raster_page(content, ppi, space=18):
    flags = (f"-dcupsColorSpace={space}", *SMOOTHED)
    return ghostscript(content_pdf(content), "pwgraster", ppi, *flags, output="gs-page")[0]


@pytest.mark.parametrize("dpi", [180, 300])
@pytest.mark.parametrize("gray", [0.25, 0.6])
def test_small_gray_letters_are_whole(gray, dpi):
    raster = raster_page(text(f"{gray} g", 9, "8 0 6 8 9 0"), dpi)
    ours, plain = (dots(raster, dpi, text_tone=tone) for tone in ("auto", "screened"))
    assert pieces(ours) == 6 and ndimage.label(~ours)[1] == 1 + 8 != ndimage.label(~plain)[1]


def test_small_letters_on_a_tint_are_solid_and_the_tint_stays():
    raster = raster_page("0.85 g 0 0 144 144 re f" + text("0.4 g", 9, "8 0 6 8 9 0"), 300)
    ours, plain = (dots(raster, 300, text_tone=tone) for tone in ("auto", "screened"))
    assert pieces(ndimage.binary_opening(ours, np.ones((2, 2)))) == 6
    assert np.array_equal(ours[:250], plain[:250])


def test_large_gray_letters_keep_their_tone():
    raster = raster_page(text("0.5 g", 30, "Annual", font="T"), 300)
    ours, plain = (dots(raster, 300, text_tone=tone) for tone in ("auto", "screened"))
    assert (ours != plain).sum() < 0.03 * plain.sum()


def test_small_coloured_letters_keep_their_hue():
    raster = raster_page(text("0.4 0.4 1 rg", 9, "8 0 6 8 9 0"), 300, space=19)
    found = planes(raster, 300, color="cmyk")
    assert pieces(found["c"]) == 6 and not (found["k"].any() or found["y"].any())


def scan(ppi):
    """Figures above a gray patch, on yellowed and noisy paper."""
    lines = "".join(text("0 g", 11, "8 0 6 8 9 0 " * 2, (10, y)) for y in range(60, 140, 16))
    (page,) = ghostscript(
        content_pdf(lines + "0.5 g 10 10 40 20 re f"), "pgmraw", ppi, *SMOOTHED[1:]
    )
    light = ndimage.gaussian_filter(np.asarray(Image.open(page)) / 255, 0.6)
    levels = 40 + 185 * light + np.random.default_rng(1).normal(0, 4, light.shape)
    Image.fromarray(np.uint8(levels[..., None] * (1, 0.98, 0.92))).save("scan.jpg", dpi=(ppi, ppi))
    return "scan.jpg"


@pytest.mark.parametrize("in_pdf", [False, True])
@pytest.mark.parametrize(("ppi", "dpi"), [(150, 600), (200, 300), (300, 600), (300, 203)])
def test_a_scan_has_clean_paper_and_whole_letters(ppi, dpi, in_pdf):
    source = scan(ppi)
    if in_pdf:
        source = make_pdf(lambda page, _: page.drawImage(source, 0, 0, 144, 144), [(144, 144)])
    ours, plain = (dots(source, dpi, text_tone=tone) for tone in ("auto", "screened"))
    words, paper = ours[: dpi * 3 // 2], np.s_[dpi * 3 // 2 :, dpi:]
    assert 60 <= pieces(words) < 70 and ndimage.label(~words)[1] == 1 + 80
    assert plain[paper].mean() > 0.1 and ours[paper].sum() < 5
    assert ours[dpi * 16 // 10 : dpi * 18 // 10, dpi // 4 : dpi // 2].mean() == pytest.approx(
        0.45, abs=0.07
    )


def test_a_colour_scans_paper_takes_no_ink():
    found = planes(scan(200), 300, color="cmyk")
    assert sum(found[ink].sum() for ink in "cmy") == 0 and pieces(found["k"][:450]) < 70


def test_bands_and_tiles_change_no_dot(monkeypatch):
    whole = dots(scan(150), 600)
    monkeypatch.setattr(renderer, "BAND_DOTS", 1200 * 53)
    monkeypatch.setattr(crisp, "_TILE_COLUMNS", 190)
    assert np.array_equal(whole, dots("scan.jpg", 600))


def test_a_picture_past_the_limit_is_not_searched_for_barcodes(monkeypatch):
    searched = []
    monkeypatch.setattr(
        "rip.sources.barcodes.find_barcodes", lambda gray, *_: searched.append(gray.size) or []
    )
    for limit in (300 * 300, 300 * 300 - 1):
        monkeypatch.setattr(picture_art, "MAX_SEARCHED_PIXELS", limit)
        dots(scan(150), 203)
    assert searched == [300 * 300]
