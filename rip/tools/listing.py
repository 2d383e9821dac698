"""Lists the profiles, and the printers that are attached."""

from collections.abc import Mapping
from typing import NamedTuple

from rip.jobs import plug_ins
from rip.jobs.catalog import profile_for, why_no_profile
from rip.jobs.profile import load_profile, profile_files
from rip.model.device_id import printer_name
from rip.support.errors import RipError
from rip.support.log import log


class ProfileInfo(NamedTuple):
    name: str
    device: str
    description: str
    resolutions: tuple[tuple[int, int], ...]  # in dots to the inch; empty for any
    media: tuple[str, ...]


class PrinterInfo(NamedTuple):
    uri: str
    description: str
    device_id: str = ""  # the IEEE 1284 ID, where it can be read
    profile: str | None = None  # the one that fits the ID
    note: str = ""  # why no profile fits, or else what tells the printer from others


def list_profiles() -> list[ProfileInfo]:
    """Ours, the user's and those of plug-ins. A broken one earns a warning, and is left out."""
    found = []
    for name in sorted(plug_ins.profile_files() | profile_files()):
        try:
            profile = load_profile(name)
        except RipError as error:
            log.warning("%s", error)
            continue
        resolutions = tuple((x, y) for x, y in profile.resolutions)
        media = tuple(size.name for size in profile.media)
        found.append(ProfileInfo(name, profile.device, profile.description, resolutions, media))
    return found


def list_printers(network: bool = False) -> list[PrinterInfo]:
    """The USB printers and serial ports of this computer. Nothing is sent that could print.

    With `network`, it also searches by DNS-SD, which sends by multicast and takes two seconds.
    """
    found, failures = search_printers(network)
    for failure in failures.values():
        log.warning("%s", failure)
    return found


def search_printers(network: bool) -> tuple[list[PrinterInfo], dict[str, RipError]]:
    """With the failures: one kind that cannot be searched for must not hide the others."""
    searches = {"usb": _usb_printers, "queue": _windows_queues, "serial": _serial_ports}
    searches |= {"network": _network_printers} if network else {}
    found, failures = [], {}
    for kind, search in searches.items():
        try:
            found += search()
        except RipError as error:
            failures[kind] = error
    return found, failures


def _serial_ports() -> list[PrinterInfo]:
    from rip.transport.serial_port import find_ports

    return [PrinterInfo(*port) for port in find_ports()]


def _windows_queues() -> list[PrinterInfo]:
    from rip.transport.windows_queue import find_queues

    return [PrinterInfo(q.uri, q.name, note=f"{q.driver}, on {q.port}") for q in find_queues()]


def _identified(uri: str, description: str, device_id: Mapping[str, str]) -> PrinterInfo:
    profile = profile_for(device_id)
    note = "" if profile else why_no_profile(device_id)
    return PrinterInfo(uri, description, _as_text(device_id), profile, note)


def _as_text(device_id: Mapping[str, str]) -> str:
    return "".join(f"{key}:{value};" for key, value in device_id.items())


def _network_printers() -> list[PrinterInfo]:
    from rip.transport.ipp.discovery import find_network_printers

    found = []
    for printer in find_network_printers():
        if printer.scheme == "socket":
            found.append(_identified(printer.uri, printer.name, printer.device_id))
        else:  # it is asked for its profile when it gets a job
            note = ", ".join(filter(None, (printer.model, printer.location, printer.direct_uri)))
            device_id = _as_text(printer.device_id)
            found.append(PrinterInfo(printer.uri, printer.name, device_id, None, note))
    return found


def _usb_printers() -> list[PrinterInfo]:
    from rip.transport.usb_discovery import claimed, find_printers

    found = []
    for printer in find_printers():
        identity = printer.names
        try:
            with claimed(printer):
                identity = printer.identity()
        except RipError as error:  # it may be in use, or not ours
            log.warning("the ID of %s was not read: %s", printer.uri, error)
        found.append(_identified(printer.uri, printer_name(printer.names), identity))
    return found
