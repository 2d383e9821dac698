"""Send a finished job to a printer, byte for byte."""

import argparse
import os
import sys

from rip.cli import arguments
from rip.jobs.saved_defaults import load_saved
from rip.support.errors import RipError, UsageError
from rip.transport import EXAMPLES, open_transport

_CHUNK_BYTES = 1 << 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB", help="a file, or - for standard input")
    arguments.add_printer_uri(parser)


def run(args: argparse.Namespace) -> None:
    if not (uri := args.to or load_saved().get("to")):
        raise UsageError(f"no destination is given or saved; add --to with {EXAMPLES}")
    transport = open_transport(uri, os.path.basename(args.job), as_is=True)
    try:
        job = sys.stdin.buffer if args.job == "-" else open(args.job, "rb")  # noqa: SIM115
    except OSError as error:
        raise RipError(f"cannot read {args.job}: {error.strerror}; check the path") from None
    with job:
        if not (chunk := job.read(_CHUNK_BYTES)):
            raise RipError(f"{args.job} is empty; make the job with `rip print`")
        if chunk.startswith((b"\x89PNG", b"\xff\xd8\xff")):  # it would come out as reams of signs
            raise UsageError(f"{args.job} is a picture, not a printer's job; use `rip print`")
        with transport as printer:
            while chunk:
                printer.write(chunk)
                chunk = job.read(_CHUNK_BYTES)
