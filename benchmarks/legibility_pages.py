"""Letter pages of small text, thin rules and barcodes. Places are in points from the top left."""

import io
import itertools
import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import zxingcpp
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

WIDTH, HEIGHT = 612, 792
PHOTO = Path(__file__).parents[1] / "examples" / "photo.jpg"
PHOTO_BOX = (420, 640, 540, 730)
FONTS = ("Helvetica", "Times-Roman", "Courier")
Box = tuple[float, float, float, float]

_WORDS = ("freight", "pallet", "customs", "weight", "carrier", "depot", "receipt", "parcel")
_TINTS = ("#404040", "#737373", "#a0a0a0", "#1a5fb4", "#c01c28", "#26a269", "#e66100")


def _canvas(path: str) -> Canvas:
    return Canvas(path, (WIDTH, HEIGHT), invariant=True)


def _draw_photo(canvas: Canvas) -> None:
    left, top, right, bottom = PHOTO_BOX
    canvas.drawImage(str(PHOTO), left, HEIGHT - bottom, right - left, bottom - top)


def write_text(path: str, tinted: bool) -> tuple[str, Box]:
    """Gives the words, and where they are."""
    canvas, chance, lines = _canvas(path), random.Random(5), list[str]()
    for row, (size, font, tint) in enumerate(itertools.product((7.5, 9), FONTS[:2], _TINTS)):
        words = (f"{chance.choice(_WORDS)} {chance.randrange(1000, 9999)}" for _ in range(4))
        lines.append(" ".join(words))
        canvas.setFont(font, size)
        canvas.setFillColor(tint if tinted else "black")
        canvas.drawString(80, HEIGHT - 90 - 17.3 * row, lines[-1])
    _draw_photo(canvas)
    canvas.save()
    return " ".join(lines), (70, 72, 370, 570)


def write_eights(path: str) -> list[Box]:
    """Gives a box around each."""
    canvas, boxes = _canvas(path), list[Box]()
    for row, (font, size) in enumerate(itertools.product(FONTS, range(7, 13))):
        canvas.setFont(font, size)
        for column in range(10):
            x, y = 80 + 20.13 * column, 90 + 24 * row + 0.1 * column
            canvas.drawString(x, HEIGHT - y, "8")
            boxes.append((x - 4, y - 14, x + 12, y + 5))
    canvas.save()
    return boxes


class Rules(NamedTuple):
    """Equal ones, which differ only in where they fall on the grid."""

    is_upright: bool
    boxes: list[Box]  # each holds the middle part of one


def write_rules(path: str) -> list[Rules]:
    canvas, groups = _canvas(path), list[Rules]()
    kinds = itertools.product((0, 0.4, 0.7), (0.1, 0.3, 0.6, 1.2), (False, True), (False, True))
    for index, (gray, width, is_fill, is_upright) in enumerate(kinds):
        left, top = 50 + 84 * (index % 6), 50 + 84 * (index // 6)
        canvas.setStrokeGray(gray)
        canvas.setFillGray(gray)
        canvas.setLineWidth(width)
        groups.append(Rules(is_upright, []))
        for step in range(6):
            x, y = (left + 11.29 * step, top) if is_upright else (left, top + 11.29 * step)
            across, down = (0, 60) if is_upright else (60, 0)
            if is_fill:
                canvas.rect(x, HEIGHT - y, across or width, -down or -width, stroke=0, fill=1)
            else:
                canvas.line(x, HEIGHT - y, x + across, HEIGHT - y - down)
            box = (x - 4, y + 3, x + 5, y + 57) if is_upright else (x + 3, y - 4, x + 57, y + 5)
            groups[-1].boxes.append(box)
    canvas.save()
    return groups


class Code(NamedTuple):
    text: str
    module: float
    box: Box  # with its quiet zone


def write_codes(path: str) -> list[Code]:
    """Each is drawn, a sharp picture and a JPEG, on a page that also has a photograph."""
    canvas, chance, codes = _canvas(path), random.Random(7), list[Code]()
    forms = (("Code128", 11), ("Code128", 14), ("ITF", 12), ("Code39", 11), ("Code93", 12))
    for row, (form, mils) in enumerate((*forms, ("QRCode", 17), ("DataMatrix", 17))):
        for column, kind in enumerate(("drawn", "PNG", "JPEG")):
            text, module = str(chance.randrange(10**7, 10**8)), mils * 0.072
            left, top = 50 + 175 * column + chance.random(), 60 + 80 * row + chance.random()
            symbol = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, form))
            dark = np.asarray(symbol.to_image(add_quiet_zones=False)) < 128
            dark = dark[:1].repeat(36, axis=0) if row < len(forms) else dark
            canvas.saveState()
            canvas.transform(module, 0, 0, module, left, HEIGHT - top - module * len(dark))
            if kind == "drawn":
                for x, y, width, height in _rectangles(dark[::-1]):
                    canvas.rect(x, y, width, height, stroke=0, fill=1)
            else:
                picture = Image.fromarray(np.kron(~dark, np.full((4, 4), 255, np.uint8)))
                picture.save(file := io.BytesIO(), kind)
                canvas.drawImage(ImageReader(io.BytesIO(file.getvalue())), 0, 0, *dark.shape[::-1])
            canvas.restoreState()
            codes.append(Code(text, module, (left - 15, top - 15, left + 155, top + 52)))
    _draw_photo(canvas)
    canvas.save()
    return codes


def _rectangles(dark: np.ndarray) -> Iterator[tuple[int, int, int, int]]:
    y = 0
    for row, equal in itertools.groupby(dark.tolist()):
        height = len(list(equal))
        for first, end in np.flatnonzero(np.diff([0, *row, 0])).reshape(-1, 2).tolist():
            yield first, y, end - first, height
        y += height
