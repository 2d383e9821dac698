"""The printer that a command talks to, where it makes no job."""

import argparse

from rip.cli import arguments
from rip.jobs.registry import find_driver
from rip.jobs.saved_defaults import load_saved
from rip.support.errors import UsageError
from rip.transport import EXAMPLES


def add_destination(parser: argparse.ArgumentParser) -> None:
    arguments.add_printer_uri(parser)
    parser.add_argument(
        "--profile", help="says how the printer can be asked (default: saved, or by its ID)"
    )


def destination(args: argparse.Namespace) -> tuple[str, str | None]:
    """The URI and the profile. A saved profile is not tried on another printer."""
    saved = load_saved()
    if not (uri := args.to or saved.get("to")):
        raise UsageError(f"no destination is given or saved; add --to with {EXAMPLES}")
    if args.profile or saved.get("to", uri).partition("?")[0] != uri.partition("?")[0]:
        return uri, args.profile
    of_device = find_driver(saved["device"]).profile if "device" in saved else None
    return uri, saved.get("profile") or of_device
