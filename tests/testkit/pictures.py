"""Sample pictures, and the pixels that rip reads from a file."""

import contextlib
import io

import numpy as np
import tifffile
from PIL import Image

import rip
from rip.model.pages import Box, RasterRequest
from rip.sources import open_document
from rip.sources.reading import Reading
from testkit import PHOTO

RGB = Image.open(PHOTO).crop((170, 60, 291, 150))
GRAY = RGB.convert("L")


def saved(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def tiff(array, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, array, **options)
    return file.getvalue()


def levels(source):
    return rip.dither(source, levels=256)


def decoded(source, dots=None, turned=False, **request):
    """The first page's raster as (rows, columns, channels), for a place of so many dots."""
    with contextlib.ExitStack() as cleanup:
        page = open_document(source, Reading(), cleanup).page(0)
        size = dots or page.pixels[:: -1 if turned else 1]
        raster = page.raster(RasterRequest(turned, *size, **{"gray": False, **request}))
        # In two uneven parts, as bands would read it.
        boxes = [Box(0, 0, raster.width, 1), Box(0, 1, raster.width, raster.height)]
        pixels = np.concatenate([raster.read(box) for box in boxes if box.height])
        return pixels[..., :3] if raster.space == "rgb" else pixels
