"""A shipping label as carriers make it, and ZPL as zebrafy reads it."""

import importlib
import re
import struct
from pathlib import Path

import numpy as np
from reportlab.graphics.barcode import code128, createBarcodeDrawing

from testkit import ink_box, missing, run, system_file

CODES = {"1Z999AA10123456784", "42012345", "https://example.com/parcel/1Z999AA10123456784"}


def library(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        missing(f"the package {name}")


def draw_label(canvas, bar_inches=0.015):
    """4 x 6 inches, from the origin."""
    number, route, link = sorted(CODES)
    canvas.rect(2, 2, 284, 428)
    canvas.setFont("Helvetica", 8)
    canvas.drawString(12, 412, "FROM: Example Works, 1 Sample Street, Springfield")
    canvas.setFont("Helvetica-Bold", 16)
    canvas.drawString(12, 370, "SHIP TO: 42 TEST AVENUE")
    code128.Code128(number, barWidth=72 * bar_inches, barHeight=70).drawOn(canvas, 8, 40)
    code128.Code128(route, barWidth=72 * bar_inches, barHeight=50).drawOn(canvas, 130, 240)
    createBarcodeDrawing("QR", value=link, width=110, height=110).drawOn(canvas, 10, 210)


def codes_in(plane):
    picture = np.pad(np.where(plane, 0, 255).astype(np.uint8), 20, constant_values=255)
    return {found.text for found in library("zxingcpp").read_barcodes(picture)}


def read_zpl(job):
    """Each label's dots."""
    labels = []
    for text in re.findall(r"\^XA.*?\^XZ", job.decode("ascii"), re.S):
        width, height = (int(re.search(rf"\^{name}(\d+)", text)[1]) for name in ("PW", "LL"))
        fields = library("zebrafy").ZebrafyZPL(text).to_images()
        tops = [int(top) for top in re.findall(r"\^FO0,(\d+)", text)]
        assert [*tops, height] == np.cumsum([0, *(field.height for field in fields)]).tolist()
        dots = np.vstack([~np.asarray(field) for field in fields])
        assert not dots[:, width:].any()
        labels.append(dots[:, :width])
    return labels


def pattern(rows=48, columns=64):
    """Dots that look different when mirrored or turned, with blank rows and long runs."""
    y, x = np.mgrid[:rows, :columns]
    dots = (x * x + 3 * y * x + 5 * y) % 7 < 2
    dots[10:14], dots[20:24, 9:], dots[30:34, :40] = False, True, False
    dots[0, 0] = dots[-1, -1] = True
    return dots


def dots_of(page, ink="k"):
    return np.unpackbits(page.planes[ink], axis=1, count=page.width) > 0


def trimmed(dots):
    left, top, right, bottom = ink_box(dots)
    return dots[top:bottom, left:right]


def cups_filter(name, ppd, dots, dpi, options="", status=b""):
    """What another driver's filter makes of these dots. `status` is the printer's every reply.

    A filter that has `options` is Foomatic's, and takes no other arguments.
    """
    (rows, columns), packed = dots.shape, np.packbits(dots, axis=1)
    points = (columns * 72 / dpi, rows * 72 / dpi)
    header = bytearray(1796)
    for at, form, values in (
        (276, "2I", (dpi, dpi)),
        (340, "I", (1,)),
        (352, "2I", map(round, points)),
        (372, "2I", (columns, rows)),
        (384, "5I", (1, 1, packed.shape[1], 0, 3)),
        (420, "I", (1,)),
        (428, "6f", (*points, 0, 0, *points)),
    ):
        struct.pack_into("<" + form, header, at, *values)
    Path("in.ras").write_bytes(b"3SaR" + header + packed.tobytes())
    Path("status").write_bytes(status * 4096)
    Path("in.ppd").write_bytes(ppd)
    path = Path("/usr/lib/cups/filter", name)
    if not path.exists():
        missing(f"the CUPS filter {name}")
    arguments = f"'{options}'" if options else "1 user title 1 ''"
    variables = "PPD=in.ppd DEVICE_URI=file:///dev/null"
    return run("sh", "-c", f"{variables} {path} {arguments} <in.ras 3<status")


def cups_sample_ppd(name):
    run("ppdc", "-d", "ppds", system_file("cups/drv/sample.drv"))
    return Path("ppds", name).read_bytes()


def dymo_ppd(name):
    lister = Path("/usr/lib/cups/driver/dymo")
    if not lister.exists():
        missing("the package printer-driver-dymo")
    return run(str(lister), "cat", f"dymo:0/cups/model/{name}")
