"""PCL XL. The reader is proved on Ghostscript's jobs, and then used on ours."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from rip.devices.pclxl.commands import commands
from testkit import PHOTO, ghostscript, job_bytes, make_pdf, numbered_pdf, write_profile

import rip
from rip.jobs.profile import load_profile
from rip.pipeline.destination import status_query
from rip.tools.preview import read_pages

XL = {"device": "pclxl", "dpi": 300}
BEGIN_PAGE, END_PAGE, READ_IMAGE = 0x43, 0x44, 0xB1


def planes(page):
    return {i: np.unpackbits(p, axis=1, count=page.width) > 0 for i, p in page.planes.items()}


def attributes(job, operator):
    return [command.attributes for command in commands(job) if command.operator == operator]


def artwork(seed, shape=(96, 200)):
    """Noise, rows that repeat, long runs and blank rows: something for each compression."""
    chance = np.random.default_rng(seed)
    kinds = chance.integers(0, 4, shape[0] // 8).repeat(8)[:, None]
    noise = chance.random(shape) < 0.4
    runs = (chance.random((shape[0], 2)) < 0.5).repeat(shape[1] // 2, axis=1)
    return np.select([kinds == 0, kinds == 1, kinds == 2], [noise, noise[:1], runs], False)


@pytest.mark.parametrize("compression", [0, 1, 3])
def test_the_reader_recovers_ghostscripts_images(compression):
    dots = artwork(1, (192, 640)) if compression else np.random.default_rng(0).random((8, 64)) < 0.5
    Image.fromarray(~dots).save("art.pdf", resolution=300)
    (path,) = ghostscript(
        "art.pdf", "pxlmono", 300, f"-dCompressMode={compression or 1}", output="gs-1"
    )
    assert compression in [block[0x65] for block in attributes(path.read_bytes(), READ_IMAGE)]
    (page,) = read_pages(path.read_bytes())
    assert np.array_equal(planes(page)["k"], dots)


@pytest.mark.parametrize("device", ["pxlmono", "pxlcolor"])
def test_continuous_tone_is_previewed_at_its_darkness(device):
    pixels = np.random.default_rng(0).integers(60, 68, (40, 40, 1), np.uint8).repeat(3, axis=2)
    Image.fromarray(pixels).save("gray.pdf", resolution=40)
    (page,) = rip.preview(ghostscript("gray.pdf", device, 300)[0])
    assert page.coverage["k"] == pytest.approx(0.75, abs=0.03)


def test_drawing_commands_are_not_passed_over():
    pdf = make_pdf(lambda canvas, _: canvas.circle(200, 200, 50, fill=1))
    with pytest.raises(rip.RipError, match="cannot read the PCL XL operator"):
        rip.preview(ghostscript(pdf, "pxlmono", 300)[0])


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(0, 7), st.booleans())
def test_every_dot_comes_back(seed, shift, has_delta):
    profile = write_profile(
        f'extends = "generic-pclxl"\n[pclxl]\ndelta_row = {str(has_delta).lower()}'
    )
    picture = Image.fromarray(~artwork(seed, (640, 600 + 2 * shift)))
    options = {"profile": profile, "dpi": 300, "media": "3x5in", "scale": "pixel"}
    job = job_bytes(picture, **options)
    (page,) = read_pages(job)
    assert np.array_equal(planes(page)["k"], rip.render(picture, **options)[0]["k"])
    used = {block[0x65] for block in attributes(job, READ_IMAGE)}
    assert (3 in used, b"XL;2;1;" in job) == (has_delta, has_delta)


def test_colour_is_a_layer_for_each_ink():
    options = {"profile": "generic-pclxl-color", "dpi": 300, "media": "a6"}
    job = job_bytes(PHOTO, **options)
    assert b"RENDERMODE=COLOR" in job and b"\xc0\x88\xf8\x2c\x7b" in job
    found = planes(*read_pages(job))
    for ink, plane in rip.render(PHOTO, **options)[0].items():
        assert np.array_equal(found[ink], plane)


@pytest.mark.parametrize(("duplex", "binding"), [("long", 1), ("short", 0)])
def test_paper_tray_sides_and_copies(duplex, binding):
    options = {"media": "a4", "tray": "lower", "copies": 3, "collate": False, "title": 'a"\n@PJL'}
    job = job_bytes(numbered_pdf(2), duplex=duplex, **options, **XL)
    page = {0x28: 0, 0x25: 2, 0x26: 5, 0x35: binding}
    assert attributes(job, BEGIN_PAGE) == [page | {0x36: 0}, page | {0x36: 1}]
    assert attributes(job, END_PAGE) == [{0x31: 3}] * 2
    assert re.match(rb'\x1b%-12345X@PJL JOB NAME="a__@PJL"\r\n.*=PCLXL\r\n\) HP-PCL XL;', job, re.S)
    assert job.endswith(b"\x49\x42\x1b%-12345X@PJL EOJ\r\n\x1b%-12345X")


def test_a_document_is_about_as_small_as_in_pcl_5():
    def draw(canvas, _):
        for line in range(40):
            canvas.drawString(
                72, 700 - 14 * line, f"Line {line} of a letter, with some words. " * 2
            )
        canvas.setFillGray(0.6)
        canvas.rect(72, 40, 300, 80, fill=1)

    pdf = make_pdf(draw)
    assert len(job_bytes(pdf, device="pclxl")) < 1.1 * len(job_bytes(pdf, device="pcl"))


def test_workers_change_no_byte():
    pdf = numbered_pdf(4)
    assert job_bytes(pdf, workers=1, **XL) == job_bytes(pdf, workers=2, **XL)


def test_a_cancelled_job_ends_its_page_and_its_session():
    def cancel(progress):
        if progress.done > 0.5:
            raise KeyboardInterrupt

    with open("job", "wb") as file, pytest.raises(KeyboardInterrupt):
        rip.print_job(PHOTO, file, progress=cancel, **XL)
    operators = [command.operator for command in commands(Path("job").read_bytes())]
    assert operators[-3:] == [END_PAGE, 0x49, 0x42]


def test_a_damaged_job_is_one_clear_error():
    job, chance = job_bytes(PHOTO, media="a6", scale="10%", **XL), np.random.default_rng(2)
    with pytest.raises(rip.RipError, match="cut off"):
        list(read_pages(job[: len(job) // 2]))
    for at in chance.integers(130, 300, 30):
        try:
            list(read_pages(job[:at] + bytes([chance.integers(256)]) + job[at + 1 :]))
        except rip.RipError as error:
            assert "; " in str(error)


@pytest.mark.parametrize("name", ["generic-pclxl", "brother-hl-l2300d"])
def test_status_is_asked_by_pjl(name):
    assert b"@PJL INFO STATUS" in status_query(load_profile(name)).request
