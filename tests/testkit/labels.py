"""A shipping label as carriers make it, and ZPL as zebrafy reads it."""

import importlib
import re

import numpy as np
from reportlab.graphics.barcode import code128, createBarcodeDrawing

from testkit import missing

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
