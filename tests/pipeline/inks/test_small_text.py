"""On a riso, small dark text goes on the darkest drum alone."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from testkit import PHOTO, make_pdf, run

import rip
from rip.color import dark_strokes
from rip.pipeline.inks import blocks
from rip.pipeline.rendering import renderer

DRUMS = {"inks": "Yellow,Blue,Fluorescent Pink", "dpi": 300}


def page(size=9, font="Times-Roman", color=(0, 0, 0), ground=(1, 1, 1)):
    def draw(canvas, _):
        canvas.setFillColorRGB(*ground)
        canvas.rect(0, 0, 252, 72, stroke=0, fill=1)
        canvas.setFillColorRGB(*color)
        canvas.setFont(font, size)
        canvas.drawString(6, 42, "Middling, will it fit")

    return make_pdf(draw, [(252, 72)])


def inked(planes):
    return [key for key, plane in planes.items() if plane.any()]


@pytest.mark.parametrize("color", [(0, 0, 0), (0.25, 0.25, 0.25), (0, 0, 0.4)])
@pytest.mark.parametrize(("size", "font"), [(6, "Times-Italic"), (14, "Helvetica-Bold")])
def test_it_is_whole_and_solid_on_one_drum(color, size, font):
    letters = rip.render(page(size, font), **DRUMS | {"inks": "Black"})[0]["black"]
    planes = rip.render(page(size, font, color), **DRUMS)[0]
    assert inked(planes) == ["blue"] and np.array_equal(planes["blue"], letters)


def test_the_drum_can_be_chosen_and_colours_keep_their_mix():
    assert inked(rip.render(page(), text_ink="fluorescent pink", **DRUMS)[0]) == [
        "fluorescent-pink"
    ]
    assert len(inked(rip.render(page(), text_ink="mix", **DRUMS)[0])) == 3
    assert len(inked(rip.render(page(color=(0.9, 0.1, 0.1)), **DRUMS)[0])) > 1


@pytest.mark.parametrize("drum", ["Blue", "Black"])
@pytest.mark.parametrize("gray", [0, 0.3])
def test_its_ground_runs_on_beneath_it(drum, gray):
    letters = rip.render(page(), **DRUMS | {"inks": "Black"})[0]["black"]
    art = page(color=(gray,) * 3, ground=(1, 232 / 255, 0))
    planes = rip.render(art, **DRUMS | {"inks": f"Yellow,Fluorescent Pink,{drum}"})[0]
    assert planes["yellow"].all() and inked(planes) == ["yellow", drum.lower()]
    assert np.array_equal(planes[drum.lower()], letters)


@pytest.mark.parametrize(("tint", "drums"), [(0.25, 1), (0.55, 3), (0.8, 3), (1, 3)])
def test_on_a_heavy_tint_of_its_drum_it_keeps_the_mix_that_shows(tint, drums):
    ground = 1 - tint * (1 - np.array([0, 0x78, 0xBF]) / 255)
    assert len(inked(rip.render(page(ground=ground), **DRUMS)[0])) == drums


@pytest.mark.parametrize("size", [18, 20, 22, 30])
def test_a_headlines_letters_all_go_one_way(size):
    planes = rip.render(page(size, "Helvetica-Bold"), **DRUMS)[0]
    labels, count = ndimage.label(planes["blue"])
    mixed = ndimage.maximum(planes["fluorescent-pink"], labels, range(1, count + 1))
    assert len(set(mixed)) == 1 and (mixed[0] or size < 30)


def test_past_the_most_shapes_bold_ones_keep_their_mix(monkeypatch):
    monkeypatch.setattr(dark_strokes, "MAX_SHAPES", 2)
    planes = rip.render(page(17, "Helvetica-Bold"), **DRUMS)[0]
    assert 0.5 < planes["fluorescent-pink"].sum() / planes["blue"].sum() < 0.95


def test_smoothed_text_in_a_picture_leaves_no_fringe_on_other_drums():
    run("pdftoppm", "-r", 300, "-png", "-singlefile", page(10, "Helvetica"), "scan")
    planes = rip.render("scan.png", **DRUMS | {"dpi": 600})[0]
    assert (planes["yellow"] | planes["fluorescent-pink"]).sum() < 0.01 * planes["blue"].sum()


def test_a_photograph_is_left_alone():
    options = DRUMS | {"scale": "200ppi"}
    own, mixed = (rip.render(Image.open(PHOTO), text_ink=t, **options)[0] for t in (None, "mix"))
    assert max((own[key] != mixed[key]).mean() for key in own) < 0.0005


def test_bands_and_workers_change_no_dot(monkeypatch):
    whole = rip.render(art := page(12), trap=True, workers=1, **DRUMS)[0]
    monkeypatch.setattr(renderer, "BAND_DOTS", 9000)
    monkeypatch.setattr(blocks, "BLOCK_DOTS", 9000)
    banded = rip.render(art, trap=True, workers=3, **DRUMS)[0]
    assert all(np.array_equal(whole[key], banded[key]) for key in whole)
