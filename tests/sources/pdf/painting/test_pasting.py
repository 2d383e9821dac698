"""Pictures that we enlarge ourselves, against PDFium enlarging them."""

import numpy as np
import pikepdf
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader
from scipy.ndimage import uniform_filter
from testkit import PHOTO, black, make_pdf

import rip
from rip.sources.pdf.painting import edges, pasting, pictures, strips
from rip.sources.pdf.pdfium import bitmaps

PICTURE = Image.open(PHOTO).crop((150, 50, 300, 150))
OPTIONS = {"dpi": 300, "halftone": "bayer", "tone": "linear"}


def page(way):
    def draw(canvas, _):
        picture = PICTURE.copy()
        canvas.rect(40, 120, 280, 20, fill=1)
        canvas.saveState()
        if way == "masked":
            picture.putalpha(Image.linear_gradient("L").rotate(90).resize(picture.size))
        elif way == "cropped":
            crop = canvas.beginPath()
            crop.rect(90.3, 80.7, 170, 120)
            canvas.clipPath(crop, stroke=0)
        elif way == "turned":
            canvas.transform(0, 1, -1, 0, 320, -30)
        canvas.drawImage(ImageReader(picture), 72, 72, 216, 144, mask="auto")
        canvas.restoreState()
        canvas.setFillGray(1)
        canvas.drawString(130, 150, "on top")

    return make_pdf(draw, [(360, 288)])


@pytest.mark.parametrize("way", ["plain", "masked", "cropped", "turned"])
def test_a_pasted_picture_looks_as_pdfiums_does(way, monkeypatch):
    pasted, paste = [], pasting.paste
    monkeypatch.setattr(pasting, "paste", lambda *given: pasted.append(paste(*given)))
    ours = black(page(way), **OPTIONS)
    monkeypatch.setattr(strips, "STRIP_BYTES", 1)
    assert (ours ^ black(page(way), **OPTIONS)).mean() < 1e-4
    assert len(pasted) > 2
    monkeypatch.setattr(edges, "PASTED_DOTS", 1e12)
    difference = uniform_filter(ours * 1.0 - black(page(way), **OPTIONS), 16)
    assert np.abs(difference).max() < 0.08 and abs(difference.mean()) < 0.003


def test_a_cropped_picture_is_lifted_with_its_crop(monkeypatch):
    def draw(canvas, _):
        crop = canvas.beginPath()
        crop.rect(108, 72, 144, 108)
        canvas.clipPath(crop, stroke=0)
        canvas.drawImage(ImageReader(PICTURE), 72, 72, 216, 144)

    monkeypatch.setattr(edges, "PASTED_DOTS", 1e12)
    pdf = make_pdf(draw, [(360, 288)])
    lifted = black(pdf, **OPTIONS)
    monkeypatch.setattr(pictures, "MAX_LIFTED", 0)
    plain = black(pdf, **OPTIONS)
    assert lifted.sum() == lifted[450:900, 450:1050].sum()
    assert (lifted ^ plain).any() and np.abs(uniform_filter(lifted * 1.0 - plain, 16)).max() < 0.08


@pytest.mark.parametrize("mode", ["RGB", "L", "P"])
@pytest.mark.parametrize(
    "turn",
    [(a, 0, 0, d) for a in (1, -1) for d in (1, -1)]
    + [(0, b, c, 0) for b in (1, -1) for c in (1, -1)],
)
def test_a_decoded_picture_is_the_rendered_one(mode, turn, monkeypatch):
    def draw(canvas, _):
        canvas.transform(*turn, 150, 150)
        crop = canvas.beginPath()
        crop.rect(-90, -72, 170, 120)
        canvas.clipPath(crop, stroke=0)
        canvas.drawImage(ImageReader(PICTURE.convert(mode)), -108, -72, 216, 144)

    pdf, options = make_pdf(draw, [(300, 300)]), {**OPTIONS, "dpi": 100}
    with monkeypatch.context() as patched:
        patched.delattr(pictures.Picture, "rendered")
        decoded = black(pdf, **options)
    monkeypatch.setattr(pictures.Picture, "decoded", lambda *_: None)
    assert decoded.any() and np.array_equal(decoded, black(pdf, **options))


@pytest.mark.parametrize("in_group", [False, True])
@pytest.mark.parametrize("mode", ["Multiply", "Darken", "Screen", "Difference", "Luminosity"])
def test_later_objects_blend_with_a_pasted_picture(mode, in_group, monkeypatch):
    def draw(canvas, _):
        canvas.drawImage(ImageReader(PICTURE), 72, 72, 216, 144)
        canvas.setBlendMode(mode)
        canvas.setFillGray(0.7)
        canvas.rect(40, 100, 200, 80, stroke=0, fill=1)

    with pikepdf.open(make_pdf(draw, [(360, 288)])) as pdf:
        if in_group:
            pdf.pages[0].Group = pikepdf.Dictionary(S=pikepdf.Name.Transparency, I=True)
        pdf.save("blended.pdf")
    ours = black("blended.pdf", **OPTIONS)
    monkeypatch.setattr(edges, "PASTED_DOTS", 1e12)
    assert np.abs(uniform_filter(ours * 1.0 - black("blended.pdf", **OPTIONS), 16)).max() < 0.08


@pytest.mark.parametrize(("palettes", "decodings"), [(["00ff"], 1), (["00ff", "ff00"], 2)])
def test_each_picture_is_decoded_once(palettes, decodings, monkeypatch):
    indices = np.random.default_rng(1).integers(0, 2, (30, 30), np.uint8)
    pdf, name = pikepdf.new(), pikepdf.Name
    images = [
        pdf.make_stream(
            indices.tobytes(), Subtype=name.Image, Width=30, Height=30, BitsPerComponent=8,
            ColorSpace=[name.Indexed, name.DeviceGray, 1, pikepdf.String(bytes.fromhex(palette))],
        )
        for palette in palettes
    ]  # fmt: skip
    for n in range(4):
        page = pdf.add_blank_page(page_size=(144, 144))
        page.Resources = {"/XObject": {"/I": images[n % len(images)]}}
        page.Contents = pdf.make_stream(b"144 0 0 144 0 0 cm /I Do")
    pdf.save("slides.pdf")
    calls, decode = [], bitmaps._decode
    monkeypatch.setattr(bitmaps, "_decode", lambda image: calls.append(image) or decode(image))
    for n, side in enumerate(rip.render("slides.pdf", dpi=150, workers=1)):
        assert np.array_equal(side["k"][5::10, 5::10], indices == n % len(images))
    assert len(calls) == decodings


def test_a_masked_picture_keeps_its_mask_beside_pages_of_plain_ones():
    def draw(canvas, number):
        picture = Image.new("RGBA" if number == 2 else "RGB", (40, 40))
        canvas.drawImage(ImageReader(picture), 0, 0, 100, 100, mask="auto")

    sides = rip.render(make_pdf(draw, [(100, 100)] * 6), dpi=400, workers=1)
    assert sorted(bool(side["k"].any()) for side in sides) == [False] + [True] * 5
