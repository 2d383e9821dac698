"""Pages whose number, size and way round can be read back from a side."""

from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from testkit import LETTER, ghostscript, make_pdf

LASER = {"profile": "generic-pcl5", "dpi": 150, "halftone": "threshold", "workers": 1}
KINDS = ("pdf", "picture", "raster")


class Found(NamedTuple):
    number: int
    turns: int  # counter-clockwise
    mirrored: bool
    box: tuple[int, int, int, int]  # of its frame


def _rectangles(number):
    """In shares of the page from its top left: a frame, a tab in that corner, and dots to count."""
    frame = [(0.1, 0.1, 0.8, 0.02), (0.1, 0.88, 0.8, 0.02), (0.1, 0.1, 0.02, 0.8)]
    dots = [(0.2 + n % 6 * 0.1, 0.5 + n // 6 * 0.1, 0.05, 0.05) for n in range(number)]
    return [*frame, (0.88, 0.1, 0.02, 0.8), (0.1, 0.1, 0.4, 0.1), *dots]


def framed(kind, pages, size=LETTER):
    """A file of that many pages, up to 18, of that size in points."""
    if kind == "picture":
        width, height = round(size[0] * 50 / 72), round(size[1] * 50 / 72)
        frames = [Image.new("L", (width, height), 255) for _ in range(pages)]
        for number, frame in enumerate(frames, 1):
            for x, y, w, h in _rectangles(number):
                box = (x * width, y * height, (x + w) * width, (y + h) * height)
                frame.paste(0, tuple(map(round, box)))
        frames[0].save("framed.tif", save_all=True, append_images=frames[1:], dpi=(50, 50))
        return "framed.tif"

    def draw(canvas, number):
        canvas.transform(size[0], 0, 0, -size[1], 0, size[1])
        for rectangle in _rectangles(number):
            canvas.rect(*rectangle, stroke=0, fill=1)

    pdf = make_pdf(draw, [size] * pages, "framed.pdf")
    if kind == "pdf":
        return pdf
    flags = ("-dcupsColorSpace=18", "-dcupsBitsPerColor=8")
    return str(ghostscript(pdf, "pwgraster", 50, *flags, output="gs-framed")[0])


def pages_on(plane):
    """The framed pages on a side, by number."""
    labels, _ = ndimage.label(plane)
    found = []
    for label, place in enumerate(ndimage.find_objects(labels), 1):
        own = labels[place] == label
        if min(own.shape) > 20 and 0.12 < own.mean() < 0.22:
            dots = len(np.unique(labels[place][plane[place] & ~own]))
            box = (place[1].start, place[0].start, place[1].stop, place[0].stop)
            found.append(Found(dots, *_way_round(own), box))
    return sorted(found)


def _way_round(frame):
    for mirrored in (False, True):
        for turns in range(4):
            upright = np.rot90(np.fliplr(frame) if mirrored else frame, -turns)
            if upright[int(0.08 * len(upright)), int(0.4 * upright.shape[1])]:
                return turns, mirrored
    raise AssertionError("a frame has no tab")


def grid_of(plane):
    """The pages' numbers in rows, as the side is read: turned so that its first page is upright."""
    found = pages_on(np.rot90(plane, -pages_on(plane)[0].turns))
    rows = {}
    for page in sorted(found, key=lambda page: (page.box[1] // 10, page.box[0])):
        row = next((top for top in rows if abs(top - page.box[1]) < 20), page.box[1])
        rows.setdefault(row, []).append((page.box[0], page.number))
    return [[number for _, number in sorted(row)] for row in rows.values()]
