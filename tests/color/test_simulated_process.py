"""Photographs and ramps in a few opaque inks are smooth."""

import itertools
import re

import numpy as np
import pytest
from PIL import Image
from skimage.color import deltaE_ciede2000, rgb2lab
from testkit import PHOTO
from testkit.inks import BLACK, GOLD, RED, SKY, WHITE, proof_of

from rip.color.ink_table import palette_separator
from rip.color.mixing import Palette

WARM = (
    WHITE,
    (237, 141, 99),
    (200, 74, 33),
    (153, 38, 11),
    (86, 55, 135),
    (123, 16, 18),
    (79, 57, 31),
)
BRIGHT = (WHITE, GOLD, SKY, (30, 140, 70), RED, BLACK)
PRESSES = [(WARM, BLACK, 7), (BRIGHT, (27, 37, 69), 5), (BRIGHT[1:], WHITE, 0)]
LUMA = np.array([0.299, 0.587, 0.114])


def printed(colors, inks, substrate, stacked):
    """The mean of dots that nest on one screen, and lie by chance on the others."""
    amounts = np.zeros((len(inks), 1, len(colors)), np.uint8)
    palette_separator(Palette(inks, substrate, True), stacked)(colors[None], amounts, 0, 0)
    seen = np.tile(np.array(substrate, float), (len(colors), 255, 1))
    for n, (ink, amount) in enumerate(zip(inks, amounts[:, 0, :, None, None], strict=True)):
        seen += (ink - seen) * (np.arange(255)[:, None] < amount if n < stacked else amount / 255)
    return seen.mean(axis=1)


@pytest.mark.parametrize("press", PRESSES)
def test_pale_ramps_in_every_direction_have_no_patch(press):
    ways = [way for way in itertools.product((-1, 0, 1), repeat=3) if way > (0, 0, 0)]
    for gray, way in itertools.product((120, 160, 190, 212, 230), ways):
        ramp = (gray + np.arange(-20, 21)[:, None] * way).astype(np.uint8)
        error = (printed(ramp, *press) - ramp) @ LUMA
        assert np.abs(error[10:] - 2 * error[5:-5] + error[:-10]).max() / 2 < 5, (gray, way)


@pytest.mark.parametrize("press", PRESSES)
@pytest.mark.parametrize("start", [(180, 180, 180), (250, 200, 170), (200, 190, 215)])
def test_highlights_rise_evenly_to_white(press, start):
    ramp = np.rint(np.linspace(start, WHITE, 256 - min(start))).astype(np.uint8)
    light = printed(ramp, *press) @ LUMA
    assert np.abs(light - ramp @ LUMA).max() < 6 and np.diff(light).max() < 4 and light[-1] > 254


@pytest.mark.parametrize("color", ["#70645c", "#304868", "#b09070"])
@pytest.mark.parametrize("shirt", [{"underbase": "White", "substrate": "#1b2545"}, {}])
def test_no_ink_beats_with_its_base_or_another(color, shirt):
    inks = "Yellow=#ffe000,Blue=#0050ff,Brown=#513e2e,Black=#000"
    options = {"lpi": 55, "scale": "1.5in", **shirt}
    gray = proof_of(Image.new("RGB", (9, 9), color), inks=inks, **options) @ LUMA
    waves = 2 * np.abs(np.fft.fft2(gray)) / gray.size
    lpi = np.hypot(*np.meshgrid(*[np.fft.fftfreq(300, 1 / 200)] * 2))
    assert waves[(lpi > 3) & (lpi < 25)].max() < 2


def test_a_photograph_has_no_blotch_on_a_dark_shirt():
    art = Image.open(PHOTO).reduce(2)
    options = {"underbase": "Base", "substrate": "black", "lpi": 55, "scale": "100ppi"}
    proof = proof_of(art, inks={f"Ink {n}": ink for n, ink in enumerate(WARM[1:])}, **options)
    size = art.width // 8, art.height // 8
    wanted, found = (
        np.asarray(picture.convert("L").resize(size, Image.Resampling.HAMMING), float)
        for picture in (art, Image.fromarray(proof.astype(np.uint8)))
    )
    assert np.abs(found - wanted)[wanted > 150].max() <= 8


@pytest.mark.parametrize("shirt", [(), ("--underbase", "White", "--substrate", "black")])
def test_auto_picks_no_two_inks_alike(command, shirt):
    said = command("films", PHOTO, "--inks", "auto:9", "--scale", "1in", "--dpi", 50, *shirt)
    codes = [*re.findall(r"=#(\w{6})", said), "ffffff"]
    labs = rgb2lab(np.array([list(bytes.fromhex(code)) for code in codes], np.uint8))
    assert len(labs) > 6
    assert min(deltaE_ciede2000(*pair) for pair in itertools.combinations(labs, 2)) > 10
