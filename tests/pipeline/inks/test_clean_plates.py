"""Beside a PDF's spot ink, pictures on the other plates still get hard edges."""

import pytest
from reportlab.lib.utils import ImageReader
from scipy import ndimage
from testkit import make_pdf
from testkit.inks import THREE_INKS, logo, spot

import rip


@pytest.mark.parametrize("side", [72, 90])
def test_a_logo_leaves_no_fringe_of_dots(side):
    def draw(canvas, _):
        canvas.drawImage(ImageReader(logo().convert("RGB")), 0, 0, side, side)
        canvas.setFillColor(spot("Gold", (0, 0.2, 0.9, 0), 0.1))
        canvas.rect(side, 0, 36, side, stroke=0, fill=1)

    planes = rip.render(make_pdf(draw, [(side + 36, side)]), inks=THREE_INKS, dpi=300)[0]
    assert ndimage.label(planes["red"])[1] < 10
    assert planes["gold"][:, -140:].mean() == pytest.approx(0.1, abs=0.01)
