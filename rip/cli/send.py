"""Send a finished job to a printer, byte for byte. With a profile, the printer is asked how it
is before and after."""

import argparse

from rip.api import send_job
from rip.cli.destination import add_destination, destination


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB", help="a file, or - for standard input")
    add_destination(parser)


def run(args: argparse.Namespace) -> None:
    uri, profile = destination(args)
    send_job(args.job, uri, profile=profile)
