"""Our Group 4 against libtiff's, to the byte."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, TiffImagePlugin
from rip.devices.common.group4 import group4


def check(dots):
    file = io.BytesIO()
    Image.fromarray(dots).save(file, "TIFF", compression="group4", strip_size=2**31 - 1)
    tags = Image.open(file).tag_v2
    (start,), (size,) = tags[TiffImagePlugin.STRIPOFFSETS], tags[TiffImagePlugin.STRIPBYTECOUNTS]
    assert group4(np.packbits(dots, axis=1), dots.shape[1]) == file.getvalue()[start:][:size]


@given(
    st.integers(1, 700),
    st.sampled_from([0, 0.01, 0.2, 0.5, 1]),
    st.floats(0, 1),
    st.integers(0, 99),
)
def test_any_rows(width, changes, likeness, seed):
    chance = np.random.default_rng(seed)
    edges = chance.random((40, width)) < changes
    for row in range(1, 40):
        if chance.random() < likeness:
            edges[row] = np.roll(edges[row - 1], chance.integers(-4, 5))
    check(edges.cumsum(axis=1) % 2 == 1)


@pytest.mark.parametrize("black", [False, True])
def test_every_length_of_run(black):
    runs = [*range(130), *range(128, 2700, 64), 2623, 2624, 5120, 5200]
    dots = np.zeros((2 * len(runs), 5300), bool)
    for row, run in zip(dots[::2], runs, strict=True):
        row[9 if black else run : run + 9] = True
    check(dots)
