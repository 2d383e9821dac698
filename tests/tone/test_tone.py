import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from testkit import black, tint
from testkit.wedge import PRINTERS, wedge_error

from rip.pipeline.job_setup import make_job
from rip.pipeline.rendering.curves import job_curves


@pytest.mark.parametrize("method", ["spot", "bayer", "blue-noise", "floyd-steinberg"])
@pytest.mark.parametrize("printer", PRINTERS)
def test_a_wedge_prints_within_3_lightness_of_its_target(printer, method):
    assert wedge_error(printer, method) < 3


def test_without_correction_it_does_not():
    assert wedge_error("laser", "floyd-steinberg", tone="linear") > 20


def curve(**options):
    return job_curves(make_job(options))["k"].astype(int)


def test_the_curve_keeps_more_than_8_bits():
    steep = {"halftone": "blue-noise", "profile": "generic-pcl5"}
    assert len(set(curve(**steep) >> 8)) < 220 and len(set(curve(**steep))) == 256
    coverage = [
        black(tint(gray, (192, 192)), **steep, scale="pixel", media="3x5in").sum()
        for gray in range(200, 230)
    ]
    assert (np.diff(coverage) < 0).all()


@given(
    st.floats(-100, 100),
    st.floats(-100, 100),
    st.floats(0.1, 10),
    st.floats(0, 50),
    st.floats(50, 100),
    st.sampled_from(["auto", "linear"]),
)
def test_any_controls_keep_white_solid_and_order(
    brightness, contrast, gamma, min_dot, max_dot, mode
):
    found = curve(
        brightness=brightness,
        contrast=contrast,
        gamma=gamma,
        min_dot=min_dot,
        max_dot=max_dot,
        tone=mode,
    )
    assert (found[0], found[-1]) == (0, 65535) and (np.diff(found) >= 0).all()
    assert min_dot * 655.35 - 1 <= found[3] <= found[-2] <= max_dot * 655.35 + 1


def test_each_control_goes_the_way_that_it_says():
    plain = curve(tone="linear")
    assert np.array_equal(plain, np.arange(256) * 257)
    assert (
        curve(tone="linear", brightness=30)[128]
        < plain[128]
        < curve(tone="linear", brightness=-30)[128]
    )
    harder = curve(tone="linear", contrast=40)
    assert harder[64] < plain[64] and harder[192] > plain[192]
    assert curve(tone="linear", gamma=2)[191] / 65535 == pytest.approx(0.5, abs=0.002)
    for method in ("spot", "floyd-steinberg", "dbs"):
        assert black(tint(0, (300, 300)), toner_save=30, halftone=method).mean() == pytest.approx(
            0.7, abs=0.005
        )


def test_sharpening_steepens_an_edge_and_leaves_flat_areas():
    edge = np.tile(np.interp(np.arange(200), [90, 110], [80, 170]).astype(np.uint8), (960, 1))
    plain, sharp = (black(edge, halftone="blue-noise", sharpen=n).mean(axis=0) for n in (0, 300))
    assert (
        sharp[86:93].mean() > plain[86:93].mean() + 0.02
        and sharp[107:114].mean() < plain[107:114].mean() - 0.02
    )
    assert np.array_equal(sharp[:60], plain[:60])
