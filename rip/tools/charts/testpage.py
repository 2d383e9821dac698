"""The test page: wedges, rulers, margins, fine lines, small text and screen samples."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from rip.halftone import make_screen
from rip.halftone.bits import screen_picture
from rip.halftone.geometry import ruling
from rip.jobs.compact_screen import with_exact_screen
from rip.jobs.job import Job
from rip.model.inks import INKS
from rip.model.pages import Box
from rip.options.halftone import HalftoneOptions
from rip.pipeline.rendering.curves import job_curves
from rip.tools.charts import Chart, Pen
from rip.tools.charts.small_testpage import small_test_chart
from rip.tools.charts.wedge import amount_of

_LEFT, _WIDTH = 32.0, 160.0
_SAMPLES_TOP, _SAMPLE_STEP, _SAMPLE_SIZE = 196.0, 17.0, (77.0, 11.0)


def _samples(job: Job) -> Iterator[tuple[str, HalftoneOptions, float, float]]:
    usual = ruling(dataclasses.replace(job.halftone, lpi=None), job.dpi)
    spots = [("spot", round(usual * factor)) for factor in (0.7, 1, 1.25)]
    others = [
        (method, None)
        for method in ("clustered", "bayer", "blue-noise", "floyd-steinberg", "stucki")
    ]
    for n, (method, lpi) in enumerate([*spots, *others]):
        options = HalftoneOptions(dict.fromkeys(INKS, method), lpi, spot=job.halftone.spot)
        label = f"spot, {lpi} lpi" if lpi else method
        yield (
            label,
            options,
            _LEFT + n // 4 * (_SAMPLE_SIZE[0] + 6),
            _SAMPLES_TOP + n % 4 * _SAMPLE_STEP,
        )


def _wedge(pen: Pen) -> None:
    top = 56 + 15 * "kcmy".index(pen.ink)
    for step in range(21):  # each a dot too wide, so that rounding leaves no gap
        pen.box(_LEFT + step * _WIDTH / 21, top, _WIDTH / 21 + pen.dot[0], 9, amount_of(5 * step))
    for step in range(256):
        pen.box(_LEFT + step * _WIDTH / 256, top + 9.5, _WIDTH / 256 + pen.dot[0], 3.5, step)
    # One cross from all inks shows how well they register.
    pen.box(178, 37, 12, 0.15)
    pen.box(184, 31, 0.15, 12)


def _margins(pen: Pen) -> None:
    (dot_x, dot_y), page = pen.dot, pen.sheet.content
    area = pen.sheet.printable.within(page).moved(-page.left, -page.top)
    left, top, width, height = (
        area.left * dot_x,
        area.top * dot_y,
        area.width * dot_x,
        area.height * dot_y,
    )
    for y in (top, top + height - dot_y):
        pen.box(left, y, width, dot_y)
    for x in (left, left + width - dot_x):
        pen.box(x, top, dot_x, height)


def _fine_lines(pen: Pen) -> None:
    pen.text(_LEFT, 122, "Lines and gaps of 1 to 4 dots")
    for dots in range(1, 5):
        left, (wide, high) = _LEFT + (dots - 1) * 41, (dots * size for size in pen.dot)
        for n in range(int(17 / (2 * wide))):
            pen.box(round(left / pen.dot[0]) * pen.dot[0] + 2 * n * wide, 125, wide, 14)
        for n in range(int(14 / (2 * high))):
            pen.box(left + 19, round(125 / pen.dot[1]) * pen.dot[1] + 2 * n * high, 17, high)


def _small_text(pen: Pen) -> None:
    pen.box(_LEFT + 83, 145, 77, 39)
    for n, points in enumerate((3, 4, 5, 6, 8, 10, 12)):
        words = f"{points} pt Hamburgefonstiv 0123456789"
        pen.text(_LEFT, 150 + 5.1 * n, words, points)
        pen.text(_LEFT + 85, 150 + 5.1 * n, words, points, amount=0)


def test_chart(job: Job, description: str) -> Chart:
    if job.profile.fits_to_head:
        return small_test_chart(job, description)

    def draw(pen: Pen) -> None:
        _wedge(pen)
        if pen.ink == "k":
            pen.text(_LEFT, 36, "rip test page", 16)
            pen.text(_LEFT, 42, description[:90])
            pen.text(
                _LEFT,
                46.5,
                "The frame is the printable area. The rulers are in mm, 25 mm from the edges.",
            )
            for step in range(0, 21, 2):
                pen.text(_LEFT + step * _WIDTH / 21, 54.5, str(5 * step), 8)
            for part in (Pen.rulers, _margins, _fine_lines, _small_text):
                part(pen)
            for label, _, x, y in _samples(job):
                pen.text(x, y - 1.2, label, 8)

    chart = Chart("the test page", job, draw)
    # A named calibration is for one screen, and these are others.
    modelled = job.tone if job.tone.tone == "linear" else dataclasses.replace(job.tone, tone="auto")
    for _, options, x, y in _samples(job):
        edges = (x, y, x + _SAMPLE_SIZE[0], y + _SAMPLE_SIZE[1])
        place = Box(*(round(at / dot) for at, dot in zip(edges, chart.dot * 2, strict=True)))
        ramp = np.tile(
            (np.arange(place.width) * 256 // place.width).astype(np.uint8), (place.height, 1)
        )
        sample = dataclasses.replace(job, halftone=options, inks="k", tone=modelled)
        curve = job_curves(with_exact_screen(sample))["k"]
        chart.patches.append(
            (place, screen_picture(make_screen(options, "k", job.dpi, curve), ramp))
        )
    return chart
