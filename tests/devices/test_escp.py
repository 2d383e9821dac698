import re
import zlib
from base64 import a85decode
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from testkit import PHOTO, black, escp, ghostscript, ink_box, job_bytes, make_pdf, run, same_ink

import rip
from rip.jobs.profile import load_profile

HEADS = {"generic-escp9": 9, "generic-escp24": 24, "generic-escp2": 24}
MODES = [(name, dpi) for name in HEADS for dpi in load_profile(name).resolutions]


def read_back(source, profile, dpi, **options):
    return escp.read(job_bytes(source, profile=profile, dpi=dpi, **options), HEADS[profile], dpi)


@pytest.mark.parametrize(("profile", "dpi"), MODES)
def test_a_square_inch_is_one_inch_with_every_dot(profile, dpi):
    Image.new("L", (50, 50)).save("inch.png", dpi=(50, 50))
    (form,) = read_back("inch.png", profile, dpi).forms
    left, top, right, bottom = ink_box(form["k"])
    assert (right - left, bottom - top, form["k"].sum()) == (dpi.x, dpi.y, dpi.x * dpi.y)


@given(
    st.sampled_from(MODES),
    st.integers(1, 130),
    st.integers(1, 130),
    st.sampled_from([0.002, 0.05, 0.6]),
)
def test_any_bitmap_reads_back(mode, height, width, density):
    art = np.random.default_rng(height).random((height, width)) > density
    options = {"scale": "pixel", "media": "3x2in", "orientation": "portrait"}
    (form,) = read_back(art, *mode, **options).forms
    assert same_ink(
        form.get("k", np.zeros((1, 1))), black(art, profile=mode[0], dpi=mode[1], **options)
    )


@pytest.mark.parametrize("profile", HEADS)
def test_ribbon_colours_go_yellow_first(profile):
    options = {"color": "cmyk", "media": "2x2in", "quality": "draft"}
    dpi = (120, 72) if HEADS[profile] == 9 else (180, 180)
    paper = read_back(PHOTO, profile, dpi, **options)
    planes = rip.render(PHOTO, profile=profile, dpi=dpi, **options)[0]
    assert all(same_ink(paper.forms[0][ink], planes[ink]) for ink in "cmyk")
    assert paper.inks == sorted(paper.inks, key=lambda found: (found[0], "ymck".index(found[1])))


@pytest.mark.parametrize(
    ("profile", "dpi"),
    [
        ("generic-escp9", (240, 216)),
        ("generic-escp24", (360, 360)),
        ("generic-escp24", (180, 180)),
        ("generic-escp2", (360, 360)),
    ],
)
def test_forms_inked_to_the_last_row_advance_exactly(profile, dpi):
    pdf = make_pdf(
        lambda canvas, _: canvas.rect(72, -9, 30, 420, stroke=0, fill=1), [(612, 396)] * 3
    )
    paper = read_back(pdf, profile, dpi)
    assert paper.fed == Fraction(33, 2)
    assert [len(form["k"]) for form in paper.forms] == [5.5 * dpi[1]] * 3


@pytest.mark.parametrize("profile", HEADS)
@pytest.mark.parametrize(
    ("media", "inches"),
    [("8.5x11in", 11), ("8.5x12in", 12), ("8.5x11-2/3in", Fraction(35, 3)), ("a4", 297 / 25.4)],
)
def test_a_hundred_forms_do_not_drift(profile, media, inches):
    dpi = (60, 72) if HEADS[profile] == 9 else (180, 180)
    paper = read_back(
        np.zeros((2, 2), np.uint8),
        profile,
        dpi,
        media=media,
        copies=100,
        scale="pixel",
        halftone="threshold",
    )
    assert len(paper.forms) == 100 and all(paper.forms)
    assert abs(paper.fed - 100 * inches) <= (0.02 if media == "a4" else 0)


def test_a_roll_is_fed_only_the_contents_length():
    Image.new("L", (100, 130)).save("receipt.png", dpi=(100, 100))
    paper = read_back(["receipt.png"] * 2, "generic-escp24", (180, 180), feed="roll")
    assert (paper.fed, paper.form_feeds) == (Fraction(26, 10), 0)


def test_direction_and_carriage():
    for direction in ("uni", "bi"):
        assert read_back(PHOTO, "generic-escp9", (60, 72), direction=direction).one_way == (
            direction == "uni"
        )
    wide = np.zeros((10, 200), np.uint8)
    for profile, inches in (("generic-escp24", 8), ("generic-escp24-wide", 13.6)):
        media = "fanfold-us" if inches > 8 else "letter"
        assert (
            ink_box(black(wide, profile=profile, media=media, orientation="portrait"))[2]
            == inches * 180
        )


def _invoice(canvas, _):
    canvas.setFont("Courier", 11)
    for line in range(12):
        canvas.drawString(72, 640 - 22 * line, f"{line} paper, ink")
        canvas.drawRightString(540, 640 - 22 * line, f"{17.5 * line:.2f}")
    canvas.line(72, 380, 540, 380)


def test_a_sparse_page_takes_one_pass_a_line_and_fewer_bytes_than_ghostscript():
    pdf = make_pdf(_invoice)
    job = job_bytes(pdf, profile="generic-escp24")
    assert len(escp.read(job, 24, (180, 180)).inks) == 13
    assert len(job) <= ghostscript(pdf, "epson", 180)[0].stat().st_size


def test_jobs_that_escp_cannot_state_are_refused(command):
    assert "--feed roll" in command(
        "print", PHOTO, "--device", "escp", "--media", "8x30in", status=2
    )
    assert "no --feed" in command("print", PHOTO, "--device", "pcl", "--feed", "roll", status=2)


@pytest.mark.parametrize(
    ("profile", "dpi"),
    [
        ("generic-escp9", (120, 72)),
        ("generic-escp9", (240, 216)),
        ("generic-escp24", (180, 180)),
        ("generic-escp24", (360, 360)),
        ("generic-escp2", (360, 360)),
    ],
)
def test_escapy_sees_the_same_dots(profile, dpi):
    art = np.random.default_rng(7).random((61, 333)) > 0.3
    art[:, 70:290] = True
    options = {"profile": profile, "dpi": dpi, "scale": "pixel", "media": "4x4in"}
    rip.print_job(art, "job.prn", **options)
    pins = [] if profile == "generic-escp2" else ["--pins", HEADS[profile]]
    run(
        "escapy",
        "job.prn",
        *pins,
        "--no-single_sheets",
        "-o",
        "job.pdf",
        env={"HOME": str(Path.cwd())},
    )
    streams = re.findall(rb"stream\r?\n(.*?)endstream", Path("job.pdf").read_bytes(), re.S)
    content = b"".join(
        zlib.decompress(a85decode(s.strip(), adobe=True) if s.strip().endswith(b"~>") else s)
        for s in streams
    )
    points = np.array(re.findall(rb"([\d.]+) ([\d.]+) m", content), float)
    found = (points[:, ::-1] - (points[:, 1].max(), points[:, 0].min())) * (
        -dpi[1] / 72,
        dpi[0] / 72,
    )
    expected = np.argwhere(~art)
    assert np.array_equal(np.unique(np.rint(found), axis=0), expected - expected.min(axis=0))
