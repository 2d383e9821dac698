"""Gray raster pages get hard text and rules, and their photographs stay as they are."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from testkit import PHOTO, ghostscript
from testkit.line_art import content_pdf, dots, runs, text

from rip.sources.crisp import crisp_edges

SMOOTHED = ("-dcupsBitsPerColor=8", "-dTextAlphaBits=4", "-dGraphicsAlphaBits=4")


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
    assert (
        crisp_edges(photo, ripples=False) != photo
    ).mean() < 0.0005  # at the rim of a burnt-out highlight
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

    def pieces(plane):
        return ndimage.label(plane[: len(plane) * 2 // 3], np.ones((3, 3)))[1]

    def outline(plane):
        return np.diff(plane[: len(plane) * 2 // 3], axis=0).sum()

    assert pieces(ours) == 15 + 3 and outline(ours) < 0.8 * outline(plain)  # three have dots
    tint = np.s_[len(ours) * 3 // 4 : len(ours) * 9 // 10, dpi // 4 : dpi]
    assert np.array_equal(ours[tint], plain[tint])


@pytest.mark.parametrize("ripples", [False, True])
@pytest.mark.parametrize("across", [(215, 134, 215), (195, 134, 195), (225, 134, 195)])
def test_a_blurred_gray_line_becomes_one_black_dot_wide(across, ripples):
    row = np.array([255] * 9 + [*across] + [255] * 9, np.uint8)
    found = crisp_edges(np.tile(row[:, None], (20, 1, 1)), ripples)[10, :, 0]
    assert found.tolist() == [255] * 10 + [0] + [255] * 10
