"""Each picture is judged by its pixels, and prints alike alone and in a PDF."""

import io

import numpy as np
import pytest
import skimage.data
from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps
from reportlab.lib.utils import ImageReader
from testkit import make_pdf
from testkit.line_art import dots, runs

from rip.sources.clean_paper import Levels
from rip.sources.picture_kind import MAX_SCAN_ZOOM, PictureKind, picture_kind


def judged(image, rows=None):
    pixels = np.atleast_3d(np.asarray(image))

    def read(box):
        (rows if rows is not None else []).append(box.height)
        return np.ascontiguousarray(pixels[box.slices])

    return picture_kind(read, *image.size, "gray" if image.mode == "L" else "rgb")


def as_jpeg(image, quality=85):
    image.save(file := io.BytesIO(), "JPEG", quality=quality)
    return Image.open(file)


def screenshot(size=192):
    """A window with a shaded face, lines and smoothed words."""
    image = Image.linear_gradient("L").resize((size, size)).point(lambda n: 190 + n // 4)
    draw = ImageDraw.Draw(image)
    for y in range(10, size, 20):
        draw.line((20, y, size - 20, y))
        draw.text((20, y + 4), "File Edit View", font=ImageFont.load_default(12))
    return image


def label(size=600):
    image = Image.new("L", (size, size), 255)
    for y in range(20, size - 40, 44):
        words = "Parcel for Example Road 12, Sampletown " * 4
        ImageDraw.Draw(image).text((20, y), words, font=ImageFont.load_default(30))
    return image


@pytest.mark.parametrize("side", [128, 512])
@pytest.mark.parametrize(
    "name", ["astronaut", "camera", "coffee", "rocket", "brick", "gravel", "moon", "clock", "coins"]
)
def test_photographs(name, side):
    photo = Image.fromarray(getattr(skimage.data, name)()).resize((side, side))
    assert judged(photo) == judged(photo.convert("L")) == PictureKind("photo")


def test_a_subject_against_a_plain_sky_keeps_its_sky():
    photo = np.random.default_rng(1).normal(215, 2, (900, 900)).astype(np.uint8)
    photo[400:, 200:712] = skimage.data.camera()[12:] // 2
    assert judged(Image.fromarray(photo)).levels == Levels()


@pytest.mark.parametrize("size", [300, 1500])
def test_screenshots_and_labels_at_any_size(size):
    assert judged(screenshot(size)).kind == "screenshot"
    assert judged(as_jpeg(label(size))).treatment(0.68, 0.68).blur
    assert judged(label(size).filter(ImageFilter.GaussianBlur(1))).treatment(2, 2).blur


@pytest.mark.parametrize("darkest", [225, 195], ids=["chart", "map"])
def test_tints_on_white_are_not_cleaned_away_as_paper(darkest):
    ground = np.full((900, 900), 255.0)
    ground[:, 300:] = np.linspace(darkest, 225 if darkest == 225 else 255, 600)
    words = np.asarray(label(900).filter(ImageFilter.GaussianBlur(1))) / 255
    assert not judged(Image.fromarray(np.uint8(ground * words))).levels.is_scan


@pytest.mark.parametrize("grain", [0, 3])
def test_a_flat_panel_in_a_narrow_white_margin_is_no_paper_but_a_grainy_one_is(grain):
    ground = np.random.default_rng(1).normal(225, grain, (900, 900))
    ground[:, :60] = 255
    words = np.asarray(label(900).filter(ImageFilter.GaussianBlur(1))) / 255
    assert judged(Image.fromarray(np.uint8(ground * words))).levels.is_scan == bool(grain)


def test_black_and_white():
    assert judged(label().point(lambda n: 255 * (n > 127))).kind == "bilevel"
    assert (
        judged(Image.fromarray(skimage.data.camera()).convert("1").convert("L")).kind == "halftone"
    )


def test_one_gray_pixel_outside_the_sample_is_found():
    pixels = np.full((3000, 3000), 255, np.uint8)
    pixels[-1, -1], rows = 128, []
    assert judged(Image.fromarray(pixels), rows).kind == "graphic"
    assert sum(rows) == 3000 + 200 and max(rows) < 1500  # and never all at once


def test_only_some_rows_of_a_large_picture_are_read():
    judged(screenshot(1500), rows := [])
    assert sum(rows) == 200


def test_a_very_coarse_scan_is_not_hardened():
    zooms = (MAX_SCAN_ZOOM, MAX_SCAN_ZOOM + 0.1)
    reaches = [
        PictureKind("document", Levels(30, 220)).treatment(zoom, zoom).reach for zoom in zooms
    ]
    assert 0 < reaches[0] < 70 and reaches[1] == 0


@pytest.mark.parametrize(("make", "dpi"), [(screenshot, 600), (label, 600), (label, 203)])
def test_a_picture_prints_alike_alone_and_in_a_pdf(make, dpi):
    image = make()
    image.save("alone.png", dpi=(image.width / 2,) * 2)
    pdf = make_pdf(lambda page, _: page.drawImage(ImageReader(image), 0, 0, 144, 144), [(144, 144)])
    alone = dots("alone.png", dpi, scale="fit")
    assert np.array_equal(alone, dots(pdf, dpi))
    if make is screenshot:
        assert 60 <= alone[:, 200:1000].all(axis=1).sum() <= 70  # ten lines of 6.25 dots


@pytest.mark.parametrize("margin", [0, 150])
@pytest.mark.parametrize("zoom", [1.56, 2.5, 3.125, 6.25])
def test_a_screenshots_lines_are_solid_at_any_zoom(zoom, margin):
    ImageOps.expand(screenshot(), (0, 0, margin, margin), 255).save(
        "shot.png", dpi=(200 / zoom,) * 2
    )
    plane = dots("shot.png", 200, media="11x11in", scale="actual", position="top-left")
    solid = plane[:, round(30 * zoom) : round(160 * zoom)].all(axis=1)
    assert len(widths := runs(solid)[1]) == 10 and abs(widths.mean() - zoom) < 0.8


def test_a_small_logo_is_no_scan_and_a_near_white_ground_is_bare():
    logo = label(250).filter(ImageFilter.GaussianBlur(0.8)).point(lambda n: n * 0.9)
    assert not judged(logo).levels.is_scan
    assert judged(
        label(600).filter(ImageFilter.GaussianBlur(0.8)).point(lambda n: n * 0.9)
    ).levels.is_scan
    label().point(lambda n: min(n, 252)).save("chart.png", dpi=(300, 300))
    assert (
        not dots("chart.png", 600)[1185:].any()
        and dots("chart.png", 600, text_tone="screened")[1185:].any()
    )
