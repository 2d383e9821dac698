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
from testkit import black, ghostscript, job_bytes, load_plane, make_pdf, measure, tint, wedge


def _beside_ghostscript(name: str, dpi: int) -> list[tuple[float, float]]:
    """Decibels gained and bytes over Ghostscript's: in a PDF, as a file, and in a PDF at best."""
    photo = pages.photograph(name).convert("L").crop((0, 0, 400, 300))
    photo.save("small.png", dpi=(200, 200))
    pdf = make_pdf(lambda page, _: page.drawImage("small.png", 72, 612, 144, 108))
    place = np.s_[dpi : dpi * 5 // 2, dpi : 3 * dpi]
    meant = np.asarray(photo.resize((2 * dpi, dpi * 3 // 2), Image.Resampling.BICUBIC))
    theirs = measure.fidelity_in_any_tone(
        load_plane(*ghostscript(pdf, "pbmraw", dpi))[place], meant
    )
    their_bytes, found = ghostscript(pdf, "ljet4", dpi)[0].stat().st_size, []
    alone = {"scale": "actual", "position": "top-left", "margins": "1in", "orientation": "portrait"}
    for source, own in ((pdf, {}), ("small.png", alone), (pdf, {"quality": "best"})):
        options = {"profile": "generic-pcl5", "dpi": dpi, "media": "letter", **own}
        ours = measure.fidelity_in_any_tone(black(source, **options)[place], meant)
        found.append((ours - theirs, len(job_bytes(source, **options)) / their_bytes))
    return found


def _default_screens() -> None:
    names, rows = ("astronaut", "camera", "chelsea", "coffee", "rocket"), []
    for dpi in (600, 300):
        found = np.array([_beside_ghostscript(name, dpi) for name in names])
        for n, job in enumerate(("in a PDF", "a picture file", "in a PDF, best")):
            gains, sizes = found[:, n].T
            ranges = (
                f"{gains.min():.1f} to {gains.max():.1f}",
                f"{sizes.min():.2f} to {sizes.max():.2f}",
            )
            rows.append([f"{dpi} dpi, {job}", *ranges])
    print_table("Five photographs, over gs ljet4", ["Job", "dB gained", "Bytes"], rows)


def screens(rounds: int) -> None:
    _default_screens()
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
    errors = [[q, f"{wedge.wedge_error('laser', None, quality=q):.1f}"] for q in ("normal", "best")]
    print_table("The same for the laser's own screens", ["Quality", "Worst L* error"], errors)
