"""Several pages to a side, booklets and posters."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from testkit import PHOTO, escp, ghostscript, ink_box, job_bytes, load_plane, make_pdf, pcl
from testkit.layout import KINDS, LASER, framed, grid_of, pages_on

import rip
from rip.pipeline.rendering import renderer

A4, A5 = (595.28, 841.89), (419.53, 595.28)


def sides(source, **options):
    return [side["k"] for side in rip.render(source, **LASER | options)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("number", "turns", "first"),
    [
        (2, 1, [[1, 2]]),
        (4, 0, [[1, 2], [3, 4]]),
        (6, 1, [[1, 2, 3], [4, 5, 6]]),
        (9, 0, [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        (16, 0, [[1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12], [13, 14, 15, 16]]),
    ],
)
def test_number_up(kind, number, turns, first, caplog):
    full, rest = sides(framed(kind, number + 1), number_up=number)
    assert grid_of(full) == first and grid_of(rest) == [[number + 1]]
    assert {(page.turns, page.mirrored) for page in pages_on(full)} == {(turns, False)}
    assert pages_on(rest)[0].box == pages_on(full)[0].box and not caplog.text


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("rltb", [[3, 2, 1], [6, 5, 4]]),
        ("lrbt", [[4, 5, 6], [1, 2, 3]]),
        ("tblr", [[1, 3, 5], [2, 4, 6]]),
        ("btrl", [[6, 4, 2], [5, 3, 1]]),
    ],
)
def test_the_order_is_as_the_side_is_read(order, expected):
    assert grid_of(sides(framed("pdf", 6), number_up=6, number_up_order=order)[0]) == expected


def test_wide_pages_are_gathered_upright_and_a_file_is_never_sideways():
    (side,) = sides(framed("pdf", 2, (792, 612)), number_up=2)
    assert grid_of(side) == [[1], [2]] and pages_on(side)[0].turns == 0
    (side,) = rip.render(framed("pdf", 2), number_up=2, dpi=100)
    assert side["k"].shape == (850, 1100) and pages_on(side["k"])[0].turns == 0


def test_pages_are_chosen_before_gathering_and_sides_after():
    def numbers(**options):
        return [grid_of(side)[0] for side in sides(framed("pdf", 7), number_up=2, **options)]

    assert numbers(pages="2-5") == [[2, 3], [4, 5]]
    assert numbers(only_sides="2-3", reverse=True) == [[5, 6], [3, 4]]
    assert numbers(page_set="even", copies=2) == [[3, 4], [7], [3, 4], [7]]


def test_a_gathered_pdf_is_drawn_at_the_devices_resolution():
    def comb(canvas, _):  # 4-up, these are 2 dots apart
        for n in range(100):
            canvas.rect(100 + 2.2 * n, 100, 1.1, 300, stroke=0, fill=1)

    (side,) = sides(make_pdf(comb), number_up=4, dpi=600)
    left, top, right, bottom = ink_box(side)
    bars = side[top + 2 : bottom - 2, left:right]
    assert (bars == bars[0]).all() and ndimage.label(bars)[1] == 100


@pytest.mark.parametrize(("style", "lines", "dots"), [("single", 1, 1), ("double-thick", 2, 2)])
def test_a_border_lies_round_each_page(style, lines, dots):
    (side,) = sides([np.zeros((40, 30), np.uint8)] * 3, number_up=4, page_border=style)
    labels, count = ndimage.label(side)
    assert count == 3 * (1 + lines)
    outer = labels[ndimage.find_objects(labels)[0]] == 1
    assert outer[len(outer) // 2].sum() == outer[:, outer.shape[1] // 2].sum() == 2 * dots


def test_a_page_too_large_for_its_share_stays_out_of_the_next_and_warns(caplog):
    dark, white = np.zeros((720, 720), np.uint8), np.full((9, 9), 255, np.uint8)
    (side,) = sides([white, white, white, dark], number_up=4, scale="actual")
    assert ink_box(side)[:2] >= (1275 / 2, 1650 / 2) and "clipped" in caplog.text


@pytest.mark.parametrize("kind", KINDS)
def test_a_booklet_folds_into_order(kind):
    source = Path(framed(kind, 6)).read_bytes()
    pipe = io.BufferedReader(io.BytesIO(source))
    pipe.seekable = lambda: False
    printed = pcl.read(job_bytes(pipe, **LASER, booklet=True))
    planes = [page.planes["k"] for page in printed]
    assert [grid_of(plane) for plane in planes] == [[[1]], [[2]], [[6, 3]], [[4, 5]]]
    assert {page.duplex for page in printed} == {2}  # the short edge
    # The sheet is turned over its short edge, and page 2 is then behind page 1.
    (front,), (back,) = pages_on(planes[0]), pages_on(planes[1])
    assert front.box[3] < 825 and front.turns == back.turns
    assert (back.box[0], 1650 - back.box[3]) == pytest.approx(front.box[:2], abs=3)


def test_a_booklet_on_the_long_edge_or_by_hand(caplog):
    pdf = framed("pdf", 4)
    short, long = (sides(pdf, booklet=True, duplex=edge) for edge in ("short", "long"))
    assert np.array_equal(short[0], long[0]) and pages_on(long[1])[0].turns == 3
    assert grid_of(long[1]) == [[2, 3]] and not caplog.text
    simplex = {"profile": "hp-laserjet-2", "booklet": True}
    assert [grid_of(side) for side in sides(pdf, **simplex, page_set="even")] == [[[2, 3]]]
    assert not caplog.text
    assert len(sides(pdf, **simplex)) == 2 and "turn the stack over" in caplog.text


def test_a5_pages_make_an_a4_booklet_at_their_own_size(monkeypatch):
    monkeypatch.setenv("PAPERSIZE", "a4")
    front, _ = sides(framed("pdf", 4, A5), booklet=True)
    left, top, right, bottom = pages_on(front)[0].box
    assert len(front) == 1753 and (right - left, bottom - top) == pytest.approx((992, 699), abs=2)


@pytest.mark.parametrize("kind", KINDS)
def test_a_posters_sheets_join_up(kind, caplog):
    tiles = sides(framed(kind, 1), poster="2x3", overlap="0.5in", margins="0.5in")
    tiles = [tile[75:-75, 75:-75] for tile in tiles]
    rows = []
    for left, right in zip(tiles[::2], tiles[1::2], strict=True):
        assert np.array_equal(left[:, -75:], right[:, :75])
        rows.append(np.hstack([left, right[:, 75:]]))
    assert len(rows) == 3 and np.array_equal(rows[0][-75:], rows[1][:75]) and rows[1][:75].any()
    (page,) = pages_on(np.vstack([rows[0], rows[1][75:], rows[2][75:]]))
    assert page[:3] == (1, 0, False) and not caplog.text
    assert page.box[2] - page.box[0] == pytest.approx(0.8 * 14.5 * 150, abs=6)


def test_a_poster_of_a_given_width(caplog):
    bar = np.zeros((10, 200), np.uint8)
    tiles = sides(bar, poster="auto", scale="20in", orientation="portrait", overlap="0")
    assert len(tiles) == 3 and sum(tile.any(axis=0).sum() for tile in tiles) == 3000
    assert len(sides(framed("pdf", 2), poster="auto")) == 2 and not caplog.text
    sides(bar, poster="2x1", scale="20in")
    assert caplog.text.count("larger than the poster") == 1


def test_other_devices_gather_too():
    pdf, expected = framed("pdf", 4), [[1, 2], [3, 4]]
    (form,) = escp.read(job_bytes(pdf, profile="generic-escp9", number_up=4), 9, (120, 72)).forms
    assert grid_of(form["k"]) == expected
    Path("job.ps").write_bytes(job_bytes(pdf, profile="generic-ps", dpi=300, number_up=4))
    assert grid_of(load_plane(ghostscript("job.ps", "pbmraw", 100)[0])) == expected


@pytest.mark.parametrize(
    "options",
    [
        {"number_up": 6, "page_border": "single", "mirror": True},
        {"poster": "1x2", "rotate": 180, "crop": "auto"},
    ],
)
def test_band_height_and_workers_never_change_a_byte(options, monkeypatch):
    Image.open(PHOTO).reduce(4).save("small.png")
    inputs = [framed("pdf", 1), "small.png", framed("raster", 1)]
    usual = job_bytes(inputs, dpi=150, workers=1, **options)
    monkeypatch.setattr(renderer, "BAND_DOTS", 90_000)
    assert job_bytes(inputs, dpi=150, workers=2, **options) == usual


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--number-up 5", "choose from 1, 2, 4, 6, 9, 16"),
        ("--poster 2", "such as 2x3"),
        ("--poster 2x99", "up to 20"),
        ("--poster 2x2 --booklet", "leave out"),
        ("--booklet --number-up 4", "leave out"),
        ("--poster 2x2 --overlap 6in", "lower --overlap"),
        ("--poster auto --scale 900in", "limit is 20"),
        ("--number-up 2 --only-sides 2", "no side is chosen"),
    ],
)
def test_what_cannot_be_done_is_refused(flags, words, command):
    assert words in command("print", framed("pdf", 1), "--dpi", 150, *flags.split(), status=2)
