"""Prints a gray wedge on simulated paper."""

import numpy as np

from testkit import black, measure

GRAYS = np.linspace(255, 0, 21).round().astype(np.uint8)
# Each printer's options, and its dot's diameter in dots.
PRINTERS = {
    "laser": ({"profile": "generic-pcl5", "dpi": 600}, 1.6),
    "24-pin": ({"profile": "generic-escp24", "dpi": 180}, 0.2 / 25.4 * 180),
    "24-pin fine": ({"profile": "generic-escp24", "dpi": 360}, 0.2 / 25.4 * 360),
}


def wedge_error(printer, method, **options):
    """The worst L* error of a 21-step wedge, on paper simulated at 121 points to a dot."""
    (settings, diameter), side = PRINTERS[printer], 128
    wedge = GRAYS.repeat(side)[:, None].repeat(side, axis=1)
    plane = black(
        wedge,
        **settings,
        halftone=method,
        scale="pixel",
        orientation="portrait",
        media="8x18in",
        **options,
    )
    top = (len(plane) - len(wedge)) // 2
    left = np.flatnonzero(plane.any(axis=0))[0]
    patches = plane[top : top + len(wedge), left : left + side].reshape(21, side, side)
    found = np.array(
        [measure.printed_lightness(patch[20:122, 13:115], diameter) for patch in patches]
    )
    return np.abs(
        found - (found[-1] + (100 - found[-1]) * measure.srgb_lightness(GRAYS) / 100)
    ).max()
