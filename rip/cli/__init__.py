"""The `rip` command. Each subcommand is a module here, with `add_arguments` and `run`."""

import argparse
import importlib
import logging
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from rip.cli.parser import Parser
from rip.options.remedies import explain
from rip.support import process, system
from rip.support.errors import UsageError
from rip.support.version import VERSION

COMMANDS = {
    "print": "print pictures, PDFs, SVG, PostScript, CUPS raster or text",
    "inspect": "say what will matter in a file before it is printed",
    "serve": "be a driverless network printer, or several",
    "printers": "add, list, change and remove the printers of rip serve",
    "preview": "show a printer's job as it will look on paper",
    "send": "send a finished job to a printer",
    "status": "ask a printer how it is",
    "profiles": "list the printer profiles, or show one",
    "devices": "list attached USB printers and the profiles that fit",
    "defaults": "save the printer and options that you usually use",
    "cups": "make a PPD, or install or remove a CUPS queue",
    "screen": "show the rulings and angles that a spot screen achieves",
    "compare": "make a contact sheet of halftone methods",
    "dither": "halftone a picture into another picture",
    "testpage": "print wedges, rulers, fine lines and screen samples",
    "calibrate": "print a wedge, then measure it to correct tone and placement",
    "films": "make a screened separation for each ink, with marks",
    "completion": "write a completion script for bash, zsh or fish",
    "man": "write the manual page",
}
_PREFIXES = {logging.INFO: "rip: ", logging.WARNING: "rip: warning: ", logging.ERROR: "rip: "}


def make_parser(only: str | None = None, with_flags: bool = True) -> argparse.ArgumentParser:
    """Of all commands, or `only` one. Without flags, no command's module is imported."""
    parser = Parser("rip", description="A printer RIP with true halftone screens.")
    parser.add_argument("--version", action="version", version=f"rip {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in [only] if only else COMMANDS:
        command = commands.add_parser(name, help=COMMANDS[name])
        if with_flags:
            module = importlib.import_module(f"rip.cli.{name}")
            command.description = (module.__doc__ or "").replace("`", "")
            command.set_defaults(run=module.run)
            module.add_arguments(command)
    if with_flags and not only:
        parser.add_late_flags()
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    chosen = argv[0] if argv[0] in COMMANDS else None
    args = make_parser(chosen, with_flags=bool(chosen)).parse_args(argv)
    if "inputs" in args:
        args.inputs = [file for word in args.inputs for file in system.files_named_by(word)]
    return args


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command; return 0 when done, 1 when it failed, 2 for wrong usage."""
    with process.messages(_PREFIXES) as log:
        try:
            args = parse((sys.argv[1:] if argv is None else argv) or ["--help"])
            args.run(args)
            if sys.stdout:
                sys.stdout.flush()
        except SystemExit:  # after --help or --version
            pass
        except KeyboardInterrupt:
            log.error("interrupted; no file was changed")
            return 130
        except Exception as error:
            log.error("%s", explain(error))
            return 2 if isinstance(error, UsageError) else 1
    return 0


def run() -> NoReturn:
    for number in set(system.STOP_SIGNALS) - {signal.SIGINT}:  # so that nothing is left half done
        signal.signal(number, signal.default_int_handler)
    process.run_process(main)
