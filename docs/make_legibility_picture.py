"""Redraws docs/pictures/legibility.png: one invoice from Ghostscript and from rip."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from reportlab.graphics.barcode.code128 import Code128
from reportlab.pdfgen.canvas import Canvas

import rip

PICTURE = Path(__file__).parent / "pictures" / "legibility.png"
LEFT, TOP, WIDTH, HEIGHT = 72, 72, 150, 84  # points
PRINTERS = (("24-pin, 180 dpi", "generic-escp24", 180), ("laser, 300 dpi", "generic-pcl5", 300))
PPI, CAPTION, GAP = 300, 44, 30
ROWS = (("Freight, 3 pallets", "386.40"), ("Customs", "58.90"), ("Fuel surcharge", "23.85"))


def write_invoice(path: str) -> None:
    page = Canvas(path, (612, 792))
    page.translate(LEFT, 792 - TOP - HEIGHT)
    page.setFillGray(0.45)
    page.setFont("Helvetica-Bold", 22)
    page.drawString(2, 64, "Invoice")
    page.setFillGray(0)
    Code128("8068", barWidth=0.95, barHeight=17, quiet=False).drawOn(page, 92, 63)
    page.setStrokeGray(0.6)
    page.setLineWidth(0.3)
    page.setFont("Times-Roman", 9)
    for row, (item, price) in enumerate(ROWS):
        y = 57 - 12.3 * row
        page.line(2, y, WIDTH - 2, y)
        page.setFillGray(0.2 * row)
        page.drawString(2, y - 9, item)
        page.drawRightString(WIDTH - 2, y - 9, price)
    page.line(2, 20.1, WIDTH - 2, 20.1)
    page.setFont("Helvetica", 7)
    page.setFillGray(0.55)
    page.drawString(2, 11, "Payment is due within 30 days of delivery.")
    page.setFillColor("#1a5fb4")
    page.drawString(2, 2.5, "example.com/invoices/8068")
    page.save()


def panel(dots: np.ndarray, dpi: int, caption: str) -> Image.Image:
    box = (LEFT, TOP, LEFT + WIDTH, TOP + HEIGHT)
    part = Image.fromarray(~dots).convert("L").crop([round(side * dpi / 72) for side in box])
    part = part.resize((WIDTH * PPI // 72, HEIGHT * PPI // 72), Image.Resampling.HAMMING)
    result = Image.new("L", (part.width + GAP, part.height + CAPTION + GAP), 255)
    result.paste(part, (GAP // 2, CAPTION))
    ImageDraw.Draw(result).text((GAP // 2 + 8, 8), caption, 0, ImageFont.load_default(26))
    return result


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        write_invoice(source := f"{folder}/invoice.pdf")
        for name, profile, dpi in PRINTERS:
            command = ["gs", "-q", "-sDEVICE=pbmraw", f"-r{dpi}", "-o", f"{folder}/gs.pbm", source]
            subprocess.run(command, check=True)
            theirs = ~np.asarray(Image.open(f"{folder}/gs.pbm"))
            ours = rip.render(source, profile=profile, dpi=dpi, media="letter")[0]["k"]
            pair = panel(theirs, dpi, f"Ghostscript: {name}"), panel(ours, dpi, f"rip: {name}")
            rows.append(np.hstack(pair))
    Image.fromarray(np.vstack(rows)).quantize(16).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
