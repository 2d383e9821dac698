"""List the USB printers, each with its URI, IEEE 1284 ID and the profile that fits, Windows'
queues, the serial ports, and the printers that a DNS-SD search finds on the network. Given an IPP
printer's URI, ask it what it can do."""

import argparse

from rip.jobs.catalog import profile_for, why_no_profile
from rip.jobs.profile import load_profile, standalone_text
from rip.model.device_id import parse_device_id
from rip.support.errors import RipError, UsageError, one_line
from rip.support.log import log
from rip.tools.listing import PrinterInfo, search_printers
from rip.transport import is_ipp
from rip.transport.address import masked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "uri", nargs="?", metavar="URI", help="ipp://host/ipp/print: write its profile as TOML"
    )
    parser.add_argument(
        "--id", metavar="'MFG:...;MDL:...;CMD:...;'", help="name the profile for an IEEE 1284 ID"
    )
    parser.add_argument("--no-network", action="store_true", help="do not search the network")


def _show_profile_for(text: str) -> None:
    if not (device_id := parse_device_id(text)):
        raise RipError(f"{text!r} is no IEEE 1284 ID; give one such as 'MFG:EPSON;MDL:FX-890;'")
    if not (name := profile_for(device_id)):
        raise RipError(why_no_profile(device_id))
    print(one_line(f"{name}  {load_profile(name).description}".strip()))


def _show(printer: PrinterInfo) -> None:
    unfit = printer.device_id and not printer.profile and not is_ipp(printer.uri)
    facts = {
        "IEEE 1284 ID": printer.device_id,
        "profile": f"none; {printer.note}" if unfit else printer.profile,
        "name": printer.description,
        "about": "" if unfit else printer.note,
    }
    lines = [printer.uri, *(f"  {key}: {text}" for key, text in facts.items() if text)]
    print(*map(one_line, lines), sep="\n")


def _show_all(network: bool) -> None:
    found, failures = search_printers(network)
    if not found and (of_usb := failures.pop("usb", None)):
        raise of_usb
    for failure in failures.values():
        log.warning("%s", failure)
    if "usb" not in failures and all(printer.uri.startswith("serial:") for printer in found):
        print(
            "No USB printer is attached. "
            "A network printer is --to ipp://HOST/ipp/print or socket://HOST:9100."
        )
    for printer in found:
        _show(printer)


def _show_asked(uri: str) -> None:
    from rip.pipeline.job_setup import make_job

    if not is_ipp(uri):
        raise UsageError(f"{masked(uri)} cannot be asked; give ipp://HOST/ipp/print, or no URI")
    print(standalone_text(make_job({}, to=uri).profile), end="")


def run(args: argparse.Namespace) -> None:
    if args.id is not None:
        _show_profile_for(args.id)
    elif args.uri:
        _show_asked(args.uri)
    else:
        _show_all(network=not args.no_network)
