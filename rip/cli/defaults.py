"""Save a printer, a destination and options, so that `rip print FILE` is enough. They apply unless
a command names another profile or device. Without options, show what is saved."""

import argparse
import os

from rip.cli import arguments
from rip.jobs import saved_defaults
from rip.options import FILE_OPTIONS, OPTIONS
from rip.pipeline.job_setup import make_job
from rip.support.errors import one_line
from rip.support.spelling import flag
from rip.transport.printer import Printer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [--clear] [--profile NAME] [--to URI] [options]"
    parser.add_argument("--clear", action="store_true", help="forget all that is saved first")
    arguments.add_profile(parser)
    arguments.add_printer_uri(parser)
    arguments.add_options(parser, *OPTIONS, without=("password", "pages", "page_set", "title"))


def run(args: argparse.Namespace) -> None:
    typed = arguments.typed_options(args)
    for name in typed.keys() & {*FILE_OPTIONS, "profile"}:
        if os.path.isfile(typed[name]):
            typed[name] = os.path.abspath(typed[name])
    settings = {} if args.clear else saved_defaults.load_saved()
    if typed or args.clear:
        if typed.keys() & {"device", "profile"}:  # they are chosen together
            settings = {k: v for k, v in settings.items() if k not in ("device", "profile")}
        settings |= typed
        make_job({name: v for name, v in settings.items() if name != "to"}, to=settings.get("to"))
        if "to" in settings:
            Printer(settings["to"])
        saved_defaults.save(settings)
    for name, value in settings.items():
        print(one_line(f"{flag(name)} {value}"))
    print(f"(in {saved_defaults.settings_file()})" if settings else "Nothing is saved.")
