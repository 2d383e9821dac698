"""Make a separation for each ink at true size, with marks and a label: a PDF, or a file for each
with -o NAME-{ink}.tif. With a printer's --profile or IPP address, each is one black page."""

import argparse

from rip.cli import arguments, feedback
from rip.cli.parser import Parser
from rip.options import OPTIONS
from rip.options.inks import InkOptions
from rip.support.checked_fields import settings_of
from rip.tools.films import films
from rip.tools.films.options import UNFIT, FilmOptions

# Films take the other job options too, but those are for labels, reports and plain text.
_IN_HELP = (
    *("inputs", "help", "device", "profile", "output", "to", "color"),
    *settings_of(InkOptions),
    *settings_of(FilmOptions),
    *("quality", "dpi", "tray", "media_type", "title", "pages", "only_sides", "copies"),
    *("media", "margins", "scale", "rotate", "position", "crop", "booklet", "signature"),
    *("halftone", "lpi", "angle", "spot", "tone", "gamma", "sharpen", "ink_limit", "icc"),
    *("dot_gain", "drop_dot", "min_dot", "max_dot"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s INPUT... [--inks INKS] [-o FILE | --to URI] [options]"
    parser.epilog = "Films also take the other options of `rip print`."
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="a file, or - for standard input"
    )
    arguments.add_record(inks := parser.add_argument_group("inks"), InkOptions)
    inks.add_argument(
        "--color",
        choices=("separations", "cmyk", "gray"),
        help="without --inks: a film for each process and spot ink (the default), four, or one",
    )
    arguments.add_record(parser.add_argument_group("films"), FilmOptions)
    output = parser.add_argument_group("output")
    output.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="a .pdf, .tif, .png or .pbm file, with {ink} and {page} filled in; or a printer's job",
    )
    output.add_argument("--to", metavar="URI", help="a printer, such as ipp://HOST/ipp/print")
    output.add_argument("--device", help="file (the default), or a printer's")
    output.add_argument("--profile", help="a name from `rip profiles`, or a TOML file")
    own = ("color", *settings_of(InkOptions), *settings_of(FilmOptions))
    arguments.add_options(parser, *OPTIONS, without=(*own, *UNFIT))
    if isinstance(parser, Parser):
        parser.in_help = _IN_HELP


def run(args: argparse.Namespace) -> None:
    options = arguments.typed_options(args) | arguments.given_values(args, settings_of(FilmOptions))
    with feedback.progress_bar() as progress:
        result = films(args.inputs, progress=progress, **options)
    feedback.announce(result)
