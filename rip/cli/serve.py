"""Serve the printers of `rip printers` as driverless network printers, with a web page at /. With
--to, serve that printer too, at /ipp/print; the job options are then its defaults."""

import argparse
import contextlib
import dataclasses
import logging
import sys
from collections.abc import Iterator
from typing import Any, TypeVar

from rip.cli import arguments
from rip.options import OPTIONS
from rip.server.options import OF_ONE_JOB, Limits, ServerOptions, SharingOptions
from rip.support.checked_fields import parse_options, settings_of
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.support.system import IS_WINDOWS

T = TypeVar("T")
_RECORDS = (ServerOptions, SharingOptions, Limits)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [--to URI [--profile NAME]] [--listen ADDRESS] [options]"
    arguments.add_profile(parser)
    arguments.add_printer_uri(parser)
    server = parser.add_argument_group("server")
    arguments.add_record(server, ServerOptions)
    arguments.add_record(server, SharingOptions)
    instead = server.add_mutually_exclusive_group()
    instead.add_argument(
        "--set-password",
        action="store_true",
        help="ask for the administrator's password, or read it from standard input, and end",
    )
    instead.add_argument(
        "--systemd", action="store_true", help="print a unit that runs this command, and end"
    )
    arguments.add_record(parser.add_argument_group("limits"), Limits)
    arguments.add_options(parser, *OPTIONS, without=OF_ONE_JOB)


def run(args: argparse.Namespace) -> None:
    if args.systemd and IS_WINDOWS:
        raise UsageError("Windows has no systemd; start `rip serve` from the Task Scheduler")
    from rip.server.printer_record import PrinterRecord
    from rip.server.stored_printers import StoredPrinters, check_printer

    options, limits = _record(args, ServerOptions), _record(args, Limits)
    sharing, typed = _record(args, SharingOptions), arguments.typed_options(args)
    names_printer = bool(typed or options.name or sharing != SharingOptions())
    if not names_printer:
        options = _where_printers_are(options)
    if args.set_password:
        _set_password(options)
        return
    has_stored = bool(StoredPrinters(options.state_folder).versions())
    flags = arguments.with_saved_defaults(typed) if names_printer or not has_stored else {}
    if args.systemd and not flags.get("to") and not has_stored:
        flags["to"] = args.to = "usb://"
        logging.getLogger("rip").warning("the unit prints to usb://; add --to for another printer")
    to, own = flags.pop("to", None), None
    if names_printer and has_stored and not to:
        raise UsageError(
            "a printer's options are given, but no printer; add --to, or give them to a stored "
            "printer with `rip printers set`"
        )
    if to or names_printer:
        flags = {name: value for name, value in flags.items() if name not in OF_ONE_JOB}
        job = check_printer(flags, to)
        given: dict[str, Any] = vars(sharing) | {"description": options.name, "options": flags}
        own = PrinterRecord(uuid="", to=to, **given), job
    if args.systemd:
        from rip.server.systemd import unit_text

        title = options.name or (own[1].profile.name if own else "all that are stored")
        print(unit_text(list(_words(args, options)), title, options))
    else:
        from rip.server.run import serve

        serve(own, options, limits)


def _where_printers_are(options: ServerOptions) -> ServerOptions:
    """`rip printers` knows no port, so its folder serves for any that has none of its own."""
    usual = ServerOptions().state_folder
    if options.state or options.state_folder.exists() or not any(usual.glob("printers/*.toml")):
        return options
    return dataclasses.replace(options, state=str(usual))


def _record(args: argparse.Namespace, record: type[T]) -> T:
    settings = settings_of(record)
    return record(**parse_options(settings, arguments.given_values(args, settings)))


def _words(args: argparse.Namespace, options: ServerOptions) -> Iterator[str]:
    """The command line again, with the state folder spelled out."""
    own = arguments.given_values(args, [n for r in _RECORDS for n in settings_of(r)])
    given: dict[str, Any] = arguments.typed_options(args) | own
    given["state"] = str(options.state_folder)
    for name, value in given.items():
        if isinstance(value, bool):
            yield flag(name if value else f"no_{name}")
        elif value.startswith("-"):
            yield f"{flag(name)}={value}"
        else:
            yield from (flag(name), value)


def _set_password(options: ServerOptions) -> None:
    import getpass

    from rip.server.password import set_password
    from rip.server.spool.store import Store

    if sys.stdin.isatty():
        password = getpass.getpass("New password (none removes it): ")
        if password != getpass.getpass("Again: "):
            raise UsageError("the two passwords differ; try again")
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    with contextlib.closing(Store(options.state_folder)) as store:
        set_password(store, password)
    done = "set" if password else "removed"
    logging.getLogger("rip").info("the password is %s in %s", done, options.state_folder)
