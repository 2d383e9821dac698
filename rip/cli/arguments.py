"""The flags that several commands share, made from the definitions in `rip.options`."""

import argparse
from collections.abc import Collection
from typing import Any

from rip import values
from rip.options import GROUPS, OPTIONS, flag
from rip.records import settings_of
from rip.saved import with_saved_defaults

_TITLES = {
    "printer": "printer",
    "page": "page",
    "order": "pages and copies",
    "source": "reading",
    "halftone": "halftone",
    "tone": "tone",
    "color": "colour",
}


def add_options(
    parser: argparse.ArgumentParser, *wanted: str, without: Collection[str] = ()
) -> None:
    """Add the options, and whole groups of options (`halftone.*`), that are named."""
    for key, record in GROUPS.items():
        group = parser.add_argument_group(_TITLES[key])
        for name, option in settings_of(record).items():
            if (name in wanted or f"{key}.*" in wanted) and name not in without:
                kind: dict[str, Any] = {"metavar": option.metavar}
                if option.parse is values.boolean:
                    kind = {"action": argparse.BooleanOptionalAction}
                group.add_argument(flag(name), help=option.help.replace("%", "%%"), **kind)


def add_profile(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--device", help="pcl, escp, ps or file (default: the profile's, or pcl)")
    parser.add_argument("--profile", help="a name from `rip profiles`, or a TOML file")


def add_destination(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="a file, or - for standard output. With --device file it ends in .pbm, .png, .tif or"
        " .pdf, and {page} and {ink} are filled in",
    )
    add_printer_uri(parser)


def add_printer_uri(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--to", metavar="URI", help="usb://, socket://host:9100, file:///dev/usb/lp0 or cups://queue"
    )


def typed_options(args: argparse.Namespace) -> dict[str, Any]:
    """The job options, device, profile and destination that are on the command line."""
    names = (*OPTIONS, "device", "profile", "to", "output")
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def job_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those, laid over the user's saved defaults."""
    return with_saved_defaults(typed_options(args))


def printer_options(args: argparse.Namespace) -> dict[str, Any]:
    """The same, for a command that sends nothing to the printer."""
    return {name: v for name, v in job_options(args).items() if name not in ("to", "output")}
