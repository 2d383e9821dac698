"""Use rip as a CUPS driver."""

import argparse
import sys

from rip.cli import arguments
from rip.cups import install
from rip.cups.ppd import write_ppd
from rip.jobs.attributes.names import FILTER
from rip.pipeline.job_setup import make_job

# Not the rest of a page's layout: CUPS does that to a PDF before rip sees it.
_QUEUE_OPTIONS = (
    "media", "crop", "printer.*", "source.*", "halftone.*", "tone.*", "line_art.*", "color.*"
)  # fmt: skip
_NOT_FOR_A_QUEUE = ("title", "password", "tone")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", dest="action", metavar="ACTION", required=True)

    def action(name: str, help: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=help, description=help)

    ppd = action("ppd", "write a profile's PPD to standard output")
    ppd.add_argument(
        "--filter", metavar="PATH", help="the filter to name (default: the installed one)"
    )
    add = action("install", "install the filter, warm its caches and create a queue; needs root")
    add.add_argument("queue", metavar="QUEUE", help="the name to print to")
    add.add_argument(
        "--to",
        metavar="URI",
        required=True,
        help="usb://, socket://host:9100, or any from `lpinfo -v`",
    )
    add.add_argument("--user", default="lp", help="whom CUPS runs filters as (default: lp)")
    for command in (ppd, add):
        command.add_argument(
            "--profile", required=True, help="a name from `rip profiles`, or a TOML file"
        )
        command.add_argument(
            "--tone", metavar="FILE", help="a calibration to build in (default: the saved one)"
        )
        arguments.add_options(command, *_QUEUE_OPTIONS, without=_NOT_FOR_A_QUEUE)
    remove = action("uninstall", "remove a queue, and with the last one the filter and its caches")
    remove.add_argument("queue", nargs="?", metavar="QUEUE", help="default: all of rip's queues")


def run(args: argparse.Namespace) -> None:
    if args.action == "uninstall":
        print(f"Removed: {', '.join(install.uninstall(args.queue)) or 'no queue'}")
        return
    typed = {name: v for name, v in arguments.typed_options(args).items() if name != "to"}
    job = make_job(typed)
    if args.action == "ppd":
        sys.stdout.write(write_ppd(job, args.filter or install.filter_for_ppd(), typed))
    else:
        install.install(args.queue, write_ppd(job, FILTER, typed), args.to, args.user)
        print(f"Print with: lp -d {args.queue} FILE")
