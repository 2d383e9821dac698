"""List the USB printers, each with its URI, IEEE 1284 ID and the profile that fits, the serial
ports, and the printers that a DNS-SD search finds on the network. Given an IPP printer's URI, ask
it what it can do."""

import argparse
import logging
from typing import TYPE_CHECKING

from rip.jobs.catalog import profile_for, why_no_profile
from rip.jobs.profile import load_profile, standalone_text
from rip.model.device_id import parse_device_id
from rip.support.errors import RipError, UsageError, one_line
from rip.transport import is_ipp
from rip.transport.usb_discovery import Printer, claimed, find_printers

if TYPE_CHECKING:
    from rip.transport.ipp.discovery import NetworkPrinter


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


def _show_usb(printer: Printer) -> None:
    print(printer.uri)
    device_id = {"MFG": printer.text("manufacturer"), "MDL": printer.text("product")}
    try:
        with claimed(printer):
            device_id = printer.device_id() or device_id
        print("  IEEE 1284 ID:", one_line("".join(f"{k}:{v};" for k, v in device_id.items())))
    except RipError as error:
        print("  IEEE 1284 ID: not read:", error)
    profile = profile_for(device_id)
    print("  profile:", one_line(profile or f"none; {why_no_profile(device_id)}"))


def _serial_ports() -> list[tuple[str, str]]:
    """Each one's URI and description. Linux lists many ports that have no hardware."""
    from serial.tools.list_ports import comports

    return [(f"serial://{p.device}", p.description) for p in sorted(comports()) if p.hwid != "n/a"]


def _network_printers() -> "list[NetworkPrinter]":
    from rip.transport.ipp.discovery import find_network_printers

    try:
        return find_network_printers()
    except RipError as error:
        logging.getLogger("rip").warning("%s", error)
        return []


def _show_network(printer: "NetworkPrinter") -> None:
    facts = {"name": printer.name, "model": printer.model, "location": printer.location}
    if printer.scheme == "socket":
        profile = profile_for(printer.device_id)
        facts["profile"] = one_line(profile or f"none; {why_no_profile(printer.device_id)}")
    else:
        facts["address"] = printer.direct_uri
    print(printer.uri, *(f"  {key}: {text}" for key, text in facts.items() if text), sep="\n")


def _show_asked(uri: str) -> None:
    from rip.pipeline.job_setup import make_job

    if not is_ipp(uri):
        raise UsageError(f"{uri} cannot be asked; give ipp://HOST/ipp/print, or no URI")
    print(standalone_text(make_job({}, to=uri).profile), end="")


def run(args: argparse.Namespace) -> None:
    if args.id is not None:
        _show_profile_for(args.id)
        return
    if args.uri:
        _show_asked(args.uri)
        return
    ports, found = _serial_ports(), [] if args.no_network else _network_printers()
    try:
        printers = find_printers()
    except RipError as error:
        if not (ports or found):
            raise
        logging.getLogger("rip").warning("%s", error)
    else:
        if not (printers or found):
            print(
                "No USB printer is attached. "
                "A network printer is --to ipp://HOST/ipp/print or socket://HOST:9100."
            )
        for printer in printers:
            _show_usb(printer)
    for uri, description in ports:
        print(one_line(uri), one_line(f"  serial port: {description}"), sep="\n")
    for network_printer in found:
        _show_network(network_printer)
