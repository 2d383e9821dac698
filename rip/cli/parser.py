"""argparse, with errors of one line that suggest what was meant."""

import argparse
import os
import re
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

from rip.support.errors import UsageError, nearest


class _WholeNames(argparse.HelpFormatter):
    """Never breaks a line within a name such as floyd-steinberg."""

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(" ".join(text.split()), width, break_on_hyphens=False)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        return "\n".join(indent + line for line in self._split_lines(text, width - len(indent)))


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, **settings: Any) -> None:
        # Without abbreviations, a new flag cannot break a script.
        super().__init__(prog, allow_abbrev=False, formatter_class=_WholeNames, **settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # `-1mm,0mm` is a value too
        self._words: list[str] = []
        # Each adds flags that are slow to find, and is called only if a command may need them.
        self.late_flags: list[Callable[[], None]] = []
        self.in_help: tuple[str, ...] = ()  # if not all options; the manual page has the rest

    def print_help(self, file: Any = None) -> None:
        for action in self._actions:
            if self.in_help and action.dest not in self.in_help:
                action.help = argparse.SUPPRESS
        super().print_help(file)

    def add_late_flags(self) -> None:
        while self.late_flags:
            self.late_flags.pop()()
        for action in self._actions:
            if isinstance(action, argparse._SubParsersAction):
                for command in action.choices.values():
                    command.add_late_flags()

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """argparse would hand what is left over up to `rip` itself, whose help has no flags."""
        self._words = list(args or ())
        if {"-h", "--help"} & set(self._words) and not self._subparsers:
            self.add_late_flags()
        while self.late_flags and self._unknown_flag():
            self.late_flags.pop(0)()
        namespace, left = super().parse_known_args(args, namespace)
        if left:
            self.error(f"{left[0]} is not expected here")
        return namespace, left

    def error(self, message: str) -> NoReturn:
        # An unknown flag is the likely cause of whatever else argparse has found.
        if flag := self._unknown_flag():
            message = f"{flag} is not known{self._suggestion(flag, self._option_string_actions)}"
        self._fail(message)

    def _fail(self, message: str) -> NoReturn:
        joint = " see" if message.endswith("?") else "; see"
        raise UsageError(f"{message}{joint} `{self.prog} --help`")

    def _unknown_flag(self) -> str | None:
        known = self._option_string_actions
        for word in self._words:
            if word == "--" or (self._subparsers and not word.startswith("-")):
                break
            flag = word.partition("=")[0]
            is_flag = flag.startswith("-") and flag.lstrip("-")[:1].isalpha() and " " not in flag
            if is_flag and flag not in known and flag[:2] not in known:
                return flag
        return None

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if isinstance(action, argparse._SubParsersAction) and value not in action.choices:
            if flag := self._unknown_flag():
                self._fail(f"{flag} stands before the command; put it after")
            hint = self._suggestion(value, action.choices)
            if "print" in action.choices and os.path.isfile(value):
                hint = f"; did you mean `rip print {value}`?"
            self._fail(f"there is no command {value!r}{hint}")
        super()._check_value(action, value)

    @staticmethod
    def _suggestion(wrong: str, names: Iterable[str]) -> str:
        bare = {name.lstrip("-"): name for name in names}
        word = wrong.lstrip("-").lower().replace("_", "-")
        longer = [name for name in bare if len(word) > 2 and name.startswith(word)]
        close = min(longer, key=len) if longer else nearest(word, bare, cutoff=0.65)
        return f"; did you mean {bare[close]}?" if close else ""
