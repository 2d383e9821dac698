"""A 4 x 6 in shipping label through the API once warm, in every label and receipt language."""

import contextlib
import functools
import io
import logging
import tempfile

from reportlab.graphics.barcode import code128, createBarcodeDrawing
from reportlab.pdfgen.canvas import Canvas
from timing import print_table, time_calls

import rip

BAR_MILLISECONDS = 50
_PROFILES = (
    "generic-zpl", "generic-zpl-300", "generic-tspl", "generic-tspl-300", "generic-epl",
    "dymo-labelwriter-4xl", "dymo-labelwriter-5xl", "brother-ql-1100", "generic-escpos-80",
    "generic-star-80",
)  # fmt: skip


def _write_label(path: str) -> None:
    canvas = Canvas(path, (288, 432), invariant=True)
    canvas.rect(4, 4, 280, 424)
    for size, top, lines in ((8, 414, 4), (13, 350, 4), (7, 50, 5)):
        canvas.setFont("Helvetica-Bold" if size > 10 else "Helvetica", size)
        for line in range(lines):
            canvas.drawString(12, top - 1.2 * size * line, "EXAMPLE WORKS, 42 SAMPLE STREET")
    code128.Code128("1Z999AA10123456784", barWidth=1.08, barHeight=70).drawOn(canvas, 8, 80)
    code128.Code128("42012345", barWidth=1.08, barHeight=50).drawOn(canvas, 130, 200)
    link = "https://example.com/parcel/1Z999AA10123456784"
    createBarcodeDrawing("QR", value=link, width=110, height=110).drawOn(canvas, 10, 170)
    canvas.save()


def _print(profile: str) -> int:
    rip.print_job("label.pdf", job := io.BytesIO(), profile=profile)
    return job.tell()


def warm_label(rounds: int) -> None:
    _write_label("label.pdf")
    logging.disable(logging.WARNING)  # the narrower heads shrink it, and say so
    seconds = time_calls([functools.partial(_print, name) for name in _PROFILES], 3 * rounds)
    rows = [
        (name, f"{1000 * s:.0f}", "yes" if 1000 * s < BAR_MILLISECONDS else "NO", _print(name))
        for name, s in zip(_PROFILES, seconds, strict=True)
    ]
    logging.disable(logging.NOTSET)
    heading = ("Profile", "ms", f"Under {BAR_MILLISECONDS} ms", "Bytes")
    print_table("A 4 x 6 in label through the API, once warm", heading, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        warm_label(9)
