"""The screens that make a job small, and the jobs that keep the exact one."""

import numpy as np
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader
from scipy.ndimage import label
from testkit import PHOTO, STORED, black, job_bytes, make_pdf, system_file, tint, write_profile

from rip.jobs.profile import load_profile
from rip.model.lightness import lightness
from rip.model.resolution import Resolution
from rip.tone.dot_model import inked_area, reflectance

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


@pytest.mark.parametrize(("dpi", "lpi"), [(600, 85), (300, 54)])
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
    assert compact < 0.7 * exact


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
        for lpi in (None, 85)
    ]
    compact, exact = (own[:, 32:128, :, 32:128].mean(axis=(1, 3)).ravel() for own in cells)
    assert (np.diff(compact) <= 0).all() and len(set(compact)) >= 250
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


def test_a_calibration_keeps_the_screen_that_it_measured(caplog):
    stored = (STORED / "1" / "calibrations" / "office.toml").read_text()
    with open("mine.toml", "w") as file:
        file.write(stored.replace("300 dpi spot round 50 lpi", "600 dpi spot round 85 lpi"))
    measured, usual = (
        patch(black(tinted(0.6), tone=x, lpi=n, **LASER))
        for x, n in (("mine.toml", None), ("auto", 85))
    )
    assert not rows_repeat(measured) and abs(measured.mean() - usual.mean()) > 0.03
    assert not caplog.text
