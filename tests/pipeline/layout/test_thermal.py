"""Labels and receipts: a page is fitted to the head or refused, and a roll is cut to length."""

import numpy as np
import pytest
import zxingcpp
from reportlab.graphics.barcode.code128 import Code128
from testkit import black, ink_box, make_pdf
from testkit.layout import KINDS, framed, pages_on

import rip

A4 = (595.28, 841.89)
LABEL = {"profile": "generic-zpl", "halftone": "threshold", "workers": 1}
ROLL = LABEL | {"profile": "generic-escpos-80"}
HEAD, DPI = 576, 203


def bar(left, top, width, height, size=A4):
    """A page with one black rectangle, in points from the top left."""
    return make_pdf(lambda page, _: page.rect(left, size[1] - top, width, -height, 0, 1), [size])


@pytest.mark.parametrize("printer", [LABEL, ROLL], ids=["label", "roll"])
@pytest.mark.parametrize("degrees", [0, 90])
def test_a_label_in_the_corner_of_a4_fills_the_width_and_scans(printer, degrees, caplog):
    def draw(page, _):
        page.translate(*(470, 520) if degrees else (30, 390))
        page.rotate(degrees)
        page.rect(6, 6, 276, 420)
        Code128("1Z999AA10123456784", barWidth=1.2, barHeight=70, quiet=0).drawOn(page, 22, 60)

    plane = black(make_pdf(draw, [A4]), **printer, crop="auto")
    left, top, right, bottom = ink_box(plane)
    assert right - left > 0.9 * plane.shape[1]
    assert (bottom - top) / (right - left) == pytest.approx(421 / 277, abs=0.01)
    (code,) = zxingcpp.read_barcodes(np.uint8(~plane) * 255)
    assert code.text == "1Z999AA10123456784"
    assert (
        "shrunk to 74% to fit the roll" in caplog.text if printer is ROLL else not caplog.messages
    )


@pytest.mark.parametrize("printer", [LABEL, ROLL], ids=["label", "roll"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_page_too_wide_is_fitted_with_a_warning_or_refused(printer, kind, caplog):
    source = framed(kind, 1)
    assert [page.number for page in pages_on(black(source, **printer))] == [1]
    assert "is shrunk to" in caplog.text
    with pytest.raises(rip.RipError, match="216 mm wide, and the head prints"):
        black(source, **printer, scale="actual")


def test_a_receipt_keeps_its_size_if_only_white_is_lost(caplog):
    paper = (226.8, 842)
    left, _, right, _ = ink_box(black(bar(20, 10, 180, 10, paper), **ROLL))
    assert right - left == pytest.approx(2.5 * DPI, abs=1) and not caplog.messages
    left, _, right, _ = ink_box(black(bar(0, 10, 226.8, 10, paper), **ROLL))
    assert (left, right) == (0, HEAD) and "shrunk to 90%" in caplog.text


@pytest.mark.parametrize("inches", [1, 30])
def test_a_roll_ends_at_the_last_mark(inches):
    plane = black(bar(20, 0, 100, 72 * inches, (200, 3000)), **ROLL)
    assert len(plane) == pytest.approx(inches * DPI, abs=4) and plane[inches * DPI - 1].any()


def test_a_roll_ends_after_the_last_of_several_pages():
    full, half = (side["k"] for side in rip.render(framed("pdf", 3), **ROLL, number_up=2))
    assert len(half) < 0.6 * len(full) and pages_on(half)[0].number == 3


@pytest.mark.parametrize(("shape", "inches"), [((4, 72), 12), ((432, 4), 6)])
def test_a_cropped_strip_does_not_take_metres_of_roll(shape, inches):
    assert len(black(bar(50, 50, *shape), **ROLL, crop="auto")) == pytest.approx(
        inches * DPI, abs=9
    )
