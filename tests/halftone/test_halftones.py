from pathlib import Path

import numpy as np
import pytest
import skimage.data
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from testkit import PHOTO, black, measure, tint

import rip
from rip.halftone import hilbert, matrices
from rip.halftone.weights import WHOLE, make_weights
from rip.model import halftone_methods
from rip.model.resolution import Resolution
from rip.pipeline.rendering import renderer

METHODS = [method for method in halftone_methods.METHODS if method != "matrix"]
TONE_KEEPING = [method for method in METHODS if method not in ("threshold", "atkinson")]
STEPS = {"clustered": 1 / 64, "dispersed": 1 / 9, "pattern": 1 / 16}
# The divisor, and the weights with the current dot in the middle of the first row.
PUBLISHED = {
    "floyd-steinberg": (16, [[0, 0, 0, 7, 0], [0, 3, 5, 1, 0]]),
    "false-floyd-steinberg": (8, [[0, 0, 0, 3, 0], [0, 0, 3, 2, 0]]),
    "jarvis": (48, [[0, 0, 0, 7, 5], [3, 5, 7, 5, 3], [1, 3, 5, 3, 1]]),
    "stucki": (42, [[0, 0, 0, 8, 4], [2, 4, 8, 4, 2], [1, 2, 4, 2, 1]]),
    "burkes": (32, [[0, 0, 0, 8, 4], [2, 4, 8, 4, 2]]),
    "sierra": (32, [[0, 0, 0, 5, 3], [2, 4, 5, 4, 2], [0, 2, 3, 2, 0]]),
    "sierra-2": (16, [[0, 0, 0, 4, 3], [1, 2, 3, 2, 1]]),
    "sierra-lite": (4, [[0, 0, 0, 2, 0], [0, 1, 1, 0, 0]]),
    "atkinson": (8, [[0, 0, 0, 1, 1], [0, 1, 1, 1, 0], [0, 0, 1, 0, 0]]),
    "one-dimensional": (1, [[0, 0, 0, 1, 0]]),
}


def dots(gray, **options):
    return rip.dither(gray, **options) == 0


@pytest.mark.parametrize("method", TONE_KEEPING)
def test_flat_tints_keep_their_tone(method):
    side = 72 if method == "pattern" else 288
    for gray in (1, 3, 8, 20, 50, 90, 128, 165, 205, 235, 247, 252, 254):
        coverage = dots(tint(gray, (side, side)), halftone=method).mean()
        assert abs(coverage - (1 - gray / 255)) <= max(0.01, STEPS.get(method, 0)), gray


@pytest.mark.parametrize("method", METHODS)
def test_white_and_solid_stay_clean_beside_a_photograph(method):
    gray = np.array(Image.open(PHOTO).convert("L"))[:201, :203]
    gray[:, 50:61], gray[:, 90:99], gray[70:75], gray[130:133] = 255, 0, 255, 0
    plane = black(gray, halftone=method)
    plane = plane[::4, ::4] if plane.shape != gray.shape else plane
    assert not plane[gray == 255].any() and plane[gray == 0].all()


@pytest.mark.parametrize("method", METHODS)
def test_bands_and_workers_never_change_a_dot(method, monkeypatch):
    options = {
        "halftone": method,
        "color": "cmyk",
        "dpi": 150,
        "media": "1.3x1.9in",
        "margins": "2mm",
    }
    whole = rip.render(PHOTO, workers=1, **options)[0]
    for band_dots, workers in ((1, 2), (37 * 4 * 195, 3)):
        monkeypatch.setattr(renderer, "BAND_DOTS", band_dots)
        banded = rip.render(PHOTO, workers=workers, **options)[0]
        assert all(np.array_equal(whole[ink], banded[ink]) for ink in "cmyk")


@pytest.mark.parametrize("method", [m for m in METHODS if m != "threshold"])
def test_inks_do_not_land_on_the_same_dots(method):
    amount = 50 if method == "atkinson" else 28
    planes = rip.render(
        Image.new("CMYK", (300, 300), (amount,) * 4), color="cmyk", halftone=method
    )[0]
    for a, b in ("cm", "cy", "ck", "my", "mk", "yk"):
        assert (planes[a] & planes[b]).sum() < 0.5 * planes[a].sum(), (a, b)


def test_each_ink_can_have_its_own_method():
    picture = Image.new("CMYK", (64, 64), (99,) * 4)
    options = {"color": "cmyk", "media": "0.2x0.2in"}
    mixed = rip.render(picture, **options, halftone="c=bayer,m=dbs,y=pattern,k=hilbert")[0]
    for ink, method in (("c", "bayer"), ("m", "dbs"), ("y", "pattern"), ("k", "hilbert")):
        assert np.array_equal(mixed[ink], rip.render(picture, **options, halftone=method)[0][ink])


@pytest.mark.parametrize(
    ("method", "size", "matrix"),
    [
        ("bayer", 2, [[0, 2], [3, 1]]),
        ("bayer", 3, [[6, 8, 4], [1, 0, 3], [5, 2, 7]]),
        ("bayer", 4, [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]),
        ("clustered", 3, [[7, 2, 3], [5, 0, 1], [6, 4, 8]]),
        ("dispersed", 3, [[0, 6, 3], [4, 7, 2], [5, 1, 8]]),
    ],
)
def test_published_matrices(method, size, matrix):
    for gray in range(256):
        expected = 1 - gray / 255 > (np.array(matrix) + 0.5) / size**2
        assert np.array_equal(dots(tint(gray, (size, size)), halftone=method, size=size), expected)


def test_large_matrices_hold_every_rank_once():
    for size in matrices.BAYER_SIZES:
        assert sorted(matrices.bayer(size).flat) == list(range(size**2))
    for text in (halftone_methods.CLUSTERED[8], halftone_methods.KNUTH_CLASSES):
        assert sorted(matrices.parse_matrix(text).flat) == list(range(64))


def reference_diffusion(gray, divisor, rows, serpentine):
    """The textbook loop in whole numbers: the largest share below takes what is left."""
    taps = [
        (y, x - 2, round(w * 4096 / divisor))
        for y, row in enumerate(rows)
        for x, w in enumerate(row)
        if w
    ]
    last = max((tap for tap in reversed(taps) if tap[0]), key=lambda tap: tap[2], default=None)
    height, width = gray.shape
    values, out = np.pad((255 - gray.astype(int)) * 257, 2), np.zeros(gray.shape, bool)
    for y in range(height):
        way = -1 if serpentine and y % 2 else 1
        for x in range(width)[::way]:
            out[y, x] = values[y + 2, x + 2] > 32767
            error = values[y + 2, x + 2] - 65535 * out[y, x]
            shares = {tap: error * tap[2] >> 12 for tap in taps}
            if last and sum(map(sum, rows)) == divisor:
                shares[last] += error - sum(shares.values())
            for (down, across, _), share in shares.items():
                values[y + 2 + down, x + 2 + way * across] += share
    return out


@pytest.mark.parametrize("serpentine", [False, True])
@pytest.mark.parametrize("method", PUBLISHED)
def test_diffusion_equals_a_plain_reference(method, serpentine):
    gray = np.random.default_rng(1).integers(1, 255, (23, 45), np.uint8)
    expected = reference_diffusion(gray, *PUBLISHED[method], serpentine)
    assert np.array_equal(dots(gray, halftone=method, serpentine=serpentine), expected)


def test_floyd_steinberg_gives_a_checkerboard_at_one_half():
    plane = dots(tint(128, (16, 32)), serpentine=False)
    assert (plane[1:] != plane[:-1]).all() and (plane[:, 1:] != plane[:, :-1]).all()


@pytest.mark.parametrize("noise", [{"threshold_noise": 0.6}, {"weight_noise": 1}])
def test_noise_is_seeded_and_keeps_tone(noise):
    plain, first, again, other = (
        dots(tint(170), **options) for options in ({}, noise, noise, {**noise, "seed": 5})
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, plain) and not np.array_equal(first, other)
    assert first.mean() == pytest.approx(1 / 3, abs=0.004)


def test_thin_tinted_lines_still_print():
    gray = tint(255, (900, 900))
    gray[20, 40:], gray[40:, 20] = 200, 200
    plane = dots(gray)
    assert plane[20, 40:].mean() == pytest.approx(55 / 255, abs=0.05)
    assert plane[40:, 20].mean() == pytest.approx(55 / 255, abs=0.05)


def test_weights_follow_the_shape_of_the_dots():
    square, narrow = (make_weights("* 7 / 3 5 1", Resolution(x, 72)) for x in (72, 240))
    assert square.ahead == (WHOLE * 7 // 16, 0)
    assert narrow.ahead[0] > 1.4 * square.ahead[0]
    assert dots(tint(170), dpi="240x72").mean() == pytest.approx(1 / 3, abs=0.005)


def test_the_users_own_kernel_and_matrix():
    gray = np.array(Image.open(PHOTO).convert("L"))[:90, :90]
    Path("kernel.txt").write_bytes("# mine\r\n- * 2\r\n1 1 0\r\n".encode("utf-16"))
    for kernel in ("* 2 / 1 1 0", "kernel.txt"):
        assert np.array_equal(dots(gray, kernel=kernel), dots(gray, halftone="sierra-lite"))
    Path("matrix.csv").write_text("My matrix\n0,1;0,6\n0,9;0,35\n\n")
    Image.fromarray(np.uint8([[5, 99], [250, 50]])).save("matrix.png")
    for matrix in ("matrix.csv", "matrix.png", [[1, 3], [4, 2]]):
        assert np.array_equal(dots(gray, matrix=matrix), dots(gray, halftone="bayer", size=2))


@pytest.mark.parametrize(
    "options",
    [
        {"kernel": "* 7 / 3 5"},
        {"kernel": "* 1 : 0.5"},
        {"kernel": "* x"},
        {"kernel": "* nan"},
        {"matrix": [[1, 2], [3]]},
        {"matrix": "nowhere.txt"},
        {"matrix": "bad.csv"},
        {"halftone": "matrix"},
        {"halftone": "bayer", "size": 5},
    ],
)
def test_bad_kernels_and_matrices_are_refused(options):
    Path("bad.csv").write_text("n/a,2\n3,1")
    with pytest.raises(rip.RipError, match="; "):
        rip.dither(tint(99), **options)


def test_patterning_turns_each_pixel_into_a_cell():
    gray = np.uint8([[0, 57, 113], [170, 227, 255]])
    cells = (
        black(gray, halftone="pattern", size=3, scale="pixel").reshape(2, 3, 3, 3).sum(axis=(1, 3))
    )
    assert cells.tolist() == [[9, 7, 5], [3, 1, 0]]


@given(st.integers(1, 150), st.integers(1, 150), st.integers(0, 255))
def test_hilbert_loses_no_ink_at_any_size(height, width, gray):
    printed = dots(tint(gray, (height, width)), halftone="hilbert").sum()
    assert abs(printed - height * width * (1 - gray / 255)) <= 0.51


def test_the_hilbert_curve_visits_every_dot_by_single_steps():
    steps = hilbert.hilbert_curve(64).astype(int)
    assert len({*map(tuple, steps)}) == 64 * 64
    assert (np.abs(np.diff(steps, axis=0)).sum(axis=1) == 1).all()
    assert (steps[0].tolist(), steps[-1].tolist()) == ([0, 0], [0, 63])


def test_blue_noise_has_little_low_frequency():
    blue, white = (dots(tint(200, (384, 384)), halftone=m) for m in ("blue-noise", "random"))
    assert measure.mottle(blue, 3) < measure.mottle(white, 3) / 4


@pytest.mark.parametrize("name", ["camera", "astronaut", "coffee", "chelsea", "rocket", "coins"])
def test_dbs_beats_pillows_floyd_steinberg_by_3_db(name):
    picture = Image.fromarray(getattr(skimage.data, name)()).convert("L")
    gray = np.asarray(picture)
    pillows = measure.fidelity(~np.asarray(picture.convert("1")), gray)
    assert measure.fidelity(dots(gray, halftone="dbs"), gray) >= pillows + 3


def test_dbs_leaves_no_seam_between_its_windows():
    rows = dots(tint(90, (480, 2000)), halftone="dbs")[48:].reshape(-1, 48, 2000).mean(axis=(0, 2))
    assert np.abs(np.convolve(rows - rows.mean(), [0.25, 0.5, 0.25], "same")).max() < 0.01
