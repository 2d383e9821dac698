"""Pictures in PDFs: those that stand free are scaled as files are, and the rest by PDFium."""

import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageDraw
from reportlab.lib.utils import ImageReader
from testkit import PHOTO, black, make_pdf

import rip
from rip.sources.pdf.painting import pictures

PICTURE = Image.open(PHOTO).crop((150, 50, 300, 150))  # 3 x 2 inches at 50 ppi
SIZE, OPTIONS = (360, 288), {"dpi": 200, "halftone": "bayer"}


def draw_picture(canvas, picture=PICTURE):
    canvas.drawImage(ImageReader(picture), 72, 72, 216, 144, mask="auto")


def as_a_file(picture, **options):
    picture.save("picture.png", dpi=(50, 50))
    return rip.render("picture.png", margins="1in", **OPTIONS, **options)[0]


@pytest.mark.parametrize("color", ["gray", "cmyk"])
def test_a_picture_prints_as_its_file_does_in_every_copy(color):
    def on_a_ground(canvas, _):
        canvas.rect(99, 99, 50, 50, fill=1)
        draw_picture(canvas)

    expected = as_a_file(PICTURE, color=color)
    copies = rip.render(make_pdf(on_a_ground, [SIZE]), color=color, copies=2, **OPTIONS)
    assert len(copies) == 2
    assert all(np.array_equal(side[ink], expected[ink]) for side in copies for ink in expected)


@pytest.mark.parametrize("way", ["page", "sheet", "picture", "mirror"])
def test_turned_and_mirrored(way):
    def draw(canvas, _):
        if way in ("picture", "mirror"):
            canvas.transform(*((0, 1, -1, 0, 288, 0) if way == "picture" else (0, 1, 1, 0, 0, 0)))
        draw_picture(canvas)

    document = pypdfium2.PdfDocument(
        make_pdf(draw, [SIZE[:: 1 if way in ("page", "sheet") else -1]])
    )
    document[0].set_rotation(270 * (way == "page"))
    document.save("turned.pdf")
    document.close()
    turn = Image.Transpose.TRANSVERSE if way == "mirror" else Image.Transpose.ROTATE_90
    found = black("turned.pdf", media="4x5in", **OPTIONS)
    assert np.array_equal(found, as_a_file(PICTURE.transpose(turn))["k"])


def label():
    picture = Image.new("L", (1200, 1800), 255)
    for y in range(40, 1700, 44):
        ImageDraw.Draw(picture).text((40, y), "Parcel for Example Road 12", 0, font_size=30)
    return picture


@pytest.mark.parametrize("dpi", [203, 300, 600])
@pytest.mark.parametrize("mode", ["L", "RGB", "1"])
def test_a_large_label_prints_as_its_file_does(mode, dpi):
    picture = label().convert(mode, dither=Image.Dither.NONE)
    picture.save("label.png", dpi=(300, 300))
    pdf = make_pdf(lambda canvas, _: canvas.drawImage("label.png", 0, 0, 288, 432), [(288, 432)])
    alone = black("label.png", dpi=dpi, media="4x6in", scale="actual")
    assert alone.any() and np.array_equal(black(pdf, dpi=dpi), alone)


@pytest.mark.parametrize("is_covered", [False, True])
def test_a_screenshots_black_lines_stay_solid(is_covered):
    shot = np.repeat(np.linspace(190, 255, 120).astype(np.uint8)[:, None], 180, 1)
    shot[10:110:10, 20:170] = 0

    def draw(canvas, _):
        draw_picture(canvas, Image.fromarray(shot))
        if is_covered:
            canvas.circle(75, 75, 5)

    assert black(make_pdf(draw, [SIZE]), dpi=600)[:, 900:2200].all(axis=1).sum() >= 90


@pytest.mark.parametrize("dpi", [120, 203, 600])
def test_what_lies_on_a_hardened_picture_is_left_as_it_is(dpi):
    def page(with_picture):
        def draw(canvas, _):
            if with_picture:
                draw_picture(canvas, label().crop((0, 0, 1200, 800)).resize((900, 600)))
            canvas.setStrokeGray(0.6), canvas.setLineWidth(1.5), canvas.circle(250, 150, 30)
            canvas.setStrokeGray(0), canvas.setLineWidth(0.2), canvas.line(220, 80, 285, 110)

        found = black(
            make_pdf(draw, [SIZE]), dpi=dpi, halftone="bayer", tone="linear", text_tone="auto"
        )
        return found[:, found.shape[1] * 6 // 10 :]

    assert page(False).any() and (page(True) ^ page(False)).sum() <= 0.02 * page(False).sum()


def test_a_barcode_in_8_bits_keeps_hard_edges():
    art = np.random.default_rng(1).integers(0, 2, (20, 30), np.uint8)
    pdf = make_pdf(lambda canvas, _: draw_picture(canvas, Image.fromarray(art * 255)), [SIZE])
    assert np.array_equal(
        black(pdf, **OPTIONS)[200:-200, 200:-200], art.repeat(20, 0).repeat(20, 1) == 0
    )


@pytest.mark.parametrize("affected", ["covered", "clipped", "masked", "faded", "slanted", "hidden"])
def test_other_pictures_stay_in_the_page(affected, monkeypatch):
    def draw(canvas, _):
        canvas.rect(99, 99, 50, 50, fill=1)
        picture, round_path = PICTURE.copy(), canvas.beginPath()
        round_path.circle(180, 144, 99)
        if affected == "clipped":
            canvas.clipPath(round_path, stroke=0)
        elif affected == "masked":
            picture.putalpha(Image.linear_gradient("L").resize(picture.size))
        elif affected == "faded":
            canvas.setFillAlpha(0.5)
        elif affected == "slanted":
            canvas.skew(2, 0)
        draw_picture(canvas, picture)
        if affected == "covered":
            canvas.drawString(200, 200, "caption")

    pdf = hidden_layer() if affected == "hidden" else make_pdf(draw, [SIZE])
    found = black(pdf, **OPTIONS)
    monkeypatch.setattr(pictures, "MAX_LIFTED", 0)
    assert np.array_equal(found, black(pdf, **OPTIONS)) and found.any() == (affected != "hidden")


def hidden_layer():
    return (
        b"%PDF-1.5\n1 0 obj<</Type/Catalog/Pages 2 0 R"
        b"/OCProperties<</OCGs[6 0 R]/D<</OFF[6 0 R]>>>>>>endobj\n"
        b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 360 288]/Contents 4 0 R"
        b"/Resources<</XObject<</I 5 0 R>>>>>>endobj\n"
        b"4 0 obj<</Length 26>>stream\n216 0 0 144 72 72 cm /I Do\nendstream\nendobj\n"
        b"5 0 obj<</Subtype/Image/Width 4/Height 4/ColorSpace/DeviceGray/BitsPerComponent 8"
        b"/OC 6 0 R/Length 16>>stream\n0123456789ABCDEF\nendstream\nendobj\n"
        b"6 0 obj<</Type/OCG/Name(off)>>endobj\ntrailer<</Root 1 0 R>>\n"
    )
