"""Small tinted text is made legible, and all else keeps its tone."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from testkit import PHOTO, black, job_bytes, make_pdf, program
from testkit.line_art import content_pdf, dots, planes, text

from rip.pipeline.rendering import renderer

GRAYS = ["0.55 g", "0.1 0.4 0.8 rg", "0 0 0 0.45 k", "/Half gs 0 g"]


def share(content, black_content, dpi, **options):
    """How much of the dots of the same text in black it inks."""
    shape = dots(black_content, dpi)
    return dots(content, dpi, **options)[shape].mean()


@pytest.mark.parametrize("dpi", ["120x72", "240x216", 180, 203, 300])
@pytest.mark.parametrize("color", GRAYS)
def test_small_text_is_solid_on_a_coarse_grid(color, dpi):
    assert share(text(color, 8), text("0 g", 8), dpi) > 0.99


@pytest.mark.parametrize("dpi", [600, 1200])
def test_on_a_fine_grid_it_keeps_its_tone_with_finer_dots(dpi):
    shape = dots(text("0 g", 10), dpi)
    plane, screened = (
        dots(text("0.5 g", 10), dpi, halftone="spot", lpi=85, text_tone=tone)
        for tone in ("auto", "screened")
    )
    assert plane[shape].mean() == pytest.approx(0.5, abs=0.04) and not plane[~shape].any()

    def mottle(own):
        return ndimage.uniform_filter(own.astype(float) - shape / 2, dpi // 150)[shape].std()

    assert mottle(plane) < mottle(screened) / 2


@pytest.mark.parametrize("dpi", ["120x72", 180, 600])
@pytest.mark.parametrize("content", [text("0.5 g", 30, "Title"), text("0.9 g", 12, "DRAFT")])
def test_large_type_and_watermarks_keep_their_tone(content, dpi):
    plane = dots(content, dpi)
    assert plane.any() and np.array_equal(plane, dots(content, dpi, text_tone="screened"))


def test_solid_and_screened():
    gray, solid = text("0.5 g", 10), text("0 g", 10)
    assert share(gray, solid, 600, text_tone="solid") == 1
    shape, tint = dots(solid, 180), dots("0.5 g 0 0 144 144 re f", 180)
    assert np.array_equal(dots(gray, 180, text_tone="screened"), shape & tint)


def test_linear_tone_keeps_exact_amounts_unless_asked():
    gray, solid = text("0.5 g"), text("0 g")
    options = {"profile": "generic-pcl5", "tone": "linear", "media": "letter"}
    found = [dots(gray, 300, text_tone=tone, **options).sum() for tone in (None, "auto")]
    assert np.divide(found, dots(solid, 300, **options).sum()) == pytest.approx([0.5, 1], abs=0.05)


@pytest.mark.parametrize("dpi", [180, 600])
@pytest.mark.parametrize("color", ["0.6 0.3 0 0 k", "1 0.6 0.2 rg"])
def test_color_keeps_its_hue(color, dpi):
    def mix(content):
        inks = np.array([own.sum() for own in planes(content, dpi, color="cmyk").values()])
        return inks / inks.sum()

    assert mix(text(color)) == pytest.approx(mix(f"{color} 9 9 99 99 re f"), abs=0.04)


@pytest.mark.parametrize("dpi", ["120x72", 180, 300])
@pytest.mark.parametrize(("ground", "color"), [(0.7, 0), (0.4, 1), (0, 0.6), (0.2, 0.88)])
def test_text_on_a_tint_is_clean_and_leaves_the_tint(ground, color, dpi):
    tint = f"{ground} g 0 0 144 144 re f"
    plane, bare = dots(tint + text(f"{color} g", 8), dpi), dots(tint, dpi)
    is_light = color > ground
    shape = ~dots("0 0 144 144 re f" + text("1 g", 8), dpi) if is_light else dots(text("", 8), dpi)
    assert (plane[shape] != is_light).mean() > 0.99
    assert (plane != bare)[~shape].sum() <= shape.sum() / 100


@pytest.mark.parametrize("in_form", [False, True])
def test_cached_glyphs_get_the_same_tone(in_form):
    found = [dots(content_pdf(text("0.8 g", 7), pages, in_form), 600).sum() for pages in (1, 6)]
    assert found[1] == pytest.approx(found[0], rel=0.06)
    assert found[1] > 2 * dots("content.pdf", 600, text_tone="screened").sum()


def test_postscript_is_treated_as_pdf():
    program("gs")
    with open("page.ps", "w") as file:
        file.write("%!PS\n<</PageSize [144 144]>> setpagedevice /Helvetica 8 selectfont\n")
        file.write("0.6 setgray 10 70 moveto (Invoice 8068) show showpage\n")
    assert dots("page.ps", 180).sum() > 2 * dots("page.ps", 180, text_tone="screened").sum()


@pytest.mark.parametrize("font", "HTC")
@pytest.mark.parametrize("light", [False, True])
def test_an_eight_keeps_both_loops_on_the_9_pin(font, light):
    places = [(10 + 20.13 * n, 10 + 20.37 * row) for row in range(6) for n in range(6)]
    content = "0 0 144 144 re f 0.8 g" if light else ""
    content += "".join(text("", 7 + n // 6, "8", at, font) for n, at in enumerate(places))
    paper = dots(content, "120x72") == light
    assert ndimage.label(paper)[1] == 1 + 2 * len(places)


@pytest.mark.parametrize("cpi", [10, 12, 17])
def test_so_does_one_in_plain_text_that_is_drawn(cpi):
    with open("eights.txt", "w") as file:
        file.write("8 8 8 8 8 8 8\n" * 3)
    plane = black("eights.txt", profile="generic-escp9", text="graphics", cpi=cpi)
    assert ndimage.label(~plane)[1] == 1 + 2 * 21


def mixed_page(canvas, _):
    canvas.drawImage(str(PHOTO), 5, 5, 60, 50)
    canvas.setFillGray(0.5)
    canvas.setStrokeGray(0.6)
    canvas.setFont("Times-Roman", 9)
    for y in range(60, 140, 11):
        canvas.drawString(8, y, "A gray caption, 8068")
        canvas.line(5, y - 2, 139, y - 2)


def test_a_photograph_beside_them_does_not_change():
    source = make_pdf(mixed_page, [(144, 144)])
    ours, plain = (dots(source, 300, text_tone=tone) for tone in ("auto", "screened"))
    assert np.array_equal(ours[370:], plain[370:]) and not np.array_equal(ours, plain)


@pytest.mark.parametrize("source", ["page.pdf", "label.png"])
@pytest.mark.parametrize("profile", ["generic-escp9", "generic-zpl", "generic-pcl5"])
def test_bands_and_workers_change_no_byte(source, profile, monkeypatch):
    make_pdf(mixed_page, [(144, 144)] * 3)
    bars = np.tile(np.repeat(np.arange(61) % 2 == 0, np.arange(61) % 3 * 4 + 4), (200, 1))
    label = Image.fromarray(np.pad(bars, 100, constant_values=True)).convert("L")
    label.resize((600, 370), Image.Resampling.BOX).save("label.png", dpi=(250, 250))
    expected = job_bytes(source, profile=profile, workers=1)
    monkeypatch.setattr(renderer, "BAND_DOTS", 30_000)
    assert job_bytes(source, profile=profile, workers=2) == expected
