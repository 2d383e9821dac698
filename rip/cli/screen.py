"""Show the ruling and angle that each ink's spot screen achieves, and draw the screens."""

import argparse

import numpy as np
from PIL import Image

from rip.cli import arguments
from rip.halftone import geometry, make_screen
from rip.halftone.bits import LINEAR, screen_picture
from rip.halftone.spot import spot_thresholds
from rip.jobs.job import Job
from rip.model.inks import INKS
from rip.model.spot_functions import INVERTED, SHAPES
from rip.pipeline.job_setup import make_job
from rip.support.errors import UsageError
from rip.support.whole_files import PageFiles, StagedFiles
from rip.tools.picture_files import save_picture

_RAMP_INCHES = (4, 0.75)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"Shapes: {', '.join(SHAPES)}. Put {INVERTED} before one for its negative."
    parser.add_argument("--profile", help="take the resolution and screen from this profile")
    parser.add_argument(
        "--thresholds", metavar="FILE", help="write the threshold array, in 16-bit gray"
    )
    parser.add_argument(
        "--ramp", metavar="FILE", help="write a ramp; {ink} in a name gives all four inks"
    )
    arguments.add_options(parser, "dpi", "quality", "lpi", "angle", "spot")


def _report(job: Job) -> str:
    lpi, tiles = geometry.ruling(job.halftone, job.dpi), geometry.tiles(job.halftone, job.dpi)
    lines = [
        f"{job.halftone.spot} dot at {job.dpi} dpi, {lpi:g} lpi: {min(job.dpi) / lpi:.2f} dots to "
        "a period",
        "ink  asked    angle      lpi  tile, in dots",
    ]
    for ink, tile in tiles.items():
        asked = job.halftone.angle[ink]
        angle = asked + (tile.angle(job.dpi) - asked + 180) % 360 - 180
        size = (
            f"{tile.width} x {tile.height}"
            + f", each row of tiles {tile.shift} further left" * bool(tile.shift)
        )
        lines.append(f"{ink.upper():3} {asked:6g} {angle:8.3f} {tile.lpi(job.dpi):8.2f}  {size}")
    return "\n".join(lines)


def _thresholds(job: Job, ink: str) -> Image.Image:
    return Image.fromarray(spot_thresholds(job.halftone, ink, job.dpi))


def _ramp(job: Job, ink: str) -> Image.Image:
    width, height = (
        round(inches * dots) for inches, dots in zip(_RAMP_INCHES, job.dpi, strict=True)
    )
    amounts = np.tile((np.arange(width) * 256 // width).astype(np.uint8), (height, 1))
    return Image.fromarray(
        screen_picture(make_screen(job.halftone, ink, job.dpi, LINEAR), amounts) == 0
    )


def run(args: argparse.Namespace) -> None:
    job = make_job({**arguments.typed_options(args), "device": "file", "halftone": "spot"})
    if args.ramp and args.ramp == args.thresholds:
        raise UsageError("--thresholds and --ramp name the same file; give two names")
    report = _report(job)
    with StagedFiles() as files:
        for name, draw in ((args.thresholds, _thresholds), (args.ramp, _ramp)):
            for ink in "" if not name else INKS if "{ink}" in name else "k":
                save_picture(draw(job, ink), name, PageFiles(name, files).create(1, ink), job.dpi)
    print(report)
