"""Be a driverless network printer at /ipp/print, with a web page at /. The job options are the
defaults, for what a client does not choose."""

import argparse
import contextlib
import logging
import sys
from collections.abc import Iterator
from typing import Any, TypeVar

from rip.cli import arguments
from rip.options import OPTIONS
from rip.server.options import Limits, ServerOptions
from rip.support.checked_fields import parse_options, settings_of
from rip.support.errors import UsageError
from rip.support.spelling import flag

T = TypeVar("T")
_OF_ONE_JOB = ("title", "password", "pages", "only_sides")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s --to URI [--profile NAME] [--listen ADDRESS] [options]"
    arguments.add_profile(parser)
    arguments.add_printer_uri(parser)
    server = parser.add_argument_group("server")
    arguments.add_record(server, ServerOptions)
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
    arguments.add_options(parser, *OPTIONS, without=_OF_ONE_JOB)


def run(args: argparse.Namespace) -> None:
    if sys.platform == "win32":
        raise UsageError("`rip serve` needs Linux or another Unix; run it there, or under WSL")
    options, limits = _record(args, ServerOptions), _record(args, Limits)
    if args.set_password:
        _set_password(options)
        return
    from rip.server.startup import check_printer

    flags = arguments.with_saved_defaults(arguments.typed_options(args))
    if args.systemd and not flags.get("to"):
        flags["to"] = args.to = "usb://"
        logging.getLogger("rip").warning("the unit prints to usb://; add --to for another printer")
    flags = {name: value for name, value in flags.items() if name not in _OF_ONE_JOB}
    job, to = check_printer(flags, flags.pop("to", None))
    if args.systemd:
        from rip.server.systemd import unit_text

        print(unit_text(list(_words(args, options)), options.name or job.profile.name))
    else:
        from rip.server.run import serve

        serve(job, flags, to, options, limits)


def _record(args: argparse.Namespace, record: type[T]) -> T:
    settings = settings_of(record)
    return record(**parse_options(settings, arguments.given_values(args, settings)))


def _words(args: argparse.Namespace, options: ServerOptions) -> Iterator[str]:
    """The command line again, with the state folder spelled out."""
    own = arguments.given_values(args, [*settings_of(ServerOptions), *settings_of(Limits)])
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
