import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage
from testkit import black, measure, tint

import rip
from rip.halftone import geometry
from rip.halftone.spot import spot_thresholds
from rip.model.resolution import Resolution
from rip.model.spot_functions import SHAPES
from rip.options.halftone import HalftoneOptions


def screened(gray, side=600, **options):
    return black(tint(gray, (side, side)), scale="pixel", **options)


@pytest.mark.parametrize(
    ("dpi", "lpi", "angle"),
    [
        ((600, 600), 85, 15),
        ((600, 600), 120, 75),
        ((600, 600), 85, 0),
        ((300, 300), 53, 45),
        ((1200, 600), 100, 22.5),
        ((240, 216), 31, 7),
        ((600, 600), 35, -20),
        ((203, 196), 30, 15),
        ((600, 600), 85, 0.1),
        ((600, 600), 70, 44.85),
        ((1200, 1200), 40, 15),
    ],
)
def test_ruling_and_angle_are_true_on_the_output(dpi, lpi, angle):
    found = measure.frequency(screened(170, 900, dpi=dpi, lpi=lpi, angle=angle), *dpi)
    assert abs(abs(found) / lpi - 1) < 0.005
    assert measure.angle_error(found, angle) < 0.05


@given(st.integers(150, 2400), st.integers(150, 2400), st.floats(5, 12), st.floats(-180, 180))
def test_a_tile_is_found_for_any_sensible_request(across, down, period, angle):
    dpi = Resolution(across, min(max(down, across // 2), 2 * across))
    lpi = min(dpi) / period
    tile = geometry.tiles(HalftoneOptions(lpi=lpi, angle=dict.fromkeys("cmyk", angle)), dpi)["k"]
    for vector in tile.frequencies(dpi):
        assert abs(abs(vector) / lpi - 1) < 0.005
        assert abs((np.degrees(np.angle(vector)) - angle + 180) % 360 - 180) < 0.05


@pytest.mark.parametrize(
    ("lpi", "angle"), [(85, 15), (85, 45), (85, 0), (75, 0), (40, 45), (85, 89.9)]
)
def test_tints_are_even_and_dots_compact(lpi, angle):
    for percent in range(10, 91, 8):
        plane = screened(round(255 - 2.55 * percent), 420, lpi=lpi, angle=angle)
        assert measure.mottle(plane, 600 / lpi) <= 0.15, percent
    _, dots = ndimage.label(screened(190, lpi=lpi, angle=angle), np.ones((3, 3)))
    assert lpi**2 * 0.97 < dots < (lpi + 3) ** 2


@pytest.mark.parametrize(
    "angles", [{}, {"c": 22.5, "m": 82.5, "k": 52.5}, {"c": 105, "m": 45, "k": 75}]
)
def test_cyan_magenta_and_black_make_no_slow_beat(angles):
    picture = Image.new("CMYK", (900, 900), (80, 80, 80, 80))
    planes = rip.render(picture, color="cmyk", lpi=100, angle=angles)[0]
    c, m, k = (measure.frequency(planes[ink], 600, 600) for ink in "cmk")
    beats = [abs(c + m * 1j**a + k * 1j**b) for a in range(4) for b in range(4)]
    assert min(beats) < 0.005  # lines to the inch


@pytest.mark.parametrize("lpi", [85, 100])
def test_there_are_256_true_tones(lpi):
    options = {"lpi": lpi, "angle": 0 if lpi == 100 else 45}
    tile = spot_thresholds(
        HalftoneOptions(lpi=lpi, angle=dict.fromkeys("cmyk", options["angle"])),
        "k",
        Resolution(600, 600),
    )
    wedge = np.arange(256, dtype=np.uint8).repeat(len(tile))[:, None].repeat(len(tile), axis=1)
    coverage = black(wedge, scale="pixel", **options).reshape(256, -1).mean(axis=1)
    assert (coverage[0], coverage[-1]) == (1, 0)
    assert (np.diff(coverage) < 0).all()
    assert np.abs(coverage - np.linspace(1, 0, 256)).max() < 0.003


def test_hoffmanns_published_array():
    published = np.array(
        [
            [25, 81, 166, 152, 67, 18],
            [53, 110, 223, 216, 103, 46],
            [138, 195, 251, 244, 181, 131],
            [124, 188, 237, 230, 174, 117],
            [39, 96, 209, 202, 89, 32],
            [4, 74, 159, 145, 60, 11],
        ]
    )
    for dots in range(4, 36, 4):  # his values come in fours of equal rank
        gray = round(255 * (1 - dots / 36))
        plane = screened(gray, 132, lpi=100, angle=0, spot="hoffmann-dot")
        assert np.array_equal(plane.reshape(22, 6, 22, 6).mean(axis=(0, 2)) > 0.5, gray < published)


@pytest.mark.parametrize("shape", [*SHAPES, "InvertedSimpleDot"])
def test_every_shape_keeps_tone_and_is_even(shape):
    for gray in (40, 128, 215):
        plane = screened(gray, 390, lpi=85, angle=45, spot=shape)
        assert plane.mean() == pytest.approx(1 - gray / 255, abs=0.003)
        assert measure.mottle(plane, 600 / 85) <= 0.15


def test_lines_run_along_the_angle():
    found = measure.frequency(screened(128, lpi=60, angle=30, spot="line"), 600, 600)
    assert np.degrees(np.angle(found)) % 180 == pytest.approx(120, abs=0.05)


def test_a_callable_is_a_spot_function():
    options = {"lpi": 60, "angle": 45}
    assert np.array_equal(
        screened(99, spot=lambda x, y: -abs(y), **options), screened(99, spot="line", **options)
    )
    assert not np.array_equal(
        screened(99, spot=lambda x, y: -abs(x), **options), screened(99, spot="line", **options)
    )
    for bad in (lambda x: x, lambda x, y: 1, lambda x, y: float("nan")):
        with pytest.raises(rip.UsageError, match="spot function"):
            screened(99, spot=bad)


def test_the_screen_command_reports_and_draws(command):
    out = command(
        "screen", "--dpi", 600, "--lpi", 85, "--thresholds", "t.png", "--ramp", "r{ink}.png"
    )
    rows = {line[0]: line.split() for line in out.splitlines()[2:]}
    for ink, angle in {"C": 15, "M": 75, "Y": 0, "K": 45}.items():
        assert float(rows[ink][2]) == pytest.approx(angle, abs=0.05)
        assert float(rows[ink][3]) == pytest.approx(85, rel=0.005)
    assert Image.open("t.png").mode == "I;16"
    assert np.asarray(Image.open("rc.png")).mean() == pytest.approx(0.5, abs=0.01)
    assert "too fine" in command("screen", "--dpi", 150, "--lpi", 100, status=2)
