"""The pages that speed is measured on. The photographs are scikit-image's."""

import random
from pathlib import Path

import skimage.data
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

LETTER = (612, 792)
_WORDS = "a and angle band cell dot feed form head in ink is margin of paper plane ribbon screen"
_WORDS += " the to tone toner with"


def photograph(name: str) -> Image.Image:
    return Image.fromarray(getattr(skimage.data, name)())


def write_photo(folder: Path) -> None:
    """Four photographs as 8 x 10 inches at 300 ppi, as JPEG, PNG, and a Letter page of PDF."""
    mosaic = Image.new("RGB", (2400, 3000))
    corners = {
        "astronaut": (0, 0),
        "coffee": (1200, 0),
        "chelsea": (0, 1500),
        "rocket": (1200, 1500),
    }
    for name, corner in corners.items():
        mosaic.paste(photograph(name).resize((1200, 1500), Image.Resampling.LANCZOS), corner)
    mosaic.save(folder / "photo.jpg", quality=90, dpi=(300, 300))
    mosaic.save(folder / "photo.png", dpi=(300, 300))
    canvas = Canvas(str(folder / "photo.pdf"), LETTER)
    canvas.drawImage(str(folder / "photo.jpg"), 18, 36, 8 * 72, 10 * 72)
    canvas.save()


def write_report(path: Path, pages: int, in_cmyk: bool = False) -> None:
    """On each page, 36 lines of 10 pt text, six tinted bars and a photograph."""
    chance, canvas = random.Random(1), Canvas(str(path), LETTER)
    mode = "CMYK" if in_cmyk else "RGB"
    pictures = [ImageReader(photograph(name).convert(mode)) for name in ("coffee", "chelsea")]
    for number in range(pages):
        text = canvas.beginText(72, 720)
        text.setFont("Times-Roman", 10, leading=12)
        text.textLines([" ".join(chance.choices(_WORDS.split(), k=20)) for _ in range(36)])
        canvas.drawText(text)
        for n in range(6):
            canvas.setFillColorRGB(n / 6, 0.5, 1 - n / 6)
            if in_cmyk:
                canvas.setFillColorCMYK(1 - n / 6, 0.5, n / 6, 0.1)
            canvas.rect(72 + 32 * n, 72, 24, chance.randint(40, 180), stroke=0, fill=1)
        canvas.drawImage(pictures[number % 2], 290, 72, 250, 167)
        canvas.showPage()
    canvas.save()


def write_large_scan(path: Path) -> None:
    """200 megapixels."""
    photograph("astronaut").resize((12_250, 16_330)).save(path, quality=80, dpi=(1200, 1200))


def write_invoice(path: Path) -> None:
    """A sparse page of black text and rules."""
    canvas = Canvas(str(path), LETTER)
    canvas.setFont("Helvetica-Bold", 20)
    canvas.drawString(72, 710, "Invoice 2318")
    canvas.setFont("Courier", 11)
    for row in range(14):
        canvas.drawString(72, 650 - 20 * row, f"{row + 1:3} x Ribbon, size {row % 5}")
        canvas.drawRightString(540, 650 - 20 * row, f"{8.4 * (row + 1):.2f}")
    canvas.lines([(72, 668, 540, 668), (72, 378, 540, 378)])
    canvas.drawRightString(540, 360, "Total 882.00")
    canvas.save()
