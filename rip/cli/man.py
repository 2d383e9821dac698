"""Write the manual page of all commands. Read it with `rip man | man -l -`, or save it as
~/.local/share/man/man1/rip.1."""

import argparse
import re

from rip.cli import make_parser
from rip.support.version import VERSION

_SECTIONS = {
    "exit status": {
        "0": "Done.",
        "1": "Failed.",
        "2": "A wrong option, or one that the printer lacks.",
        "130": "Interrupted.",
    },
    "environment": {
        "RIP_CONFIG_DIR": "The folder of saved defaults, profiles and calibrations.",
        "RIP_CACHE_DIR": "The cache of compiled code, screens, curves and colour tables.",
        "PAPERSIZE": "The paper for pages that name none, such as a4 or letter.",
        "RIP_DEBUG": "If set, an internal error shows its traceback.",
    },
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(args: argparse.Namespace) -> None:
    from argparse_manpage.manpage import Manpage

    page = Manpage(make_parser(), format="single-commands-section")
    page.source, page.manual = f"rip {VERSION}", "User Commands"
    page.description = "print pictures, PDFs and text with true halftone screens"
    for heading, items in _SECTIONS.items():
        entries = (f".TP\n.B {name}\n{text}" for name, text in items.items())
        page.add_section(heading, "=", "\n".join(entries))
    # A line of help that starts with ".png" would be taken for a request, and lost.
    print(re.sub(r"(?m)^(?='|\.(?![A-Z]{1,2}\b|br\b))", r"\\&", str(page)), end="")
