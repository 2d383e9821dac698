"""Strokes and thin fills: none vanishes, equal ones match, and areas beside them stay whole."""

import itertools

import numpy as np
import pytest
from testkit.line_art import SIDE, content_pdf, dots, planes, runs

GRIDS = {"120x72": (120, 72), "240x216": (240, 216), "203": (203, 203), "600": (600, 600)}
PLACES = [14 + 9.37 * n for n in range(12)]
MASK = "BI /IM true /W 1 /H 1 /BPC 1 /F /AHx ID 00> EI"
# One rule at height y, and what ends the whole path.
KINDS = {
    "stroke": ("20 {y} m 120 {y} l S", ""),
    "strokes in one path": ("20 {y} m 120 {y} l", "S"),
    "rectangle": ("20 {y} 100 {w} re f", ""),
    "rectangles in one path": ("20 {y} 100 {w} re", "f*"),
    "flat rectangles": ("20 {y} 100 0 re", "f"),
    "mitred": ("20 {y} m 120 {y} l 119 {top} l 21 {top} l f", ""),
    "rounded": ("20 {y} m 120 {y} l 121 {y} 121 {top} 120 {top} c 20 {top} l f", ""),
    "filled and stroked": ("20 {y} 100 {w} re B", ""),
    "filled line": ("20 {y} m 120 {y} l B", ""),
    "clipped fill": ("q 20 {y} 100 {w} re W n 0 0 144 144 re f Q", ""),
    "transparent": ("/Half gs 20 {y} 100 {w} re", "f"),
    "image mask": ("q 100 0 0 {w} 20 {y} cm " + MASK + " Q", ""),
}


def ruled(rule, end="", width=0.3):
    rules = (rule.format(y=y, w=width, top=y + width, rise=y + 2) for y in PLACES)
    return f"{width} w {' '.join(rules)} {end}"


def middle(plane):
    return plane[:, plane.shape[1] // 5 : plane.shape[1] * 3 // 4]


def ink_of_each(plane):
    """For each rule: the dots across it, all along its middle."""
    rows = [round((SIDE - y - 5.5) * len(plane) / SIDE) for y in PLACES]
    return np.array([middle(plane)[row : row + len(plane) // 16].sum(axis=0) for row in rows])


@pytest.mark.parametrize("dpi", GRIDS)
@pytest.mark.parametrize("kind", KINDS)
def test_equal_rules_print_equal_and_unbroken(kind, dpi):
    for color in ("0 g 0 G", "0.7 g 0.7 G"):
        inks = ink_of_each(dots(f"{color} {ruled(*KINDS[kind])}", dpi))
        assert inks.mean(axis=1).max() <= 1.1 * inks.mean(axis=1).min()
        gap = bytes(GRIDS[dpi][0] // 50)
        assert not any(gap in (ink > 0).tobytes() for ink in inks)


@pytest.mark.parametrize("dpi", GRIDS)
@pytest.mark.parametrize("width", [0, 0.2, 0.75, 2.2])
def test_a_rule_keeps_its_width_and_place_within_a_dot(width, dpi):
    scale = GRIDS[dpi][1] / 72
    first, widths = runs(middle(dots(ruled(*KINDS["stroke"], width), dpi)).all(axis=1))
    assert set(widths) == {max(1, round(width * scale - 0.01))}
    assert np.abs(first + widths / 2 - (SIDE - np.array(PLACES[::-1])) * scale).max() <= 0.55


@pytest.mark.parametrize("dpi", ["120x72", "203"])
@pytest.mark.parametrize(
    "rule",
    [
        "20 {y} m 120 {rise} l S",
        "20 {y} m 50 {rise} 90 {rise} 120 {y} c S",
        "20 {y} m 120 {rise} l 120 {rise} l 20 {top} l f",
    ],
)
def test_slanting_and_curved_lines_have_no_gaps(rule, dpi):
    for color in ("", "0.7 g 0.7 G"):
        assert ink_of_each(dots(f"{color} {ruled(rule, width=0.2)}", dpi)).all()


@pytest.mark.parametrize("dpi", GRIDS)
@pytest.mark.parametrize("style", ["[3 2] 0 d", "1 J [0 5] 0 d", "[0.1 4.9] 0 d"])
def test_dashes_and_dots_keep_their_pitch(style, dpi):
    inks = ink_of_each(dots(f"{style} {ruled(*KINDS['stroke'], 0.2)}", dpi))
    assert {len(runs(ink > 0)[0]) for ink in inks} <= {15, 16, 17}  # in 79 points


@pytest.mark.parametrize("kind", ["stroke", "rectangles in one path", "clipped fill"])
def test_white_rules_on_black(kind):
    assert ink_of_each(~dots(f"0 0 144 144 re f 1 g 1 G {ruled(*KINDS[kind])}", "120x72")).all()


@pytest.mark.parametrize(
    "options",
    [{"rotate": 90}, {"mirror": True}, {"scale": "71%"}, {"number_up": 4}, {"color": "cmyk"}],
    ids=str,
)
def test_wherever_a_form_is_placed(options):
    source = content_pdf("0 0 0 0.4 K " + ruled(*KINDS["stroke"], 0.15), in_form=True)
    plane = planes(source, "240x144", **options)["k"]
    plane = plane.T if "rotate" in options else plane
    lines = plane[:, plane.any(axis=0)][:, 2:-2].all(axis=1)
    assert runs(lines)[1].tolist() == [1] * len(PLACES)


@pytest.mark.parametrize("dpi", GRIDS)
def test_shading_that_is_painted_later_leaves_the_rules(dpi):
    """As a word processor writes a table: a rule, a filler strip, and then the next cell."""
    row = (
        "0 g 20 {y} 100 .48 re f 1 g 20 {y} 100 -.05 re f q 1 0 0 1 0 -.05 cm 20 {y} 100 -8 re f Q"
    )
    widths = runs(middle(dots(ruled(row), dpi)).all(axis=1))[1]
    assert len(widths) == len(PLACES) and len(set(widths)) == 1


@pytest.mark.parametrize("dpi", GRIDS)
def test_a_tint_in_strips_has_no_seams_or_lines(dpi):
    edges = np.cumsum([5, *np.random.default_rng(3).choice([0.1, 0.5, 1.3, 3, 9], 40)]).round(2)
    strips = (f"20 {y} 100 {high:.2f} re f" for y, high in zip(edges, np.diff(edges), strict=False))
    found = middle(dots("0.6 g " + " ".join(strips), dpi))
    inside = np.flatnonzero(found.any(axis=1))[2:-2]
    inside = slice(inside[0], inside[-1])
    assert np.array_equal(found[inside], middle(dots("0.6 g 0 0 144 144 re f", dpi))[inside])


@pytest.mark.parametrize(
    "step",
    [
        "{gray} g {x} 10 m {next} 10 l {far_next} 130 l {far} 130 l f",
        "{gray} G .5 w {x} 10 m {far} 130 l S",
        "{gray} g {x} 10 .25 120 re f",
    ],
)
def test_a_gradient_of_thin_shapes_is_not_taken_for_lines(step):
    places = [(0.5 + n / 1000, 10 + n / 4) for n in range(400)]
    content = " ".join(
        step.format(gray=gray, x=x, next=x + 0.25, far=x + 9, far_next=x + 9.25)
        for gray, x in places
    )
    assert dots(content, 180)[50:300, 60:260].mean() == pytest.approx(0.31, abs=0.04)


def circle(radius):
    handle = 0.5523 * radius
    points = [(handle * 1j + radius, handle + radius * 1j, radius * 1j)] * 4
    arcs = (
        " ".join(f"{(p * 1j**n).real:.3f} {(p * 1j**n).imag:.3f}" for p in own)
        for n, own in enumerate(points)
    )
    return f"{radius} 0 m {' c '.join(arcs)} c "


@pytest.mark.parametrize(
    "beneath", ["", circle(5), circle(4.85), "-30 -9 m 30 9 l 30 9.15 l -30 -8.85 l "]
)
@pytest.mark.parametrize(
    "shape", [circle(5) + circle(4.85), "-30 -9 m 30 9 l 30 9.15 l -30 -8.85 l "]
)
def test_a_thin_shape_that_is_drawn_again_stays(shape, beneath):
    once = dots(f"1 0 0 1 72 72 cm {shape} f*", 150)
    twice = dots("1 0 0 1 72 72 cm " + f"1 g {beneath} f 0 g {shape} f* " * 2, 150)
    assert once.sum() > 60 and np.array_equal(once, twice)


def test_a_line_in_thin_pieces_has_no_gaps():
    ends = [(20 + 10 * n, 70 + n % 2 * 3) for n in range(11)]
    pieces = (
        f"{a} {b} m {c} {d} l {c} {d + 0.1} l {a} {b + 0.1} l f"
        for (a, b), (c, d) in itertools.pairwise(ends)
    )
    assert middle(dots(" ".join(pieces), 150)).any(axis=0).all()


def test_a_shaded_box_has_a_whole_frame_and_keeps_its_tint():
    plane = dots("0.9 g 0.6 G 0.3 w 20 20 100 100 re B", 180)
    assert middle(plane).all(axis=1).sum() == 2
    assert plane[60:290, 60:290].mean() == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize("dpi", ["120x72", "180"])
@pytest.mark.parametrize("box", ["0 0 144 144 re", "36 36 72 72 re"])
def test_a_frame_on_the_edge_of_its_clip_keeps_all_sides(box, dpi):
    plane = dots(f"{box} W n 0.5 G 0.3 w {box} S", dpi)
    assert plane[len(plane) // 2].sum() == plane[:, plane.shape[1] // 2].sum() == 2


def test_a_gray_rule_shows_between_dark_bars_and_as_a_light_one_on_black():
    rule = "0.7 G 0.3 w 10 70 m 134 70 l S "
    assert dots(rule + "10 20 45 90 re 85 20 49 90 re f", 180)[:, 150:200].all(axis=1).sum() == 1
    assert (~middle(dots("0 0 144 144 re f " + rule, 180))).all(axis=1).sum() == 1
