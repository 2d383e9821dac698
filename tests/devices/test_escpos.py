import io
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from rip.devices.escpos.fonts import CODE_PAGES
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


def test_the_graphics_form_agrees_with_python_escpos():
    profile = write_profile('extends = "generic-escpos-80"\n[escpos]\nimage = "graphics"')
    strips = python_escpos(black(PHOTO, profile=profile), impl="graphics", fragment_height=56)
    assert job_bytes(PHOTO, profile=profile) == b"\x1b@%b\x1bd\1%b" % (strips, CUT)


@pytest.mark.parametrize(("device", "cut"), [("escpos", CUT), ("star", b"\x1b\x0c\0")])
def test_a_blank_page_is_neither_fed_nor_cut(device, cut, caplog):
    def receipt(*inked):
        def draw(canvas, number):
            canvas.drawString(20, 700, "Coffee" * inked[number - 1])

        return make_pdf(draw, [(226.8, 842)] * len(inked))

    assert job_bytes(receipt(1, 0, 0), device=device) == job_bytes(receipt(1), device=device)
    assert job_bytes(receipt(1, 0), device=device, copies=2).count(cut) == 2
    assert not caplog.text
    assert cut not in job_bytes(receipt(0), device=device) and "blank" in caplog.text


def test_the_drawer_opens_once_with_a_job_or_alone(command):
    printer = library("escpos.printer").Dummy()
    printer.cashdraw(2)
    pulse = printer.output[:4]  # the pin and the pulse's length
    assert job_bytes(PHOTO, device="escpos", drawer=True, copies=2).count(b"\x1b@" + pulse) == 1
    assert not job_bytes(PHOTO, device="escpos").startswith(b"\x1b@" + pulse)
    command("print", "--device", "escpos", "--drawer", "-o", "alone")
    assert Path("alone").read_bytes() == b"\x1b@" + pulse + b"\xfa"


def typed(text, /, **options):
    Path("till.txt").write_text(text, encoding="utf-8")
    return job_bytes("till.txt", **{"profile": "generic-escpos-80"} | options)


def test_text_goes_in_the_printers_font():
    lines = ["CORNER SHOP".center(48).rstrip(), "", f"{'Coffee':44}2.50", "", "", "Thank you"]
    job = typed("\n".join(lines) + "\n\n")
    assert job == b"\x1b@\x1bR\0\x1b!\0%b\n\x1bd\1%b" % ("\n".join(lines).encode(), CUT)
    (receipt,) = receipts(job)
    assert receipt.shape == (5 * 33 + 24, 576) and receipt[66:90, 564:].any()
    assert b"\x1dv0" in typed("Coffee", text="graphics") and b"Tea" not in typed("Tea", mirror=True)


@pytest.mark.parametrize(
    ("profile", "columns"),
    [("generic-escpos-80", (48, 64)), ("generic-escpos-58", (32, 42)), ("epson-tm-t88", (42, 56))],
)
def test_wide_lines_take_the_small_font_and_then_wrap(profile, columns):
    usual, small = columns
    assert b"\x1b!\0%b\n" % (b"=" * usual) in typed("=" * usual, profile=profile)
    assert b"\x1b!\1%b\n" % (b"=" * small) in typed("=" * small, profile=profile)
    assert b"\x1b!\1%b\n=\n" % (b"=" * small) in typed("=" * (small + 1), profile=profile)


def test_code_pages_have_the_numbers_that_python_escpos_knows():
    known = library("escpos.capabilities").get_profile("default").get_code_pages()
    assert CODE_PAGES.items() <= {
        (name.lower().replace("iso_", "iso"), int(number)) for name, number in known.items()
    }
    text = "Café 5 € Żurek Пирог"
    parts = re.split(rb"\x1c\.\x1bt(.)", typed(text)[8:].partition(b"\n")[0])
    names = {bytes([number]): name for name, number in CODE_PAGES.items()}
    pairs = zip([b"\0", *parts[1::2]], parts[::2], strict=True)
    assert "".join(data.decode(names[number]) for number, data in pairs) == text


@pytest.mark.parametrize("image", ["raster", "column"])
@pytest.mark.parametrize("odd", ["Phở", "\x1b4italic\x1b5", "/\b0"])
def test_a_line_that_the_font_cannot_set_is_drawn_between_the_others(odd, image):
    profile = write_profile(f'extends = "generic-escpos-80"\n[escpos]\nimage = "{image}"')
    job = typed(f"\x1bEone\x1bF\n{odd}\ntwo\n", profile=profile)
    assert re.search(rb"(?s)\x1b!\x08one\n(\x1dv0|\x1b3).*\x1b!\0two\n", job)
    assert receipts(job)[0][36:64].any()


def test_text_cannot_command_the_printer():
    job = typed("a\x1dVB\x01b\x10\x14\x01c\x1bp\x01d\n", encoding="utf-8")
    assert job.count(b"\x1d") == 1 and b"\x10" not in job and b"\x1bp" not in job


def test_preview_names_a_printer_made_barcode(command):
    Path("job").write_bytes(b"\x1b@Total 9.99\n\x1dk\x04123\0" + CUT)
    assert "GS 'k'" in command("preview", "job", status=1)
