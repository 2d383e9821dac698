from pathlib import Path

import numpy as np
import pytest

from rip.tools.preview import read_pages


@pytest.mark.parametrize(
    ("profile", "width", "height"), [("generic-zpl", 812, 1218), ("generic-escpos-58", 384, 480)]
)
def test_it_frames_what_the_head_reaches(profile, width, height, command):
    assert "warning" not in command("testpage", "--profile", profile, "-o", "job")
    (page,) = read_pages(Path("job").read_bytes())
    dots = np.unpackbits(page.planes["k"], axis=1, count=page.width)
    assert (page.width, page.height) == (width, pytest.approx(height, abs=8))
    assert dots[:400, [0, -1]].all() and dots[[0, 100]].all()


def test_a_tiny_label_is_refused(command):
    assert "40 x 24 mm" in command("testpage", "--device", "zpl", "--media", "1x1in", status=2)
