"""List the attached USB printers, each with its URI, IEEE 1284 ID and the profile that fits."""

import argparse

from rip.jobs.profile import profile_for
from rip.support.errors import RipError, one_line
from rip.transport.usb_discovery import claimed, find_printers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> None:
    printers = find_printers()
    if not printers:
        print("No USB printer is attached. A network printer is --to socket://HOST:9100.")
    for printer in printers:
        print(printer.uri)
        device_id = {"MFG": printer.text("manufacturer"), "MDL": printer.text("product")}
        try:
            with claimed(printer):
                device_id = printer.device_id()
            print("  IEEE 1284 ID:", one_line("".join(f"{k}:{v};" for k, v in device_id.items())))
        except RipError as error:
            print("  IEEE 1284 ID: not read:", error)
        print(
            "  profile:",
            one_line(profile_for(device_id) or "none is known to fit; see `rip profiles`"),
        )
