"""Ask a printer how it is: whether it can print, why not, and what supplies it has left."""

import argparse
import json
from typing import Any

from rip.api import printer_status
from rip.cli.destination import add_destination, destination
from rip.model.status import Status, plain_words
from rip.support.errors import one_line
from rip.transport import is_ipp

_STATES = {
    "idle": "The printer is ready.",
    "processing": "The printer is busy.",
    "stopped": "The printer is stopped.",
    "unknown": "The printer does not say how it is.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_destination(parser)
    parser.add_argument("--json", action="store_true", help="write it as JSON, for a program")


def _as_data(status: Status) -> dict[str, Any]:
    return status._asdict() | {
        "supplies": [supply._asdict() for supply in status.supplies],
        "media": status.media._asdict() if status.media else None,
    }


def _in_words(status: Status) -> list[str]:
    lines = [_STATES[status.state]]
    lines += ["It {}; {}.".format(*plain_words(reason)) for reason in status.reasons]
    lines += [f'It says "{status.message}".'] if status.message else []
    lines += [f"It is loaded with {status.media}."] if status.media else []
    for name, kind, percent in status.supplies:
        share = f"{percent} % {'of its room ' * kind.startswith('waste')}left"
        lines.append(f"{name}: {'level unknown' if percent is None else share}")
    return lines


def run(args: argparse.Namespace) -> None:
    uri, profile = destination(args)
    status = printer_status(uri, profile=profile)
    if args.json:
        print(json.dumps(_as_data(status), indent=2))
        return
    print("\n".join(map(one_line, _in_words(status))))
    if status.state == "unknown" and not (profile or is_ipp(uri)):
        print("With --profile, it can be asked in its own language.")
