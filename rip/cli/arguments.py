"""The flags that several commands share, made from the definitions in `rip.options`."""

import argparse
from collections.abc import Callable, Collection, Iterable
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


def checked(parse: values.Parser[Any]) -> values.Parser[Any]:
    """A parser as an argparse `type` that keeps its own message."""

    def convert(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"cannot be {text!r}; {error}") from None

    return convert


def add_record(
    parser: argparse._ActionsContainer, record: type, keep: Callable[[str], bool] = bool
) -> None:
    """A flag for each setting of a record. Values stay text, and None where they are not given."""
    for name, option in settings_of(record).items():
        if keep(name):
            kind: dict[str, Any] = {"metavar": option.metavar}
            if option.parse is values.boolean:
                kind = {"action": argparse.BooleanOptionalAction}
            parser.add_argument(flag(name), help=option.help.replace("%", "%%"), **kind)


def given_values(args: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def add_options(
    parser: argparse.ArgumentParser, *wanted: str, without: Collection[str] = ()
) -> None:
    """Add the job options, and whole groups of them (`halftone.*`), that are named."""
    for key, record in GROUPS.items():
        names = set(settings_of(record) if f"{key}.*" in wanted else wanted) - set(without)
        add_record(parser.add_argument_group(_TITLES[key]), record, names.__contains__)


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
        "--to",
        metavar="URI",
        help="usb://, socket://host:9100, file:///dev/usb/lp0 or cups://queue",
    )


def typed_options(args: argparse.Namespace) -> dict[str, Any]:
    """The job options, device, profile and destination that are on the command line."""
    return given_values(args, (*OPTIONS, "device", "profile", "to", "output"))


def job_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those, laid over the user's saved defaults."""
    return with_saved_defaults(typed_options(args))


def printer_options(args: argparse.Namespace) -> dict[str, Any]:
    """The same, for a command that sends nothing to the printer."""
    return {name: v for name, v in job_options(args).items() if name not in ("to", "output")}
