"""The flags that several commands share, made from the definitions in `rip.options`."""

import argparse
import os
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any

from rip import transport
from rip.cli.parser import Parser
from rip.jobs import registry
from rip.jobs.driver import Driver
from rip.jobs.profile import load_profile
from rip.jobs.saved_defaults import load_saved
from rip.options import GROUPS, OPTIONS
from rip.pipeline.output_suffix import with_implied_device
from rip.support import parsers
from rip.support.checked_fields import Setting, settings_of
from rip.support.spelling import flag

_PRINTER_KEYS = {"device", "profile"}
_TITLES = {
    "printer": "printer",
    "page": "page",
    "order": "pages and copies",
    "source": "reading",
    "halftone": "halftone",
    "tone": "tone",
    "line_art": "text and rules",
    "color": "colour",
    "inks": "inks",
}


def checked(parse: parsers.Parser[Any]) -> parsers.Parser[Any]:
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
            _add_flag(parser, name, option)


def _add_flag(parser: argparse._ActionsContainer, name: str, option: Setting) -> None:
    kind: dict[str, Any] = {"metavar": option.metavar}
    if option.parse is parsers.boolean:
        kind = {"action": argparse.BooleanOptionalAction}
    elif option.metavar and option.metavar.startswith("["):  # the value may be left out
        kind = {"nargs": "?", "const": "on", "metavar": option.metavar.strip("[]")}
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
    if {"printer.*", "tray"} & set(wanted):
        group = parser.add_argument_group("options of some devices")
        ours = partial(_add_driver_flags, parser, group, registry.built_in_drivers, without)
        every = partial(_add_driver_flags, parser, group, registry.all_drivers, without)
        if isinstance(parser, Parser):
            parser.late_flags += [ours, every]
        else:
            every()


def _add_driver_flags(
    parser: argparse.ArgumentParser,
    group: argparse._ActionsContainer,
    drivers: Callable[[], Iterable[Driver]],
    without: Collection[str],
) -> None:
    having: dict[str, dict[str, Setting]] = {}
    for driver in drivers():
        for name, setting in driver.settings.items():
            having.setdefault(name, {})[driver.name] = setting
    for name, settings in having.items():
        if name not in without and flag(name) not in parser._option_string_actions:
            _add_flag(group, name, _shared(settings))
    parser.set_defaults(driver_flags=tuple(having))


def _shared(settings: dict[str, Setting]) -> Setting:
    """One flag for the options of several devices, whose help gives each one's range."""
    metavars = {setting.metavar for setting in settings.values()}
    devices: dict[str, list[str]] = {}
    for device, setting in settings.items():
        values = f" {setting.metavar}" if len(metavars) > 1 and setting.metavar else ""
        devices.setdefault(setting.help, []).append(device + values)
    help = "; ".join(f"{', '.join(names)}: {words}" for words, names in devices.items())
    first = next(iter(settings.values()))
    return Setting(first.parse, help, first.metavar if len(metavars) == 1 else None)


def add_profile(parser: argparse.ArgumentParser) -> None:
    devices = ", ".join(registry.built_in_names())
    parser.add_argument(
        "--device", help=f"{devices} (default: the profile's, or else the printer's)"
    )
    parser.add_argument("--profile", help="a name from `rip profiles`, or a TOML file")


def add_destination(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="a file, or - for standard output. With no printer chosen, a language's suffix, .pdf,"
        " .png, .tif, .pbm or .ps picks the format. The file device fills in {page} and {ink}",
    )
    add_printer_uri(parser)


def add_printer_uri(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--to", metavar="URI", help=transport.EXAMPLES)


def typed_options(args: argparse.Namespace) -> dict[str, Any]:
    """The job options, device, profile and destination that are on the command line."""
    of_drivers = getattr(args, "driver_flags", ())
    return given_values(args, (*OPTIONS, *of_drivers, "device", "profile", "to", "output"))


def with_saved_defaults(typed: dict[str, Any]) -> dict[str, Any]:
    """Saved defaults describe one printer, so they apply only while no other is asked for."""
    if not (saved := load_saved()):
        return typed
    # An IPP printer describes itself, and a saved profile is another printer's.
    to = typed.get("to", "")
    asks_printer = transport.is_ipp(to) and to != saved.get("to")
    if asks_printer and saved.keys() & _PRINTER_KEYS and not typed.keys() & _PRINTER_KEYS:
        return typed
    usual = (
        saved.get("profile")
        or registry.find_driver(saved.get("device") or registry.default_device()).profile
    )
    if "profile" in typed:
        if os.path.abspath(typed["profile"]) != os.path.abspath(usual):
            return typed
    elif "device" in typed and typed["device"] != (
        saved.get("device") or load_profile(usual).device
    ):
        return typed
    if "output" in typed or typed.get("device") == "file":
        saved.pop("to", None)
    return saved | typed


def job_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those, laid over the user's saved defaults. The output's suffix may choose the device."""
    options = with_saved_defaults(typed_options(args))
    return with_implied_device(options, options.get("output"))


def printer_options(args: argparse.Namespace) -> dict[str, Any]:
    """The same, for a command that sends nothing to the printer."""
    options = with_saved_defaults(typed_options(args))
    return {name: value for name, value in options.items() if name not in ("to", "output")}
