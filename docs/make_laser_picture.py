"""Redraws pictures/laser.png: a photograph from Ghostscript and from rip, on modelled paper."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from reportlab.pdfgen.canvas import Canvas

import rip
from rip.jobs.profile import load_profile
from rip.model.lightness import linear_to_srgb
from rip.model.resolution import Resolution
from rip.tone.dot_model import inked_area, reflectance

DOCS = Path(__file__).parent
PROFILE = "generic-pcl5"
FACE = (1.62, 1.2, 2.62, 2.0)  # inches from the sheet's top left
PANEL, GAP, CAPTION = (600, 480), 12, 40  # pixels


def on_paper(dots: np.ndarray, dpi: int) -> Image.Image:
    left, top, right, bottom = (round(inches * dpi) for inches in FACE)
    dot = load_profile(PROFILE).dot
    area = inked_area(dots[top:bottom, left:right].astype(np.uint8), dot, Resolution(dpi, dpi))
    gray = np.rint(255 * linear_to_srgb(reflectance(area, dot)) / 17) * 17  # sixteen levels
    return Image.fromarray(gray.astype(np.uint8)).resize(PANEL, Image.Resampling.NEAREST)


def prints(pdf: Path, dpi: int) -> dict[str, np.ndarray]:
    theirs = pdf.with_suffix(".pbm")
    subprocess.run(["gs", "-q", "-sDEVICE=pbmraw", f"-r{dpi}", "-o", theirs, pdf], check=True)
    found = {"Ghostscript": ~np.asarray(Image.open(theirs))}
    for name, quality in (("rip", "normal"), ("rip --quality best", "best")):
        found[name] = rip.render(pdf, profile=PROFILE, dpi=dpi, quality=quality)[0]["k"]
    return found


def main(pdf: Path) -> None:
    canvas = Canvas(str(pdf), (612, 792))
    canvas.drawImage(str(DOCS.parent / "examples" / "photo.jpg"), 72, 720 - 184, 184, 184)
    canvas.save()
    across, down = PANEL[0] + GAP, PANEL[1] + CAPTION
    sheet = Image.new("L", (3 * across - GAP, 2 * down), 255)
    for row, dpi in enumerate((600, 300)):
        for column, (name, dots) in enumerate(prints(pdf, dpi).items()):
            x, y = column * across, row * down
            font = ImageFont.load_default(24)
            ImageDraw.Draw(sheet).text((x, y + 8), f"{name}, {dpi} dpi", font=font)
            sheet.paste(on_paper(dots, dpi), (x, y + CAPTION))
    sheet.save(DOCS / "pictures" / "laser.png", optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder, "photo.pdf"))
