from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import PHOTO, tint

import rip


@pytest.mark.parametrize("method", ["bayer", "floyd-steinberg", "hilbert", "spot", "dbs"])
@pytest.mark.parametrize("levels", [2, 3, 16])
def test_levels_keep_tone(method, levels):
    for gray in (0, 40, 130, 255):
        out = rip.dither(tint(gray, (300, 300)), halftone=method, levels=levels)
        assert set(np.unique(out)) <= set(np.rint(np.linspace(0, 255, levels)))
        assert len(np.unique(out)) <= 2
        assert out.mean() == pytest.approx(gray, abs=1.2)


def test_256_levels_change_nothing():
    assert np.array_equal(rip.dither(PHOTO, levels=256), np.asarray(Image.open(PHOTO)))


def test_gamma_and_linear_light():
    assert rip.dither(tint(128), linear=True).mean() / 255 == pytest.approx(0.2158, abs=0.004)
    assert rip.dither(tint(128), gamma=2).mean() / 255 == pytest.approx(0.252, abs=0.004)
    light = (rip.dither(tint(128), gamma=2, levels=4) / 255) ** 2
    assert light.mean() == pytest.approx(0.252, abs=0.004)


def test_a_palette_mixes_to_the_colour():
    corners = [(r, g, b) for r in (0, 255) for g in (0, 255) for b in (0, 255)]
    out = rip.dither(np.full((200, 200, 3), (200, 90, 30), np.uint8), palette=corners)
    assert out.mean(axis=(0, 1)) == pytest.approx((200, 90, 30), abs=1.5)
    assert set(np.unique(out)) == {0, 255}


def test_a_colour_out_of_reach_does_not_streak():
    picture = np.full((60, 200, 3), 200, np.uint8)
    picture[:, :100] = (0, 255, 0)
    out = rip.dither(picture, palette="black,white,red", serpentine=False)
    assert out[:, 104:120].mean(axis=(0, 1)) == pytest.approx((200,) * 3, abs=12)


def test_palettes_from_files_and_median_cut():
    Path("p.gpl").write_text("GIMP Palette\nName: two\n#\n  0   0   0 Black\n255 0 0\tRed\n")
    Path("p.hex").write_text("000000\nff0000\n")
    Image.fromarray(np.uint8([[[0, 0, 0], [255, 0, 0]]])).save("p.png")
    expected = rip.dither(PHOTO, palette="black,#f00")
    assert all(
        np.array_equal(rip.dither(PHOTO, palette=f), expected) for f in ("p.gpl", "p.hex", "p.png")
    )
    cut = rip.dither(PHOTO, colors=16)
    assert 8 < len(np.unique(cut.reshape(-1, 3), axis=0)) <= 16
    assert cut.mean(axis=(0, 1)) == pytest.approx(
        np.asarray(Image.open(PHOTO)).mean(axis=(0, 1)), abs=3
    )


def test_the_command_writes_what_the_api_returns(command):
    command("dither", PHOTO, "-o", "a.png", "--gray", "--halftone", "stucki")
    assert Image.open("a.png").mode == "1"
    assert np.array_equal(
        Image.open("a.png").convert("L"), rip.dither(PHOTO, gray=True, halftone="stucki")
    )
    command("dither", PHOTO, "-o", "a.gif", "--levels", 4)
    assert np.array_equal(Image.open("a.gif").convert("RGB"), rip.dither(PHOTO, levels=4))
    for wrong in (
        ["-o", "a.jpg"],
        ["--levels", 1],
        ["--colors", 4, "--halftone", "bayer"],
        ["--palette", "red"],
        ["--linear", "--gamma", 2],
        ["-o", "a.pbm"],
    ):
        command("dither", PHOTO, *wrong, status=2)


def test_compare_holds_each_methods_own_dots(command):
    Image.open(PHOTO).convert("L").save("gray.png")
    command(
        "compare",
        "gray.png",
        "-o",
        "s.png",
        "--device",
        "file",
        "--methods",
        "bayer,stucki",
        "--tile",
        "0.25in",
    )
    sheet = np.asarray(Image.open("s.png")) < 128
    windows = np.lib.stride_tricks.sliding_window_view(sheet, (150, 150))
    for method in ("bayer", "stucki"):
        tile = rip.render("gray.png", media="0.25x0.25in", halftone=method)[0]["k"]
        assert (windows[..., ::7, ::7] == tile[::7, ::7]).all(axis=(2, 3)).any()
    command("compare", PHOTO, "--profile", "generic-escp9", "--paper", "--tile", "1in")
    assert Image.open("compare.png").width > 5 * 120
