"""Labels are taken out of office pages, and a label's own size is its media."""

import io
import logging
import re

import numpy as np
import pypdfium2
import pytest
import zxingcpp
from PIL import Image
from reportlab.graphics.barcode.code128 import Code128
from reportlab.lib.utils import ImageReader
from testkit import black, ink_box, make_pdf

import rip
from rip.pipeline.layout.labels import blocks, finding, views

LETTER, A4 = (612, 792), (595.28, 841.89)
ZPL = {"profile": "generic-zpl", "halftone": "threshold", "workers": 1}
NUMBER = "JD014600001234567{}"
CODE_INCHES = Code128(NUMBER.format(0), barWidth=1.07, quiet=0).width / 72


def label(page, x, y, degrees=0, framed=True, n=0, size=(286, 430), matrix=False):
    width, height = size
    page.saveState()
    page.translate(x, y)
    page.rotate(degrees)
    if framed:
        page.rect(0, 0, width, height)
    page.setFont("Helvetica-Bold", 20)
    page.drawString(12, height - 30, "EXPRESS 24")
    page.line(12, height - 40, width - 12, height - 40)
    page.setFont("Helvetica", 12)
    for row, text in enumerate((f"{n + 1} Sample Road", "Unit " + "IV" * (n + 1), "Sampleton")):
        page.drawString(12, height - 60 - 15 * row, text)
    if matrix:
        code = zxingcpp.create_barcode(NUMBER.format(n), zxingcpp.BarcodeFormat.QRCode)
        page.drawImage(
            ImageReader(Image.fromarray(np.array(code.to_image(scale=8)))), 20, 9, 99, 99
        )
    else:
        Code128(NUMBER.format(n), barWidth=1.07, barHeight=60, quiet=0).drawOn(page, 24, 25)
    page.drawString(24, 10, f"Parcel {n + 1}")
    page.restoreState()


def instructions(page, top, lines=14, left=40, words=14):
    page.setFont("Helvetica", 11)
    for line in range(lines):
        page.drawString(left, top - 16 * line, f"{line + 1}. " + "Fold it " * words)


def fold(page, y=396):
    page.setDash(4, 4)
    page.line(20, y, 592, y)
    page.setDash()


def sheet(draw, size=LETTER):
    return make_pdf(lambda page, _: draw(page), [size])


def read(source, **options):
    """Each label's codes, as (text, inches wide, degrees turned)."""
    found = []
    for side in rip.render(source, **ZPL | options):
        codes = zxingcpp.read_barcodes(np.uint8(~side["k"]) * 255)
        ends = [(code.position.top_left, code.position.top_right) for code in codes]
        widths = [np.hypot(a.x - b.x, a.y - b.y) / options.get("dpi", 203) for a, b in ends]
        found.append([(c.text, w, c.rotation) for c, w in zip(codes, widths, strict=True)])
    return found


def true(n=0):
    return [(NUMBER.format(n), pytest.approx(CODE_INCHES, rel=0.02), 0)]


def warnings(caplog):
    return [r.getMessage() for r in caplog.records if r.levelno >= logging.WARNING]


def half_sheet(page, framed=True, degrees=90, folded=True, **more):
    label(page, *((522, 450) if degrees == 90 else (90, 736)), degrees, framed, **more)
    instructions(page, 360)
    if folded:
        fold(page)


@pytest.mark.parametrize("dpi", [203, 300])
@pytest.mark.parametrize("degrees", [90, -90])
@pytest.mark.parametrize(("framed", "folded"), [(1, 1), (1, 0), (0, 1), (0, 0)])
def test_a_label_beside_instructions_is_upright_and_true(framed, folded, degrees, dpi, caplog):
    caplog.set_level(logging.INFO, "rip")
    assert read(sheet(lambda page: half_sheet(page, framed, degrees, folded)), dpi=dpi) == [true()]
    assert "holds a label, which is printed alone on 4x6in; crop='none'" in caplog.text
    assert not warnings(caplog)


@pytest.mark.parametrize("framed", [True, False])
def test_all_of_the_label_is_printed_and_nothing_else(framed):
    def crowded(page):
        label(page, 30, 380, framed=framed)
        instructions(page, 800, 25, left=345, words=6)
        instructions(page, 350)

    alone = sheet(lambda page: label(page, 30, 380, framed=framed), A4)
    assert np.array_equal(black(sheet(crowded, A4), **ZPL), black(alone, **ZPL))


def test_a_receipt_that_repeats_the_number_is_no_second_label(caplog):
    def draw(page):
        half_sheet(page)
        Code128(NUMBER.format(0), barWidth=0.8, barHeight=25).drawOn(page, 40, 90)

    assert read(sheet(draw)) == [true()] and not warnings(caplog)


def test_a_second_barcode_far_down_a_long_label_is_kept():
    def draw(page):
        label(page, 40, 420, framed=False, size=(286, 400))
        Code128(NUMBER.format(1), barWidth=1.07, barHeight=80, quiet=0).drawOn(page, 64, 290)

    (codes,) = read(sheet(draw, A4))
    assert sorted(codes) == true(0) + true(1)
    assert black(sheet(draw, A4), **ZPL).shape == (8 * 203, 4 * 203)


@pytest.mark.parametrize("framed", [True, False])
@pytest.mark.parametrize(("rows", "size"), [(2, (280, 400)), (4, (270, 190))])
def test_several_labels_become_several_in_reading_order(rows, size, framed):
    def draw(page):
        for n in range(2 * rows - 1):
            x, y = 10 + 295 * (n % 2), 830 - (size[1] + 12) * (n // 2) - size[1]
            label(page, x, y, framed=framed, n=n, size=size)

    assert read(sheet(draw, A4), media="4x6in") == [true(n) for n in range(2 * rows - 1)]


def test_a_matrix_code_marks_a_label_too():
    ((code,),) = read(sheet(lambda page: half_sheet(page, framed=False, matrix=True)))
    assert code[0] == NUMBER.format(0) and code[2] == 0


@pytest.mark.parametrize("stated", [{"dpi": (200, 200)}, {"dpi": (96, 96)}, {}])
def test_a_picture_of_the_page_serves_as_well(stated):
    picture = pypdfium2.PdfDocument(sheet(half_sheet))[0].render(200 / 72).to_pil()
    picture.save(file := io.BytesIO(), "PNG", **stated)
    assert read(file.getvalue()) == [true()]


def packing_slip(page):
    page.drawString(40, 750, "Packing slip")
    Code128(NUMBER.format(0), barWidth=1.07, barHeight=40).drawOn(page, 330, 720)
    instructions(page, 700, 40)


@pytest.mark.parametrize("crop", [None, "auto"])
def test_a_document_with_a_barcode_is_printed_whole_with_a_warning(crop, caplog):
    left, top, right, bottom = ink_box(black(sheet(packing_slip), **ZPL, crop=crop))
    assert (bottom - top) / (right - left) > 1.3 and "is shrunk to" in caplog.text


def test_the_lengths_in_a_warning_settle_the_doubt(caplog):
    def draw(page):
        label(page, 40, 500, framed=False, size=(260, 250))
        instructions(page, 470, 25)

    assert len(read(sheet(draw), crop="auto")) == 1
    (lengths,) = re.findall(r"has no clear label.* crop='(.*?)'", caplog.text)
    caplog.clear()
    assert read(sheet(draw), crop=lengths, scale="actual") == [true()] and not warnings(caplog)
    read(sheet(draw))
    assert f"may hold a label, but is printed whole; crop='{lengths}'" in caplog.text


def test_a_label_too_large_for_the_stock_names_its_lengths(caplog):
    read(sheet(lambda page: label(page, 560, 410, 90, size=(360, 520))), media="4x6in")
    assert re.search(r"cropped to 128x18\dmm, is shrunk to 80% .* crop='13mm,", caplog.text)


@pytest.mark.parametrize("options", [{"crop": "none"}, {"scale": "fit"}])
def test_the_whole_page_can_be_asked_for(options):
    _, top, _, bottom = ink_box(black(sheet(half_sheet), **ZPL, **options))
    assert (bottom - top) / 203 == pytest.approx(587 / 612 * 4, abs=0.1)


def test_on_office_paper_only_the_white_is_trimmed():
    left, top, right, bottom = ink_box(black(sheet(half_sheet), crop="auto", media="a4", dpi=100))
    assert (bottom - top) / (right - left) == pytest.approx(587 / 572, abs=0.02)


@pytest.mark.parametrize("cap", ["MAX_CODES", "MAX_RECTANGLES"])
def test_the_search_gives_up_at_its_limits(cap, monkeypatch, caplog):
    module, limit = (finding, 0) if cap == "MAX_CODES" else (blocks, 1)
    monkeypatch.setattr(module, cap, limit)
    read(sheet(half_sheet))
    assert "is shrunk to 47%" in caplog.text


@pytest.mark.parametrize(("columns", "count"), [(2, 4), (2, 3), (1, 2)])
def test_labels_whose_frames_touch_are_parted(columns, count, caplog):
    def draw(page):
        for n in range(count):
            if columns == 2:
                label(page, 22 + 275 * (n % 2), 420 - 405 * (n // 2), n=n, size=(275, 405))
            else:
                label(page, 520, 420 - 286 * n, 90, n=n)

    assert read(sheet(draw, A4)) == [true(n) for n in range(count)] and not warnings(caplog)


def test_a_matrix_code_outweighs_a_receipts_low_bars():
    def draw(page):
        half_sheet(page, matrix=True)
        page.rect(30, 60, 500, 320)
        Code128(NUMBER.format(1), barWidth=0.8, barHeight=25).drawOn(page, 40, 90)

    assert [[code[0] for code in codes] for codes in read(sheet(draw))] == [[NUMBER.format(0)]]


def test_two_carriers_labels_on_a_sheet_are_both_printed():
    def draw(page):
        label(page, 522, 450, 90)
        label(page, 522, 50, 90, n=1, matrix=True)

    assert [codes[0][0] for codes in read(sheet(draw))] == [NUMBER.format(n) for n in (0, 1)]


def pick_list(page):
    instructions(page, 760, 4)
    for row in range(5):
        instructions(page, 640 - 110 * row, 3, words=4)
        Code128(NUMBER.format(row), barWidth=1, barHeight=32).drawOn(page, 360, 605 - 110 * row)


def ticket(page):
    label(page, 40, 500, size=(530, 260))
    fold(page, 440)
    instructions(page, 400)


def address_panel(page):
    label(page, 320, 520, size=(250, 240))
    instructions(page, 400)


@pytest.mark.parametrize("document", [pick_list, ticket, address_panel])
def test_no_panel_of_a_document_is_taken_for_a_label(document):
    source = sheet(document)
    assert np.array_equal(black(source, **ZPL), black(source, **ZPL, crop="none"))


def test_the_head_of_an_invoice_is_not_even_a_doubtful_label(caplog):
    def draw(page):
        Code128(NUMBER.format(0), barWidth=1.07, barHeight=30).drawOn(page, 330, 720)
        instructions(page, 700, 14)
        instructions(page, 300, 14)

    _, top, _, bottom = ink_box(black(sheet(draw), **ZPL, crop="auto"))
    assert bottom - top > 900 and "label" not in caplog.text


def test_marks_that_an_unframed_label_may_lose_are_told_for_each_page(caplog):
    def draw(page, _):
        label(page, 40, 330, framed=False)
        page.drawString(440, 100, "Keep this side up")

    assert read(make_pdf(draw, [LETTER] * 4)) == [true()] * 4
    assert "page 3 has marks beside its label, which are left out; crop=" in caplog.text
    assert warnings(caplog)[3].startswith("in all, each of 4 pages has marks")


def test_a_scan_with_gray_paper_and_dust_serves_as_well():
    picture = pypdfium2.PdfDocument(sheet(half_sheet))[0].render(300 / 72, grayscale=True).to_pil()
    scan = np.array(picture.convert("L").rotate(0.4, Image.Resampling.BICUBIC, fillcolor=255))
    scan = (scan * 0.8 + 20).astype(np.uint8)
    for y, x in np.random.default_rng(1).integers(0, 2500, (150, 2)):
        scan[y : y + 2, x : x + 2] = 40
    Image.fromarray(scan).save(file := io.BytesIO(), "PDF", resolution=300, quality=90)
    (((text, inches, _),),) = read(file.getvalue())
    assert text == NUMBER.format(0) and inches > 0.95 * CODE_INCHES


@pytest.mark.parametrize(("size", "said"), [((288, 432), "4x6in;"), ((288, 454), "at 95% of true")])
def test_a_label_of_the_stocks_very_size_is_not_shrunk_and_a_larger_is_told(size, said, caplog):
    caplog.set_level(logging.INFO, "rip")
    read(sheet(lambda page: half_sheet(page, size=size)))
    assert said in caplog.text and not warnings(caplog)


def framed_page(width, height):
    size = width * 72 / 25.4, height * 72 / 25.4
    return sheet(lambda page: page.rect(8, 8, size[0] - 16, size[1] - 16), size)


@pytest.mark.parametrize(
    ("size", "stock"), [((100, 38), (100, 38)), ((148, 105), (104, 148)), ((30, 20), (30, 20))]
)
def test_a_labels_own_size_is_its_media(size, stock, caplog):
    rows, columns = black(framed_page(*size), **ZPL).shape
    assert (columns / 8, rows / 8) == pytest.approx(stock, abs=0.3) and not warnings(caplog)


def test_a_pictures_size_is_its_media_or_the_stock_is_named(caplog):
    caplog.set_level(logging.INFO, "rip")
    Image.new("L", (480, 320)).save("stated.png", dpi=(203, 203))
    Image.new("L", (480, 320)).save("plain.png")
    assert black("stated.png", **ZPL).shape == (320, 480) and "4x6in" not in caplog.text
    assert black("plain.png", **ZPL).shape == (1218, 812) and "on a 4x6in label" in caplog.text


@pytest.mark.parametrize("words", [["--position", "-1mm,2mm"], ["--position=-1mm,+2mm"]])
def test_a_label_is_nudged_either_way(words, command):
    source = framed_page(100, 38)
    command("print", source, "--profile", "generic-zpl", "--device", "file", "-o", "a.png", *words)
    moved, still = ink_box(~np.array(Image.open("a.png"))), ink_box(black(source, **ZPL))
    assert np.subtract(moved, still).tolist() == [-8, 16, -8, 16]


def test_a_huge_picture_is_not_searched(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "rip")
    monkeypatch.setattr(views, "_MAX_PIXELS", 1700 * 2200 - 1)
    read(pypdfium2.PdfDocument(sheet(half_sheet))[0].render(200 / 72).to_pil())
    assert "is printed on a 4x6in label" in caplog.text and "holds a label" not in caplog.text
