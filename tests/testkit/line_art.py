"""Small PDFs from bare page content, printed with the legibility work on."""

import numpy as np
import pikepdf
from pikepdf import Dictionary, Name

import rip

SIDE = 144  # points


def content_pdf(content, pages=1, in_form=False, side=SIDE):
    """It may use the fonts /H, /T and /C, and /Half for half opacity."""
    fonts = {"H": "/Helvetica", "T": "/Times-Roman", "C": "/Courier"}
    fonts = {
        key: Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name(name))
        for key, name in fonts.items()
    }
    resources = Dictionary(
        Font=Dictionary(**fonts), ExtGState=Dictionary(Half=Dictionary(ca=0.5, CA=0.5))
    )
    with pikepdf.new() as pdf:
        box, data = [0, 0, side, side], content.encode()
        if in_form:
            form = pdf.make_stream(data, Subtype=Name.Form, BBox=box, Resources=resources)
            resources, data = Dictionary(XObject=Dictionary(X=form)), b"/X Do"
        for _ in range(pages):
            page = pdf.add_blank_page(page_size=(side, side))
            page.Resources, page.Contents = resources, pdf.make_stream(data)
        pdf.save("content.pdf")
    return "content.pdf"


def planes(source, dpi, **options):
    """Of the last side, on a sheet without margins. `source` may be page content."""
    source = content_pdf(source) if isinstance(source, str) and " " in source else source
    usual = {"media": "2x2in", "margins": 0, "halftone": "bayer", "text_tone": "auto"}
    return rip.render(source, dpi=dpi, **usual | options)[-1]


def dots(source, dpi, **options):
    return planes(source, dpi, **options)["k"]


def text(color, size=9, words="Invoice 8068 due", at=(10, 70), font="H"):
    return f" {color} BT /{font} {size} Tf {at[0]} {at[1]} Td ({words}) Tj ET "


def runs(line):
    """The first dot and the length of each run of ink."""
    first, end = np.flatnonzero(np.diff(np.r_[False, line, False])).reshape(-1, 2).T
    return first, end - first
