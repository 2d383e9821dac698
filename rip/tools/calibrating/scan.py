"""Finds the wedge in a scan, at any resolution and any way up, and reads its patches."""

from __future__ import annotations

import contextlib
import itertools
from typing import TYPE_CHECKING

import numpy as np

from rip.color import to_srgb
from rip.model.lightness import lightness, srgb_to_linear
from rip.model.pages import Box, RasterRequest
from rip.sources import open_document
from rip.sources.reading import Reading
from rip.support.errors import RipError
from rip.tools.calibrating.fit import Readings
from rip.tools.charts import wedge

if TYPE_CHECKING:
    from rip.model.lightness import Floats

_WORKING_SIDE = 1000  # pixels at least, on the longer side
_PDF_DPI = 300
_MIN_CONTRAST = 0.08
_CHANNELS = {"c": 0, "m": 1, "y": 2, "k": 1}  # each ink is read in the light that it absorbs


def read_scan(path: str, inks: str) -> dict[str, Readings]:
    light = _load(path)
    if light.shape[2] == 1 and inks != "k":
        raise RipError(f"{path} is gray, and the wedge has four inks; scan it in colour")
    to_scan = _locate(np.sqrt(light.mean(axis=2)), path)
    found = {}
    for ink in inks:
        channel = light[..., _CHANNELS[ink] % light.shape[2]]
        centres = [wedge.patch_centre(ink, step) for step in range(len(wedge.PERCENTS))]
        levels = lightness(np.array([_mean_at(channel, to_scan, c, wedge.PATCH) for c in centres]))
        if levels[: wedge.PERCENTS.index(8) + 1].min() > 99.7 and levels[-1] < 90:
            raise RipError(
                f"the light patches in {path} are burnt out; scan with automatic contrast off"
            )
        if levels[wedge.PERCENTS.index(90) :].max() < 0.3:
            raise RipError(
                f"the dark patches in {path} are crushed to black; scan with automatic contrast off"
            )
        found[ink] = Readings(np.array(wedge.PERCENTS, float), levels)
    return found


def _load(path: str) -> Floats:
    """Reduced in linear light, as the eye averages dots that a scanner resolves."""
    with contextlib.ExitStack() as cleanup:
        page = open_document(path, Reading(), cleanup).page(0)
        assert page
        size = page.pixels or [round(min(side, 20) * _PDF_DPI) for side in page.size]
        raster = page.raster(RasterRequest(False, size[0], size[1], gray=False))
        if min(size) < 300:
            raise RipError(f"{path} has only {size[0]} x {size[1]} pixels; scan at 150 dpi or more")
        step = max(1, max(size) // _WORKING_SIDE)
        width, table = raster.width // step, srgb_to_linear(np.arange(256) / 255).astype(np.float32)
        rows = []
        for top in range(0, raster.height - step + 1, step):
            pixels = to_srgb(raster.read(Box(0, top, width * step, top + step)), raster, gray=False)
            rows.append(table[pixels].mean(axis=0).reshape(width, step, -1).mean(axis=1))
    return np.array(rows, float)


def _mark_scores(gray: Floats, module: float) -> Floats:
    """How much each place looks like a mark: dark core, light gap, dark ring, light around."""
    reach = round(4.4 * module) + 1
    sums = np.pad(np.pad(gray, reach, mode="edge").cumsum(0).cumsum(1), ((1, 0), (1, 0)))

    def square(modules: float) -> tuple[Floats, int]:
        half, (height, width) = round(modules * module - 0.5), gray.shape
        low, high = reach - half, reach + half + 1
        rows = sums[high : high + height] - sums[low : low + height]
        return rows[:, high : high + width] - rows[:, low : low + width], (2 * half + 1) ** 2

    def ring(inner: float, outer: float) -> Floats:
        (small, few), (large, many) = square(inner), square(outer)
        return (large - small) / max(many - few, 1)

    core, count = square(1.3)
    scores: Floats = np.minimum(ring(1.65, 2.35), ring(3.65, 4.35)) - np.maximum(
        core / count, ring(2.65, 3.35)
    )
    return scores


def _find_marks(gray: Floats) -> list[tuple[float, float]]:
    best: tuple[float, list[tuple[float, float]]] = (_MIN_CONTRAST, [])
    # From a wedge on an A3 scanner's bed, to one that is cropped to its marks.
    for module in np.geomspace(max(gray.shape) / 190, max(gray.shape) / 88, 11):
        scores, marks, weakest = _mark_scores(gray, module), [], 0.0
        for _ in wedge.MARKS:
            y, x = divmod(int(scores.argmax()), scores.shape[1])
            weakest, apart = scores[y, x], int(10 * module)
            marks.append((float(x), float(y)))
            scores[max(0, y - apart) : y + apart, max(0, x - apart) : x + apart] = -1
        best = max(best, (weakest, marks))
    return best[1]


def _locate(gray: Floats, path: str) -> Floats:
    """The affine map from the wedge's millimetres to the scan's pixels."""
    on_wedge = np.column_stack([wedge.MARKS, np.ones(4)])
    for marks in itertools.permutations(_find_marks(gray), 4):
        to_scan: Floats = np.linalg.lstsq(on_wedge, np.array(marks))[0]
        across, down = np.hypot(*to_scan[:2].T)
        fits = np.abs(on_wedge @ to_scan - marks).max() < 2 * across and 0.85 < across / down < 1.18
        if fits and np.linalg.det(to_scan[:2]) > 0:
            # Upside down, the key would be over bare paper.
            turned = np.add(wedge.MARKS[0], wedge.MARKS[3]) - wedge.KEY
            key, paper = (_mean_at(gray, to_scan, tuple(at), (8, 8)) for at in (wedge.KEY, turned))
            if key < paper - _MIN_CONTRAST:
                return to_scan
    raise RipError(
        f"the wedge's four marks are not in {path}; "
        "scan the whole page from `rip calibrate`, laid straight"
    )


def _mean_at(
    image: Floats, to_scan: Floats, centre: tuple[float, ...], size: tuple[float, float]
) -> float:
    """Over the middle of a patch, clear of its edges."""
    spread = np.linspace(-0.33, 0.33, 48)
    xs, ys = np.meshgrid(centre[0] + spread * size[0], centre[1] + spread * size[1])
    x, y = np.rint(np.stack([xs, ys, np.ones_like(xs)], axis=-1) @ to_scan).astype(int).T
    return float(image[y.clip(0, image.shape[0] - 1), x.clip(0, image.shape[1] - 1)].mean())
