"""Make a screened separation for each ink at true size, with marks and a label: a PDF, or TIFFs
with -o NAME-{ink}.tif. With a printer's --profile or --device, each is one black page."""

import argparse
import functools

from rip.api import run_job, title_of
from rip.cli import arguments, feedback
from rip.model.inks import INKS
from rip.options import OPTIONS
from rip.pipeline.job_setup import make_job
from rip.sources import path_of
from rip.support.checked_fields import settings_of
from rip.support.errors import UsageError
from rip.tools.films import FilmOptions, film_job, open_film_device
from rip.transport.output import default_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s INPUT... [-o FILE | --to URI] [options]"
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="a file, or - for standard input"
    )
    parser.add_argument("--device", help="file (the default), or pcl, escp or ps")
    parser.add_argument("--profile", help="a name from `rip profiles`, or a TOML file")
    arguments.add_destination(parser)
    films = parser.add_argument_group("films")
    films.add_argument("--color", choices=("cmyk", "gray"), help="four films (the default), or one")
    arguments.add_record(films, FilmOptions)
    own = ("color", *settings_of(FilmOptions))
    unfit = ("duplex", "screening", "accurate_screens", "toner_save")
    arguments.add_options(parser, *OPTIONS, without=(*own, *unfit))


def run(args: argparse.Namespace) -> None:
    options = arguments.typed_options(args)
    if not options.keys() & {"device", "profile"}:
        if args.to:
            raise UsageError("films for a printer need its language; add --profile")
        options["device"] = "file"
    inks = "k" if options.pop("color", None) == "gray" else INKS
    options.pop("mirror", None)  # the whole film is flipped, with its marks
    output, to = options.pop("output", None), options.pop("to", None)
    finish = FilmOptions(**arguments.given_values(args, settings_of(FilmOptions)))
    job = film_job(make_job({"scale": "actual", **options}, title_of(args.inputs)), inks, finish)
    if job.device == "file" and not output and not to:
        output = default_path(path_of(args.inputs[0]), "-films.pdf", args.inputs)
    with feedback.progress_bar() as progress:
        result = run_job(
            job, args.inputs, output, to, progress, functools.partial(open_film_device, finish)
        )
    feedback.announce(result._replace(pages=result.pages * len(inks)))
