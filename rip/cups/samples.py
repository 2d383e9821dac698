"""Small jobs that between them use every kernel and screen that a queue's usual jobs do."""

import struct
from collections.abc import Iterator
from pathlib import Path

from PIL import Image


def write_samples(folder: Path) -> Iterator[tuple[Path, str]]:
    """Each file, readable by all, with the CUPS options to print it with."""
    ramp = Image.linear_gradient("L")
    Image.merge("RGB", (ramp, ramp.rotate(90), ramp.rotate(180))).save(
        folder / "color.png", dpi=(250, 250)
    )
    # A large PNG has a decoder of its own.
    ramp.resize((1024, 1024)).save(folder / "gray.png", dpi=(1000, 1000))
    _write_pdf(folder / "page.pdf", folder / "color.png")
    (folder / "note.txt").write_text("A line of text\n", "ascii")
    # A URF page of one gray pixel.
    (folder / "page.urf").write_bytes(
        b"UNIRAST\0" + struct.pack(">IB11x3I8x3B", 1, 8, 1, 1, 300, 0, 0, 128)
    )
    for name, options in (
        ("color.png", ""),
        ("color.png", "ColorModel=Gray"),
        ("gray.png", "print-quality=3"),
        ("gray.png", "print-quality=5"),
        ("page.urf", ""),
        ("page.pdf", ""),
        ("note.txt", ""),
    ):
        (folder / name).chmod(0o644)
        yield folder / name, options


def _write_pdf(path: Path, picture: Path) -> None:
    """Black and tinted text, a rule and a picture."""
    from reportlab.pdfgen.canvas import Canvas

    canvas = Canvas(str(path), (144, 144))
    canvas.drawImage(str(picture), 36, 36, 24, 24)
    canvas.drawString(36, 96, "Black")
    canvas.setFillGray(0.5)
    canvas.drawString(36, 80, "Gray")
    canvas.rect(36, 72, 72, 0.25, stroke=0, fill=1)
    canvas.save()
