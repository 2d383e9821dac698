"""Print pictures, PDFs, SVG, PostScript, CUPS raster or text as one job. Without -o or --to, the
job is written to the current folder under the first input's name."""

import argparse

from rip.api import print_job
from rip.cli import arguments, feedback
from rip.options import OPTIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s INPUT... [-o FILE | --to URI] [options]"
    parser.add_argument(
        "inputs", nargs="*", metavar="INPUT", help="a file, or - for standard input"
    )
    arguments.add_profile(parser)
    arguments.add_destination(parser)
    arguments.add_options(parser, *OPTIONS)


def run(args: argparse.Namespace) -> None:
    with feedback.progress_bar() as progress:
        result = print_job(args.inputs, progress=progress, **arguments.job_options(args))
    feedback.announce(result)
