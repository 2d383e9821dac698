"""The proof: the finished print on its substrate, painted dot by dot from the screened plates."""

from __future__ import annotations

import functools
import math
import os
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageChops

from rip.jobs.ink_roles import is_opaque
from rip.model.pages import Box
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.support.whole_files import PageFiles
from rip.tone.press_gain import Growth

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rip.jobs.job import Job
    from rip.model.held_planes import HeldPlanes
    from rip.model.lightness import Floats
    from rip.model.pages import Bytes, Sheet
    from rip.transport.output import Output

_PPI, _MAX_SIDE = 200, 6000
_STRIP_DOTS = 4 << 20
_OPACITY = 0.6  # of a screen ink that lacks its base; assumed, as it varies with ink and mesh


class Proof:
    def __init__(self, job: Job, path: str, output: Output) -> None:
        self._job, self._path, self._output = job, path, output
        self._names = PageFiles(path, output.files)
        self._growth = {
            key: Growth(job.halftone, key, job.dpi, gain)
            for key in job.plates
            if not job.halftone.unscreened and (gain := job.tone.gain_of(key))
        }
        order = job.printing_order
        # A group's eighth bit is the underbase, whose lack shows through every ink.
        groups = (order[n : n + 7] for n in range(0, len(order), 7))
        self._groups = [(keys, *self._palettes(keys, keys[0] == order[0])) for keys in groups]

    def _looks(self, key: str) -> Floats:
        """What an ink lets through of the colour below, and adds to it: off the base, and on it."""
        job, none = self._job, np.zeros(3)
        color = np.array(job.plate_colors[key], float)
        if not is_opaque(job, key):
            return np.array([[color / 255, none]] * 2)
        showing = 1 - _OPACITY if job.underbase and key != job.underbase else 0
        dulled = color * (1 - showing * (1 - np.array(job.substrate) / 255))
        return np.array([[none, dulled], [none, color]])

    def _palettes(self, keys: Sequence[str], first: bool) -> tuple[bytes, bytes]:
        """The same for each set of these inks."""
        sets, passed, added = np.arange(256), np.ones((256, 3)), np.zeros((256, 3))
        if first:
            added += self._job.substrate
        for bit, key in enumerate(keys):
            inked = sets >> bit & 1 == 1
            through, own = self._looks(key)[sets[inked] >> 7].swapaxes(0, 1)
            passed[inked] *= through
            added[inked] = added[inked] * through + own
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
            if self._job.halftone.unscreened:
                painted = self._mixed(planes, strip, (across, down))
            else:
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

    def _mixed(self, planes: HeldPlanes, box: Box, cell: tuple[int, int]) -> Image.Image:
        """Gray masters, as if the machine's dots met by chance, and gained as the job says."""
        job, seen = self._job, np.array(self._job.substrate, np.float32)
        under: Floats | float = 1.0
        for key in job.printing_order:
            plane = Image.fromarray(planes.rows(key, box.top, box.bottom)[:, box.left : box.right])
            area = np.asarray(plane.reduce(cell), np.float32)[..., None] / 255
            area = 1 - (1 - area) ** (math.log(0.5 - job.tone.gain_of(key) / 100) / math.log(0.5))
            (_, dulled), (through, own) = self._looks(key)
            based = np.minimum(under / np.maximum(area, 1e-6), 1)
            seen = seen + area * (seen * (through - 1) + dulled + based * (own - dulled))
            under = area if key == job.underbase else under
        return Image.fromarray(np.rint(seen).astype(np.uint8))

    def _painted(self, sheet: Sheet, planes: HeldPlanes, box: Box) -> Image.Image:
        below = None
        dots = functools.cache(lambda key: self._dots(sheet, planes, key, box))
        for keys, passed, added in self._groups:
            sets = np.zeros((box.height, box.width), np.uint8)
            for bit, key in enumerate(keys):
                sets |= dots(key) * np.uint8(1 << bit)
            if base := self._job.underbase:
                sets |= dots(base) * np.uint8(1 << 7)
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
