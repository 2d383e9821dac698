"""Make a screened separation for each ink at true size, with marks and a label: a PDF, or TIFFs
with -o NAME-{ink}.tif. With a printer's --profile or --device, each is one black page."""

import argparse

from rip.cli import arguments, feedback
from rip.options import OPTIONS
from rip.support.checked_fields import settings_of
from rip.tools.films import films
from rip.tools.films.options import UNFIT, FilmOptions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s INPUT... [-o FILE | --to URI] [options]"
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="a file, or - for standard input"
    )
    parser.add_argument("--device", help="file (the default), or a printer's, such as pcl")
    parser.add_argument("--profile", help="a name from `rip profiles`, or a TOML file")
    arguments.add_destination(parser)
    group = parser.add_argument_group("films")
    group.add_argument(
        "--color",
        choices=("separations", "cmyk", "gray"),
        help="a film for each process and spot ink (the default), four films, or one",
    )
    arguments.add_record(group, FilmOptions)
    arguments.add_options(parser, *OPTIONS, without=("color", *settings_of(FilmOptions), *UNFIT))


def run(args: argparse.Namespace) -> None:
    options = arguments.typed_options(args) | arguments.given_values(args, settings_of(FilmOptions))
    with feedback.progress_bar() as progress:
        result = films(args.inputs, progress=progress, **options)
    feedback.announce(result)
