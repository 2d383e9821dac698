"""Halftone a picture at its own size, to a few levels for each channel or to a palette. The method
is floyd-steinberg unless another is chosen."""

import argparse
import io
from pathlib import Path

from PIL import Image

from rip.cli import arguments, feedback
from rip.model.pages import Progress
from rip.options.halftone import HalftoneOptions
from rip.support.checked_fields import settings_of
from rip.tools.dithering import DitherOptions, dither
from rip.tools.picture_files import picture_format, save_picture
from rip.transport.output import default_path, open_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s INPUT [-o FILE] [options]"
    parser.add_argument("input", metavar="INPUT", help="a picture, or - for standard input")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help=".png, .gif, .tif, .bmp, Netpbm, or - for PNG"
    )
    arguments.add_record(parser.add_argument_group("levels and colours"), DitherOptions)
    arguments.add_options(parser, "halftone.*")


def run(args: argparse.Namespace) -> None:
    name = args.output or default_path(
        f"{Path(args.input).stem}-dithered.png", ".png", [args.input]
    )
    picture_format(name)
    options = arguments.given_values(
        args, settings_of(DitherOptions) | settings_of(HalftoneOptions)
    )
    with feedback.progress_bar() as show:
        pixels = dither(args.input, progress=lambda done: show(Progress(1, 1, done, 1)), **options)
    image = Image.fromarray(pixels)
    if image.mode == "L" and ((pixels == 0) | (pixels == 255)).all():
        image = Image.fromarray(pixels > 0)
    encoded = io.BytesIO()
    save_picture(image, name, encoded)
    with open_output(name, inputs=[args.input]) as output:
        output.write(encoded.getvalue())
