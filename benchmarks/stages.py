"""Each stage of the photo job alone, on one core, beside a copy of its 28.8 million dots."""

import numpy as np
from PIL import Image
from rip.devices.pcl.compress import RowEncoder
from timing import print_table, time_calls

import rip
from rip import color
from rip.halftone import make_screen
from rip.halftone.bits import LINEAR
from rip.model.pages import Box
from rip.pipeline.job_setup import make_job
from rip.pipeline.rendering.resample import Resampler
from rip.sources.image.picture import Picture

WIDTH, HEIGHT, BAND_ROWS = 4800, 6000, 400


def _decode() -> Image.Image:
    image = Image.open("photo.jpg")
    image.draft("L", None)
    image.load()
    return image


def stages(rounds: int) -> None:
    job, raster, whole = make_job({}), Picture(_decode()), Box(0, 0, WIDTH, HEIGHT)
    resampler = Resampler(
        raster, color.separators(job.color, job.inks)(raster), whole, whole, "smooth"
    )
    amounts, copy = np.zeros((2, 1, HEIGHT, WIDTH), np.uint8)
    planes = np.zeros((1, HEIGHT, WIDTH // 8), np.uint8)
    spot = make_screen(job.halftone, "k", job.dpi, LINEAR).start(WIDTH)

    def resample() -> None:
        for top in range(0, HEIGHT, BAND_ROWS):
            resampler.fill(top, amounts[:, top : top + BAND_ROWS])

    resample()
    gray = ~amounts[0]
    picture = Image.fromarray(gray)
    calls = {
        "Copy in memory": lambda: np.copyto(copy, amounts),
        "Decode the JPEG (Pillow)": _decode,
        "Colour and resampling": resample,
        "Threshold and pack": lambda: spot(0, amounts[0], planes[0]),
        "PCL compression": lambda: RowEncoder(1, 0, WIDTH, (2, 3), "offset", 1).encode(
            planes, 0, HEIGHT
        ),
        "Floyd-Steinberg, `rip.dither`": lambda: rip.dither(gray),
        "Floyd-Steinberg, Pillow": lambda: picture.convert("1"),
    }
    seconds = time_calls(list(calls.values()), rounds)
    rows = [
        [name, f"{1000 * s:.1f}", f"{s / seconds[0]:.1f}"]
        for name, s in zip(calls, seconds, strict=True)
    ]
    print_table("Stages", ["Stage", "Milliseconds", "Times a copy"], rows)
    print(f"\nOur Floyd-Steinberg takes {seconds[-2] / seconds[-1]:.2f} of Pillow's time.")
