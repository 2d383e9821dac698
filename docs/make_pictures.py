"""Redraws the pictures in docs/pictures with rip's own output."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

import rip
from rip.model.halftone_methods import METHODS

FOLDER = Path(__file__).parent / "pictures"
PHOTO = Image.open(Path(__file__).parents[1] / "examples" / "photo.jpg")


def method_sample(method: str) -> Image.Image:
    """A face above a ramp, at one pixel to a dot."""
    face = np.asarray(PHOTO.convert("L").crop((124, 44, 324, 184)))
    gray = np.vstack([face, np.tile(np.linspace(0, 255, 200).astype(np.uint8), (32, 1))])
    if method == "pattern":
        gray = np.asarray(Image.fromarray(gray).reduce(4))
    own = (
        [[0, 1, 2, 3], [11, 12, 13, 4], [10, 15, 14, 5], [9, 8, 7, 6]]
        if method == "matrix"
        else None
    )
    return Image.fromarray(rip.dither(gray, halftone=method, matrix=own) > 0)


def rosettes() -> Image.Image:
    """The four planes of a coarse screen, together and then black alone."""
    face, options = PHOTO.crop((120, 30, 330, 210)), {"media": "1.4x1.2in", "dpi": 600, "lpi": 50}
    halves = []
    for color in ("cmyk", "gray"):
        (file,) = rip.print_job(
            face, FOLDER / "planes.png", device="file", color=color, **options
        ).files
        halves.append(np.asarray(Image.open(io.BytesIO(file.read_bytes())).convert("RGB")))
        file.unlink()
    return Image.fromarray(np.hstack(halves)).quantize(16)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name in METHODS:
        method_sample(name).save(FOLDER / f"{name}.png", optimize=True)
    rosettes().save(FOLDER / "screens.png", optimize=True)
