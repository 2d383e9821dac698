"""Make a labelled contact sheet of a picture under each halftone method, dot for dot as the chosen
printer would get it. View it at 100 %."""

import argparse

from rip.cli import arguments, feedback
from rip.model.halftone_methods import METHODS
from rip.pipeline.job_setup import make_job
from rip.support import parsers
from rip.support.whole_files import whole_file
from rip.tools.contact_sheet import contact_sheet
from rip.tools.picture_files import picture_format, save_picture

_TILE_DOTS = 600


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s INPUT [-o FILE] [options]"
    parser.add_argument("input", metavar="INPUT", help="a picture, or a document's first page")
    parser.add_argument(
        "-o", "--output", metavar="FILE", default="compare.png", help="default: compare.png"
    )
    parser.add_argument(
        "--methods",
        type=arguments.checked(parsers.list_of(parsers.choice(*METHODS))),
        help="such as spot,blue-noise,dbs (default: all)",
    )
    parser.add_argument(
        "--tile",
        type=arguments.checked(parsers.length),
        metavar="LENGTH",
        help=f"each picture's size on paper, such as 2in ({_TILE_DOTS} dots; "
        f"at most {4 * _TILE_DOTS})",
    )
    parser.add_argument(
        "--paper", action="store_true", help="show the modelled look on paper, with dot gain"
    )
    arguments.add_profile(parser)
    arguments.add_options(
        parser, "dpi", "quality", "color", "halftone.*", "tone.*", without=("halftone", "size")
    )


def run(args: argparse.Namespace) -> None:
    picture_format(args.output)
    job = make_job(arguments.printer_options(args))
    methods = args.methods or [
        m for m in METHODS if m != "matrix" or job.halftone.matrix is not None
    ]
    inches = min(args.tile or _TILE_DOTS / max(job.dpi), 4 * _TILE_DOTS / max(job.dpi))
    with feedback.progress_bar() as progress:
        sheet = contact_sheet(job, args.input, methods, inches, args.paper, progress)
    with whole_file(args.output, [args.input]) as file:
        save_picture(sheet, args.output, file, (max(job.dpi),) * 2)
