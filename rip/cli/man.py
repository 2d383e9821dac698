"""Write the manual page of all commands. Read it with `rip man | man -l -`, or save it as
~/.local/share/man/man1/rip.1."""

import argparse
import re
from collections.abc import Iterator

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
        "RIP_DISCOVERY": "If off, nothing searches the network for printers.",
        "RIP_DEBUG": "If set, an internal error shows its traceback.",
    },
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(args: argparse.Namespace) -> None:
    print("\n".join(_page(make_parser())))


def _page(parser: argparse.ArgumentParser) -> Iterator[str]:
    yield f'.TH RIP 1 "" "rip {VERSION}" "User Commands"'
    yield from (".SH NAME", r"rip \- print pictures, PDFs and text with true halftone screens")
    yield from (".SH SYNOPSIS", _usage(parser), ".SH DESCRIPTION", _roff(parser.description))
    yield ".SH COMMANDS"
    yield from _commands(parser)
    for heading, items in _SECTIONS.items():
        yield f".SH {heading.upper()}"
        yield from (f".TP\n.B {name}\n{_roff(text)}" for name, text in items.items())


def _commands(parser: argparse.ArgumentParser) -> Iterator[str]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            summaries = {choice.dest: choice.help for choice in action._choices_actions}
            for name, command in action.choices.items():
                yield from (f".SS {command.prog}", _usage(command))
                yield from (".PP", _roff(command.description or summaries.get(name)))
                yield from _arguments(command)
                yield from _commands(command)


def _arguments(command: argparse.ArgumentParser) -> Iterator[str]:
    formatter = command._get_formatter()
    unlisted = (argparse._HelpAction, argparse._SubParsersAction)
    for group in command._action_groups:
        actions = (x for x in group._group_actions if not isinstance(x, unlisted))
        if shown := [action for action in actions if action.help != argparse.SUPPRESS]:
            yield from (".PP", f"{_roff(group.title)}:", ".RS")
            for action in shown:
                words = _roff(formatter._format_action_invocation(action))
                text = formatter._expand_help(action) if action.help else ""
                yield from (".TP", rf"\fB{words}\fR", _roff(text))
            yield ".RE"


def _usage(parser: argparse.ArgumentParser) -> str:
    return _roff(parser.format_usage()).replace("usage: ", "", 1)


def _roff(text: str | None) -> str:
    """As one line, which is never taken for a request. Newer Pythons colour their help."""
    plain = " ".join(re.sub(r"\x1b\[[\d;]*m", "", text or "").split())
    return r"\&" + plain.replace("\\", r"\e").replace("-", r"\-")
