"""Write a script that completes rip's commands, flags and values. For bash, save it as
~/.local/share/bash-completion/completions/rip; for zsh, as _rip in a folder of $fpath; for fish, as
~/.config/fish/completions/rip.fish."""

import argparse
import contextlib
import re
from collections.abc import Iterator

from rip.cli import make_parser
from rip.jobs import plug_ins
from rip.jobs.profile import load_profile, profile_files
from rip.model.halftone_methods import METHODS
from rip.model.media import NAMED
from rip.model.spot_functions import SHAPES
from rip.options import FILE_OPTIONS, OPTIONS
from rip.support.errors import RipError

_FILE_WORDS = r"FILE|INPUT|JOB|PATH|SCAN"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish"), help="the shell to write it for")


def _actions(parser: argparse.ArgumentParser) -> Iterator[argparse.Action]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from _actions(command)
        elif action.nargs != 0 and not action.choices:
            yield action


def _known_values() -> dict[str, list[str]]:
    profiles, devices = plug_ins.profile_files() | profile_files(), set(plug_ins.names())
    for path in profiles.values():
        with contextlib.suppress(RipError):
            devices.add(load_profile(path).device)
    values = {name: list(getattr(option.parse, "names", ())) for name, option in OPTIONS.items()}
    return values | {
        "device": sorted(devices),
        "profile": list(profiles),
        "halftone": list(METHODS),
        "media": list(NAMED),
        "scale": ["auto", "fit", "fill", "actual", "pixel"],
        "spot": list(SHAPES),
    }


def run(args: argparse.Namespace) -> None:
    import shtab

    parser, values = make_parser(), _known_values()
    for action in _actions(parser):
        metavar = str(action.metavar or "")
        if known := values.get("profile" if metavar == "PROFILE" else action.dest):
            # A user's profile may have any name, and the script must stay a script.
            action.choices = [value for value in known if re.fullmatch(r"[\w.-]+", value)]
        elif listed := re.fullmatch(r"\{([\w,-]+)\}", metavar):
            action.choices = listed[1].split(",")
        elif action.dest in FILE_OPTIONS or re.match(_FILE_WORDS, metavar):
            action.complete = shtab.FILE  # type: ignore[attr-defined]
    print(shtab.complete(parser, args.shell))
