import io
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import PHOTO, black, job_bytes, make_pdf, numbered_pdf, write_profile
from testkit.labels import CODES, codes_in, draw_label, library

import rip
from rip.tools.preview import read_pages

CUT = b"\x1dVB\0"


@pytest.fixture(autouse=True)
def without_pycups(monkeypatch):
    """python-escpos would take our folder tests/cups for it."""
    monkeypatch.setitem(sys.modules, "cups", None)


def python_escpos(dots, **options):
    printer = library("escpos.printer").Dummy()
    printer.image(Image.fromarray(~dots), **options)
    return printer.output


def receipts(job):
    return [np.unpackbits(p.planes["k"], axis=1, count=p.width) > 0 for p in read_pages(job)]


@pytest.mark.parametrize(
    ("profile", "dots", "rows", "lines"),
    [
        ("generic-escpos-58", 384, 80, 4),
        ("generic-escpos-80", 576, 56, 1),
        ("epson-tm-t88", 512, 56, 1),
    ],
)
def test_strips_fit_the_buffer_and_agree_with_python_escpos(profile, dots, rows, lines):
    plane = black(PHOTO, profile=profile)
    assert plane.shape == (dots, dots) and rows * dots // 8 + 8 <= 4096
    strips = python_escpos(plane, fragment_height=rows)
    assert job_bytes(PHOTO, profile=profile) == b"\x1b@%b\x1bd%c%b" % (strips, lines, CUT)


def test_the_column_form_agrees_with_python_escpos():
    table = '[escpos]\nimage = "column"\ncutter = "none"\nfeed_lines = 0'
    options = {"profile": write_profile(f'extends = "generic-escpos-58"\n{table}'), "scale": "30mm"}
    plane, job = black(PHOTO, **options), job_bytes(PHOTO, **options)
    assert job == b"\x1b@" + python_escpos(plane, impl="bitImageColumn")
    assert np.array_equal(receipts(job)[0][: len(plane)], plane)


@pytest.mark.parametrize("form", ["bitImageRaster", "bitImageColumn", "graphics"])
@pytest.mark.parametrize("dense", [True, False])
def test_preview_reads_python_escpos(form, dense):
    dots = np.random.default_rng(3).random((48, 40)) < 0.3
    (found,) = receipts(python_escpos(dots, impl=form, high_density_horizontal=dense))
    assert np.array_equal(found, dots.repeat(2 - dense, axis=1))


def test_a_receipt_is_as_long_as_its_content():
    def draw(canvas, number):
        canvas.rect(20, 800 - 200 * number, 180, 200 * number, stroke=0, fill=1)

    job = job_bytes(make_pdf(draw, [(226.8, 820)] * 2), device="escpos", media="80x297mm")
    for number, receipt in enumerate(receipts(job), 1):
        assert len(receipt) == pytest.approx((20 + 200 * number) * 203 / 72, abs=8)
        column = np.flatnonzero(receipt[:, 200])
        assert len(column) == column[-1] - column[0] + 1  # no seam
        assert receipt[100].sum() == pytest.approx(180 * 203 / 72, abs=2)


@pytest.mark.parametrize(("cut", "count"), [("page", 3), ("job", 1), ("none", 0)])
def test_cuts(cut, count):
    job = job_bytes(numbered_pdf(1, (200, 200)), device="escpos", copies=3, cut=cut)
    assert job.count(CUT) == count and re.search(rb"\x1bd\x01(\x1dVB\0)?$", job)


def test_a_label_is_fitted_to_the_head_and_scans(command):
    page = make_pdf(lambda canvas, _: draw_label(canvas), [(288, 432)])
    assert "shrunk" in command("print", page, "--device", "escpos")
    assert codes_in(receipts(Path("page.escpos").read_bytes())[0]) == CODES
    assert "head" in command("print", page, "--device", "escpos", "--scale", "100%", status=1)


def test_a_job_that_stops_is_cut_off_between_strips():
    def stop(progress):
        if progress.done > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        art = np.zeros((9000, 576), bool)
        rip.print_job(art, out := io.BytesIO(), device="escpos", scale="pixel", progress=stop)
    assert out.getvalue().endswith(CUT) and 0 < len(receipts(out.getvalue())[0]) < 9000


def test_dots_that_spell_the_drawer_command_are_guarded():
    row = np.frombuffer(b"\x10\x14\x01\x00\x01".ljust(64, b"\0"), np.uint8)
    dots = np.unpackbits(row)[None] > 0
    job = job_bytes(~dots, profile="epson-tm-t88", scale="pixel")
    off, on = bytes.fromhex("1d28440300140100"), bytes.fromhex("1d28440300140101")
    assert off + python_escpos(dots) + on in job
    assert np.array_equal(receipts(job)[0], dots)


def test_preview_names_text(command):
    Path("job").write_bytes(b"\x1b@Total 9.99\n" + CUT)
    assert "text (b'Total" in command("preview", "job", status=1)
