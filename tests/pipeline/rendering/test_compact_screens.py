"""A gray laser's own screens, and the jobs that keep the exact one."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import skimage.data
from PIL import Image
from reportlab.lib.utils import ImageReader
from scipy.ndimage import label
from testkit import (
    PHOTO,
    STORED,
    black,
    ghostscript,
    job_bytes,
    load_plane,
    make_pdf,
    measure,
    system_file,
    tint,
    wedge,
    write_profile,
)

from rip.halftone import edge_following
from rip.jobs.profile import load_profile
from rip.model.lightness import lightness
from rip.model.resolution import Resolution
from rip.pipeline.rendering import renderer
from rip.tone.dot_model import inked_area, reflectance
from rip.tools.charts.wedge import PERCENTS, patch_centre

LASER = {"profile": "generic-pcl5"}


def tinted(gray):
    def draw(canvas, _):
        canvas.setFillGray(gray)
        canvas.rect(72, 576, 432, 144, stroke=0, fill=1)

    return make_pdf(draw)


def patch(plane, dpi=600):
    return plane[dpi + 48 :, dpi + 8 :][:192, :192]


def rows_repeat(dots):
    return np.array_equal(dots[:, 8:], dots[:, :-8])


@pytest.mark.parametrize(("dpi", "lpi"), [(600, 122), (300, 61)])
@pytest.mark.parametrize("gray", [0.9, 0.7, 0.4, 0.15])
def test_a_flat_tint_repeats_every_byte_and_keeps_its_tone(gray, dpi, lpi):
    compact, exact = (patch(black(tinted(gray), dpi=dpi, lpi=n, **LASER), dpi) for n in (None, lpi))
    assert rows_repeat(compact) and not rows_repeat(exact)
    dot, grid = load_profile("generic-pcl5").dot, Resolution(dpi, dpi)
    looks = [
        lightness(reflectance(inked_area(np.uint8(x), dot, grid).mean(), dot))
        for x in (compact, exact)
    ]
    assert looks[0] == pytest.approx(looks[1], abs=1.5)
    if gray == 0.7:
        assert label(compact)[1] == pytest.approx((192 / dpi * lpi) ** 2, rel=0.15)


def test_a_photograph_takes_fewer_bytes():
    compact, exact = (len(job_bytes(PHOTO, lpi=lpi, **LASER)) for lpi in (None, 85))
    assert compact < 0.8 * exact


def test_a_tinted_page_takes_far_fewer_bytes():
    compact, exact = (len(job_bytes(tinted(0.7), lpi=lpi, **LASER)) for lpi in (None, 85))
    assert compact < exact / 10


@pytest.mark.parametrize("in_document", [True, False])
def test_a_picture_keeps_its_levels(in_document):
    steps = np.arange(256, dtype=np.uint8).reshape(16, 16).repeat(20, 0).repeat(20, 1)
    side = 16 * 160 * 72 / 600
    pdf = make_pdf(
        lambda c, _: c.drawImage(ImageReader(Image.fromarray(steps)), 72, 720 - side, side, side)
    )
    sheet = np.full((825, 637), 255, np.uint8)
    sheet[75:395, 75:395] = steps
    Image.fromarray(sheet).save("steps.png", dpi=(75, 75))
    source = pdf if in_document else "steps.png"
    cells = [
        black(source, lpi=lpi, scale="actual", position="top-left", **LASER)[
            600:3160, 600:3160
        ].reshape(16, 160, 16, 160)
        for lpi in (None, 122)
    ]
    compact, exact = (own[:, 32:128, :, 32:128].mean(axis=(1, 3)).ravel() for own in cells)
    assert (np.diff(compact) <= 0).all() and len(set(compact)) >= 240
    assert np.abs(compact - exact).max() < 0.05


@pytest.mark.parametrize(
    "options",
    [{"lpi": 85}, {"angle": 45}, {"spot": "round"}, {"halftone": "spot"}, {"tone": "linear"}],
)
def test_a_screen_that_is_asked_for_is_exact(options):
    from_a_picture = black(
        tint(153, (1320, 1020)), scale="fill", media="letter", **LASER, **options
    )
    assert np.array_equal(patch(black(tinted(0.6), **LASER, **options)), patch(from_a_picture))
    assert not rows_repeat(patch(from_a_picture))


def test_a_ruling_in_the_users_profile_is_exact():
    profile = write_profile('extends = "generic-pcl5"\n[defaults]\nlpi = 85')
    assert not rows_repeat(patch(black(tinted(0.6), profile=profile)))


def test_an_icc_profile_keeps_the_screen_that_it_was_made_for():
    gray = system_file("color/icc/ghostscript/sgray.icc")
    assert not rows_repeat(patch(black(tinted(0.6), icc=gray, **LASER)))


def test_a_profile_that_extends_a_laser_has_its_screens():
    profile = write_profile('extends = "generic-pcl5"')
    for quality in ("normal", "best"):
        mine, usual = (
            black(tinted(0.6), quality=quality, **x) for x in ({"profile": profile}, LASER)
        )
        assert np.array_equal(mine, usual)


def save_calibration(name):
    os.makedirs("config/calibrations")
    shutil.copy(STORED / "1" / "calibrations" / name, "config/calibrations/generic-pcl5.toml")


@pytest.mark.parametrize(("quality", "lpi"), [("normal", 85), ("best", 106)])
@pytest.mark.parametrize("tone", ["auto", "config/calibrations/generic-pcl5.toml"])
def test_a_stored_calibration_keeps_the_exact_screen(quality, lpi, tone, caplog):
    modelled = patch(black(tinted(0.6), lpi=lpi, **LASER))
    save_calibration("laser-exact.toml")
    found = patch(black(tinted(0.6), quality=quality, tone=tone, **LASER))
    assert np.array_equal(found, patch(black(tinted(0.6), lpi=lpi, **LASER)))
    assert not np.array_equal(found, modelled) and not caplog.text
    assert rows_repeat(patch(black(tinted(0.6), dpi=300, **LASER), 300))  # which it did not measure


@pytest.mark.parametrize(("quality", "period"), [("normal", (6, 8)), ("best", (6, 6))])
def test_a_stored_calibration_keeps_the_compact_screen(quality, period, caplog):
    modelled = patch(black(tinted(0.6), quality=quality, **LASER))
    save_calibration("laser-compact.toml")
    found = patch(black(tinted(0.6), quality=quality, **LASER))
    assert not np.array_equal(found, modelled) and not caplog.text
    assert (found != np.roll(found, period, (0, 1))).mean() < 0.04


@pytest.mark.parametrize(("flags", "is_compact"), [((), True), (("--lpi", "85"), False)])
def test_the_wedge_has_the_screen_that_its_readings_are_saved_for(flags, is_compact, command):
    save_calibration("laser-exact.toml")
    printer = ("calibrate", "--profile", "generic-pcl5", *flags)
    command(*printer, "--device", "file", "-o", "wedge.pbm")
    x, y = (round(mm * 600 / 25.4) for mm in patch_centre("k", 12))
    dots = load_plane("wedge.pbm")[y : y + 96, x : x + 96]
    assert dots.mean() == pytest.approx(PERCENTS[12] / 100, abs=0.01)
    assert ((dots[:, 8:] != dots[:, :-8]).mean() < 0.04) == is_compact
    Path("readings.csv").write_text("percent,L*\n0,95\n25,70\n50,48\n75,30\n100,20\n")
    said = command(*printer, "--readings", "readings.csv")
    assert ("600 dpi compact 122 lpi" in said) == is_compact
    assert rows_repeat(patch(black(tinted(0.6), **LASER))) == is_compact


@pytest.mark.parametrize("dpi", [300, 600])
@pytest.mark.parametrize("name", ["astronaut", "coffee"])
def test_photographs_beat_ghostscripts_in_fewer_bytes(name, dpi):
    photo = Image.fromarray(getattr(skimage.data, name)()[:256, 128:384]).convert("L")
    side = 256 * dpi // 200
    meant = np.asarray(photo.resize((side, side), Image.Resampling.BICUBIC))
    pdf = make_pdf(lambda c, _: c.drawImage(ImageReader(photo), 72, 627.84, 92.16, 92.16))
    place, options = np.s_[dpi : dpi + side, dpi : dpi + side], {"dpi": dpi, **LASER}
    normal, best = (black(pdf, quality=q, **options)[place] for q in ("normal", "best"))
    planes = load_plane(*ghostscript(pdf, "pbmraw", dpi))[place], normal, best
    theirs, usual, finest = (measure.fidelity_in_any_tone(own, meant) for own in planes)
    assert usual > theirs + 3 and finest > usual + 1
    assert len(job_bytes(pdf, **options)) < ghostscript(pdf, "ljet4", dpi)[0].stat().st_size


@pytest.mark.parametrize("quality", ["normal", "best"])
def test_a_wedge_keeps_its_tone_and_has_no_lone_dots(quality):
    assert wedge.wedge_error("laser", None, quality=quality) < 1
    for gray in (252, 248, 240, 220):
        found = label(patch(black(tinted(gray / 255), quality=quality, **LASER)))[0][4:-4, 4:-4]
        inner = np.unique(found[4:-4, 4:-4])[1:]
        assert (np.bincount(found.ravel())[inner] >= 2).all() and (len(inner) or gray == 252)


def test_the_best_screen_follows_edges_and_leaves_flat_areas(monkeypatch):
    y, x = np.indices((600, 600))
    is_dark = (x + 0.3 * y) % 23 < 9
    picture = np.where(y < 300, np.where(is_dark, 70, 190), 150 + (x + y) % 5).astype(np.uint8)
    options = {"quality": "best", "scale": "pixel", "text_tone": "screened", "media": "3x5in"}

    def printed():
        plane = black(picture, **options, orientation="portrait", **LASER)
        return plane[1200:1800, 600:1200]

    followed = printed()
    monkeypatch.setattr(renderer, "BAND_DOTS", 1800 * 37)
    assert np.array_equal(followed, printed())
    monkeypatch.setattr(edge_following, "follow_edges", lambda *_: None)
    plain = printed()
    assert np.array_equal(followed[310:-10, 10:-10], plain[310:-10, 10:-10])
    assert followed[:300].mean() == pytest.approx(plain[:300].mean(), abs=0.01)
    astray = [(own & ~is_dark)[:300].sum() for own in (followed, plain)]
    assert astray[0] < 0.95 * astray[1]


def test_every_gray_laser_has_them():
    lasers = ("generic-pclxl", "generic-brother-laser", "generic-pwg", "hp-laserjet-4")
    for name in lasers:
        assert rows_repeat(patch(black(tinted(0.6), profile=name))), name
