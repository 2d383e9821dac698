"""Keep the printers that `rip serve` serves, each at /ipp/print/NAME. A server that is running
follows at once."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rip.cli import arguments
from rip.jobs.registry import all_drivers
from rip.options import OPTIONS
from rip.server.options import OF_ONE_JOB, ServerOptions, SharingOptions
from rip.support.checked_fields import settings_of
from rip.support.errors import RipError, UsageError, choose_from, one_line
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.server.printer_record import PrinterRecord
    from rip.server.stored_printers import StoredPrinters

_OWN = ("description", *settings_of(SharingOptions))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", dest="action", metavar="ACTION", required=True)
    helps = {
        "add": "store a printer; the job options are its defaults",
        "list": "show the stored printers",
        "set": "change what is given, and keep the rest",
        "remove": "remove a printer, and cancel its jobs",
    }
    for action, help in helps.items():
        command = actions.add_parser(action, help=help, description=f"{help.capitalize()}.")
        command.add_argument("--state", metavar="DIR", help="the folder of `rip serve --state`")
        if action == "list":
            command.add_argument("--json", action="store_true", help="for programs to read")
        else:
            command.add_argument("name", metavar="NAME", help="such as front-desk")
        if action == "set":
            command.add_argument(
                "--unset", metavar="A,B", help="forget these, as in media,raw-port"
            )
        if action in ("add", "set"):
            command.usage = "%(prog)s NAME [--profile NAME] [--to URI] [options]"
            arguments.add_profile(command)
            arguments.add_printer_uri(command)
            command.add_argument(
                "--description", metavar="TEXT", help="in print dialogs (default: its name)"
            )
            arguments.add_record(command, SharingOptions)
            arguments.add_options(command, *OPTIONS, without=OF_ONE_JOB)


def run(args: argparse.Namespace) -> None:
    from rip.server.stored_printers import StoredPrinters

    state = ServerOptions(state=args.state).state_folder
    stored = StoredPrinters(state)
    if args.action == "list":
        _list(stored, args.json)
    elif args.action == "remove":
        _remove(stored, args.name, state)
    else:
        given = arguments.typed_options(args) | arguments.given_values(args, _OWN)
        is_new = args.action == "add"
        print(_line(stored.add(args.name, given) if is_new else _set(stored, args, given)))


def _set(
    stored: "StoredPrinters", args: argparse.Namespace, given: dict[str, Any]
) -> "PrinterRecord":
    old = stored.load(args.name)
    if not (given := dict.fromkeys(_unset(args.unset or "", old)) | given):
        raise UsageError("there is nothing to change; see `rip printers set --help`")
    try:
        return stored.change(args.name, given)
    except UsageError as error:
        if error.option not in old.options.keys() - given.keys() - {"profile"}:
            raise
        cause, word = str(error).partition("; ")[0], str(error.option).replace("_", "-")
        raise UsageError(f"{cause}; it is stored, so change it, or add --unset {word}") from None


def _unset(text: str, record: "PrinterRecord") -> list[str]:
    names = [word.strip().lstrip("-").replace("-", "_") for word in text.split(",") if word]
    for name in names:
        is_known = name in (*OPTIONS, *_OWN, *record.options, "device")
        if not (is_known or any(name in driver.settings for driver in all_drivers())):
            word, *choices = (key.replace("_", "-") for key in (name, *record.options, *_OWN))
            raise UsageError(f"--unset cannot be {word!r}; {choose_from(word, choices)}")
    return names


def _remove(stored: "StoredPrinters", name: str, state: Path) -> None:
    from rip.server.spool.store import waiting_jobs

    try:
        count = waiting_jobs(state, stored.load(name).uuid)
    except RipError:  # a damaged one can be removed too
        count = 0
    stored.remove(name)
    jobs = "its waiting job is" if count == 1 else f"its {count} waiting jobs are"
    print(one_line(f"{name} is removed" + f", and {jobs} cancelled" * bool(count)))


def _list(stored: "StoredPrinters", as_json: bool) -> None:
    records, faults = [], []
    for name in stored.versions():
        try:
            records.append(stored.load(name))
        except RipError as error:
            faults.append(error)
    records.sort(key=lambda record: record.added)
    if as_json:
        import json

        listed = [{**vars(r), "profile": r.options.get("profile")} for r in records]
        print(json.dumps(listed, indent=2, default=str))
    elif records or faults:
        width = max((len(record.name) for record in records), default=0)
        sys.stdout.writelines(f"{_line(record, width)}\n" for record in records)
    else:
        print(f"No printer is stored in {stored.folder.parent}.")
    if faults:
        raise faults[0]


def _line(record: "PrinterRecord", width: int = 0) -> str:
    """Its name, and then its settings as flags."""
    import shlex

    own = {name: getattr(record, name) for name in _OWN}
    words = [
        flag(name, value if isinstance(value, bool) else shlex.quote(str(value)))
        for name, value in ({"to": record.to} | record.options | own).items()
        if value not in (None, "")
    ]
    saved = " ".join(f"{name}={value}" for name, value in record.defaults.items())
    words += [f"(saved on the web page: {saved})"] * bool(saved)
    return one_line(f"{record.name:{width}}  {' '.join(words)}")
