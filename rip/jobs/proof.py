"""The proof: the finished print on its substrate, painted dot by dot from the screened plates."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageChops

from rip.model.pages import Box
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.support.whole_files import PageFiles
from rip.tone.press_gain import Growth

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rip.jobs.job import Job
    from rip.model.held_planes import HeldPlanes
    from rip.model.pages import Bytes, Sheet
    from rip.transport.output import Output

_PPI, _MAX_SIDE = 200, 6000
_STRIP_DOTS = 4 << 20


class Proof:
    def __init__(self, job: Job, path: str, output: Output) -> None:
        self._job, self._path, self._output = job, path, output
        self._names = PageFiles(path, output.files)
        self._growth = {
            key: Growth(job.halftone, key, job.dpi, gain)
            for key in job.plates
            if (gain := job.tone.gain_of(key))
        }
        order = job.printing_order
        groups = (order[n : n + 8] for n in range(0, len(order), 8))
        self._groups = [(keys, *self._palettes(keys, keys[0] == order[0])) for keys in groups]

    def _palettes(self, keys: Sequence[str], first: bool) -> tuple[bytes, bytes]:
        """For each set of these inks: what it lets through of the colour below, and adds to it."""
        job = self._job
        passed, added = np.ones((256, 3)), np.zeros((256, 3))
        if first:
            added += job.substrate
        for bit, key in enumerate(keys):
            inked, color = np.arange(256) >> bit & 1 == 1, np.array(job.plate_colors[key])
            if key == job.underbase or (job.opaque_spots and key not in [*job.inks]):
                passed[inked], added[inked] = 0, color
            else:
                passed[inked] *= color / 255
                added[inked] *= color / 255
        levels = np.rint([255 * passed, added]).astype(np.uint8)
        return levels[0].tobytes(), levels[1].tobytes()

    def add_page(self, sheet: Sheet, planes: HeldPlanes, area: Box) -> None:
        coarsest = min(sheet.dpi)
        longest = max(area.width / sheet.dpi.x, area.height / sheet.dpi.y) * coarsest
        ppi = coarsest / max(round(coarsest / _PPI), math.ceil(longest / _MAX_SIDE))
        across, down = (max(1, round(dots / ppi)) for dots in sheet.dpi)
        picture = Image.new("RGB", (-(-area.width // across), -(-area.height // down)))
        rows = down * max(1, _STRIP_DOTS // (down * sheet.width))
        for top in range(area.top, area.bottom, rows):
            strip = area._replace(top=top, bottom=min(top + rows, area.bottom))
            painted = self._painted(sheet, planes, strip).reduce((across, down))
            picture.paste(painted, (0, (top - area.top) // down))
        with self._names.create(sheet.number) as file:
            picture.save(
                file, "PNG", compress_level=1, dpi=(sheet.dpi.x / across, sheet.dpi.y / down)
            )

    def check_names(self) -> None:
        """Once all files are made."""
        paths = [os.path.realpath(path) for path in self._output.files.paths]
        if len(set(paths)) < len(paths):
            raise UsageError(
                f"{flag('proof', self._path)} is also a plate's name; give it another",
                option="proof",
            )

    def _painted(self, sheet: Sheet, planes: HeldPlanes, box: Box) -> Image.Image:
        below = None
        for keys, passed, added in self._groups:
            sets = np.zeros((box.height, box.width), np.uint8)
            for bit, key in enumerate(keys):
                sets |= self._dots(sheet, planes, key, box) * np.uint8(1 << bit)
            layer = _colored(sets, added)
            if below is not None:
                layer = ImageChops.add(ImageChops.multiply(below, _colored(sets, passed)), layer)
            below = layer
        assert below
        return below

    def _dots(self, sheet: Sheet, planes: HeldPlanes, key: str, box: Box) -> Bytes:
        growth = self._growth.get(key)
        top = max(0, box.top - (growth.reach if growth else 0))
        packed = planes.rows(key, top, box.bottom + (growth.reach if growth else 0))
        dots = np.unpackbits(packed, axis=1, count=sheet.width)
        return (growth.grown(dots) if growth else dots)[box.moved(0, -top).slices]


def _colored(sets: Bytes, palette: bytes) -> Image.Image:
    image = Image.fromarray(sets)
    image.putpalette(palette)
    return image.convert("RGB")
