"""The quality figures in the docs, by the measures that the tests use."""

import functools
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pages
from PIL import Image
from timing import print_table, time_calls

import rip
from rip.model.halftone_methods import METHODS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from testkit import black, measure, tint, wedge


def screens(rounds: int) -> None:
    rows = []
    black(tint(99), lpi=100, angle=0)  # so that compiling is not timed
    cache = os.environ["RIP_CACHE_DIR"]
    for dpi, lpi, angle in (
        (600, 85, 15),
        (600, 85, 45),
        (600, 85, 0),
        (300, 42, 22.5),
        (1200, 150, 75),
        (2400, 45, 15),
    ):
        side = max(900, round(24 * dpi / lpi))
        printed = functools.partial(black, dpi=dpi, lpi=lpi, angle=angle)
        with tempfile.TemporaryDirectory() as os.environ["RIP_CACHE_DIR"]:
            start = time.perf_counter()
            printed(tint(99))
            seconds = time.perf_counter() - start
            planes = [printed(tint(round(255 - 2.55 * p), (side, side))) for p in range(10, 91, 5)]
        found = measure.frequency(planes[5], dpi, dpi)
        worst = max(measure.mottle(plane, dpi / lpi) for plane in planes)
        error = measure.angle_error(found, angle)
        rows.append(
            [
                f"{dpi} dpi, {lpi} lpi, {angle}°",
                f"{abs(found):.2f}",
                f"{error:.3f}°",
                f"{worst:.2f}",
                f"{seconds:.1f}",
            ]
        )
    os.environ["RIP_CACHE_DIR"] = cache
    print_table(
        "Spot screens", ["Asked for", "lpi", "Angle error", "Mottle", "Seconds to build"], rows
    )


def halftones(rounds: int) -> None:
    names = ("camera", "astronaut", "coffee", "chelsea")
    grays = [np.asarray(pages.photograph(name).convert("L")) for name in names]
    large = np.asarray(Image.open("photo.jpg").convert("L"))
    makers = {"Pillow's Floyd-Steinberg": lambda gray: Image.fromarray(gray).convert("1")} | {
        f"`{method}`": functools.partial(rip.dither, halftone=method)
        for method in METHODS
        if method not in ("matrix", "pattern")
    }
    seconds = time_calls(
        [functools.partial(make, large) for make in makers.values()], min(rounds, 5)
    )
    rows = [
        [
            name,
            f"{np.mean([measure.fidelity(np.asarray(make(g)) == 0, g) for g in grays]):.1f}",
            f"{s / seconds[0]:.2f}",
        ]
        for (name, make), s in zip(makers.items(), seconds, strict=True)
    ]
    print_table("Halftones", ["Method", "Fidelity, dB", "Time over Pillow's"], rows)


def tone(rounds: int) -> None:
    methods = ("spot", "bayer", "blue-noise", "floyd-steinberg")

    def cell(printer: str, method: str) -> str:
        auto, linear = (
            wedge.wedge_error(printer, method, tone=tone) for tone in ("auto", "linear")
        )
        return f"{auto:.1f} ({linear:.1f})"

    rows = [[printer, *(cell(printer, method) for method in methods)] for printer in wedge.PRINTERS]
    print_table("Worst L* error, and uncorrected", ["Printer", *methods], rows)
