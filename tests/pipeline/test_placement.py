import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from testkit import PHOTO, black, ink_box, tint

import rip
from rip.color.kernels import gray_to_black
from rip.model import media
from rip.model.pages import Box
from rip.pipeline.rendering import resample
from rip.sources.image.picture import Picture

LASER = {"profile": "generic-pcl5", "dpi": 300}


def solid(width, height, ppi=None):
    Image.new("L", (width, height)).save("solid.png", **({"dpi": ppi} if ppi else {}))
    return "solid.png"


@pytest.mark.parametrize(
    ("size", "ppi", "options", "box"),
    [
        ((100, 200), (100, 100), {}, (1125, 1350, 1425, 1950)),
        ((100, 200), (100, 50), {}, (1125, 1050, 1425, 2250)),
        ((100, 200), (100, 100), {"scale": "50%"}, (1200, 1500, 1350, 1800)),
        ((100, 200), (100, 100), {"scale": "pixel"}, (1225, 1550, 1325, 1750)),
        ((100, 200), (100, 100), {"scale": "fit"}, (475, 50, 2075, 3250)),
        ((100, 200), (100, 100), {"scale": "fill"}, (75, 50, 2475, 3250)),
        ((100, 200), (100, 100), {"orientation": "landscape"}, (975, 1500, 1575, 1800)),
        ((100, 200), None, {}, (475, 50, 2075, 3250)),
        ((100, 200), (10, 10), {}, (475, 50, 2075, 3250)),
        ((200, 100), None, {}, (475, 50, 2075, 3250)),
        ((200, 100), None, {"orientation": "portrait"}, (75, 1050, 2475, 2250)),
        ((200, 100), (100, 100), {}, (975, 1500, 1575, 1800)),
        ((100, 100), None, {"margins": "1in"}, (300, 675, 2250, 2625)),
    ],
)
def test_placement_on_letter(size, ppi, options, box):
    assert ink_box(black(solid(*size, ppi), **LASER, **options)) == box


def test_image_media_is_the_pictures_own_size():
    assert black(solid(30, 20)).shape == (20, 30)
    assert black(solid(30, 20, (300, 300))).shape == (40, 60)
    assert black(solid(30, 20, (300, 300)), dpi="600x300", margins="0.1in").shape == (80, 180)
    assert black(solid(30, 20), dpi="240x72", scale="pixel").shape == (20, 30)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("A4", (8.2677, 11.6929)),
        ("100x150mm", (3.937, 5.9055)),
        ("8.5x11 2/3in", (8.5, 35 / 3)),
        ("8.5x11.67in", (8.5, 35 / 3)),
        ("10cmx4in", (3.937, 4)),
    ],
)
def test_media_sizes(text, size):
    assert media.parse_media(text)[1:] == pytest.approx(size, abs=1e-4)


@pytest.mark.parametrize(("locale", "name"), [("en_US.UTF-8", "letter"), ("de_DE.UTF-8", "a4")])
def test_the_locale_picks_the_paper(locale, name, monkeypatch):
    monkeypatch.delenv("PAPERSIZE")
    monkeypatch.setenv("LC_ALL", locale)
    assert media.local_media().name == name


def test_clipping_is_warned_of_only_when_marks_are_lost(caplog):
    picture = Image.new("L", (850, 1100), 255)
    picture.paste(0, (100, 100, 200, 200))
    picture.save("scan.png", dpi=(100, 100))
    assert ink_box(black("scan.png", **LASER)) == (300, 300, 600, 600)
    black(solid(100, 200), **LASER, scale="fill")
    assert not caplog.text
    black(solid(900, 200, (100, 100)), **LASER, scale="actual", orientation="portrait")
    assert "solid.png is clipped" in caplog.text


def scaled(picture, width, height):
    out = np.zeros((1, height, width), np.uint8)
    whole = Box(0, 0, width, height)
    resample.Resampler(Picture(picture), gray_to_black, whole, whole, "smooth").fill(0, out)
    return 255 - out[0]


@given(st.integers(3, 700), st.integers(3, 700))
def test_photographs_scale_as_pillows_triangle_does(width, height):
    picture = Image.open(PHOTO).convert("L").crop((150, 60, 290, 190))
    expected = np.asarray(picture.resize((width, height), Image.Resampling.BILINEAR), int)
    assert np.abs(scaled(picture, width, height) - expected).max() <= 3


@pytest.mark.parametrize("mode", ["1", "L", "RGB", "P"])
@pytest.mark.parametrize("scale", ["237%", "61%"])
def test_barcodes_keep_hard_edges(mode, scale):
    bars = np.random.default_rng(2).integers(0, 2, 60).repeat(5)
    Image.fromarray(np.tile(bars, (50, 1)).astype(bool)).convert(mode).save(
        "bars.png", dpi=(600, 600)
    )
    plane = black("bars.png", scale=scale)
    assert (plane == plane[0]).all()
    assert np.count_nonzero(np.diff(plane[0])) == np.count_nonzero(np.diff(bars))


def test_a_reduced_halftone_keeps_its_tone():
    Image.fromarray(tint(190, (900, 900))).convert("1").save("dithered.png", dpi=(600, 600))
    assert black("dithered.png", scale="33%").mean() == pytest.approx(65 / 255, abs=0.02)


@pytest.mark.parametrize("halftone", ["spot", "floyd-steinberg", "dbs"])
def test_one_bit_art_at_device_resolution_passes_through(halftone):
    art = np.random.default_rng(5).random((301, 403)) < 0.5
    art[[0, -1], [0, -1]] = True
    Image.fromarray(~art).save("art.png", dpi=(300, 300))
    plane = black("art.png", **LASER, halftone=halftone)
    left, top, right, bottom = ink_box(plane)
    assert np.array_equal(plane[top:bottom, left:right], art)


@pytest.mark.parametrize(
    "options",
    [
        {"media": "900x900in"},
        {"scale": "10000%", "media": "a4", "dpi": 5000},
        {"media": "a6", "margins": "3in"},
    ],
)
def test_impossible_sizes_are_refused(options):
    with pytest.raises(rip.RipError, match="; "):
        rip.render(solid(2000, 10, (100, 100)), **options)
