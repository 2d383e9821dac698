"""Tone for presses and meshes: dot gain, dots that are dropped or lifted, and dot area."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import STORED
from testkit.inks import cover, stripes

import rip

SCREEN = {"lpi": 55, "scale": "40ppi"}
READINGS = {0: 0, 10: 19, 25: 42, 50: 72, 75: 91, 90: 97, 100: 100}


def tints(*percents, **options):
    """Each ink's coverage, in percent."""
    levels = stripes(*([round(2.55 * percent)] * 4 for percent in percents))
    art = Image.frombytes("CMYK", levels.shape[1::-1], levels.tobytes())
    found = cover(rip.render(art, color="cmyk", **SCREEN, **options)[0], len(percents))
    return {ink: 100 * np.array(values) for ink, values in found.items()}


@pytest.mark.parametrize("gain", [10, 22, 25])
def test_half_tone_prints_as_half_on_a_press_with_the_textbook_parabola(gain):
    for film in tints(0, 50, 100, dot_gain=gain).values():
        printed = film + 4 * gain * film / 100 * (1 - film / 100)
        assert printed == pytest.approx([0, 50, 100], abs=1.5)


def test_gain_goes_by_ink():
    found = tints(50, dot_gain="k=22,m=10")
    assert [found[ink][0] for ink in "cmk"] == pytest.approx([50, 40.8, 31.5], abs=1)
    art = stripes((128, 128, 128), (255, 128, 128))
    planes = rip.render(art, inks="Jet Black=#000,Red=#f00", dot_gain={"Jet Black": 22}, **SCREEN)
    found = cover(planes[0], 2)
    assert (found["jet-black"][0], found["red"][1]) == pytest.approx((0.31, 0.5), abs=0.015)


def test_the_proof_gains_as_the_press_does():
    rip.films(stripes((128,) * 3), "f.pdf", inks="Black", dot_gain=22, proof="p.png", **SCREEN)
    assert np.asarray(Image.open("p.png")).mean() == pytest.approx(128, abs=8)


def test_small_dots_are_dropped_and_the_rest_kept():
    assert tints(2, 4, 5, 20, drop_dot=5)["c"] == pytest.approx([0, 0, 5, 20], abs=0.5)
    assert tints(2, 4, drop_dot=3, min_dot=8)["c"] == pytest.approx([0, 11.6], abs=0.7)


@pytest.mark.parametrize("gray", [255, 253, 200, 128, 40])
def test_a_least_dot_does_not_lift_noise(gray):
    noise = np.random.default_rng(3).integers(-1, 1, (40, 40, 3))
    planes = rip.render((gray + noise).astype(np.uint8), color="cmyk", min_dot=8, **SCREEN)[0]
    assert [ink for ink in "cmyk" if planes[ink].any()] == ["k"] * (gray < 255)


def test_a_calibration_can_aim_at_dot_area_and_serves_for_every_ink(command):
    rows = "".join(f"{percent},{area}\n" for percent, area in READINGS.items())
    Path("mesh.csv").write_text(f"percent,dot area\n{rows}")
    words = "--device", "file", "--lpi", 55, "--readings", "mesh.csv", "--aim", "dot-area"
    command("calibrate", *words, "-o", "mesh.toml")
    for path in ("mesh.toml", STORED / "2" / "calibrations" / "mesh.toml"):
        for film in tints(10, 25, 50, 75, tone=path).values():
            printed = np.interp(film, list(READINGS), list(READINGS.values()))
            assert printed == pytest.approx([10, 25, 50, 75], abs=2)
    Image.new("RGB", (9, 9), "red").save("a.png")
    said = command("films", "a.png", "--lpi", 55, "--tone", "mesh.toml", "--inks", "Red=red")
    assert said == "rip: the calibration of black also serves for the unmeasured red\n"
