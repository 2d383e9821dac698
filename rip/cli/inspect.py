"""Say what will matter in a file before it is printed: its page sizes, its inks, fonts that are
missing, and the lowest resolution among its pictures."""

import argparse

from rip.cli import arguments
from rip.support.errors import one_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="a file, or - for standard input"
    )
    arguments.add_options(parser, "password")


def run(args: argparse.Namespace) -> None:
    from rip.tools.inspection import inspect

    for number, source in enumerate(args.inputs):
        findings = inspect(source, args.password)
        print("\n" * bool(number) + one_line(source))
        for heading, lines in findings.items():
            for place, line in enumerate(lines):
                print(f"  {'' if place else heading + ':':15}{one_line(line)}")
