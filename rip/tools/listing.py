"""Lists the profiles, and the printers that are attached."""

import contextlib
from typing import NamedTuple

from rip.jobs import plug_ins
from rip.jobs.catalog import profile_for
from rip.jobs.profile import load_profile, profile_files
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
    from serial.tools.list_ports import comports

    # Linux lists many ports that have no hardware.
    ports = [port for port in sorted(comports()) if port.hwid != "n/a"]
    serial = [PrinterInfo(f"serial://{port.device}", port.description) for port in ports]
    return _usb_printers() + serial + (_network_printers() if network else [])


def _network_printers() -> list[PrinterInfo]:
    from rip.transport.ipp.discovery import find_network_printers

    found = []
    for printer in find_network_printers():
        device_id = "".join(f"{key}:{value};" for key, value in printer.device_id.items())
        # An IPP printer is asked for its profile when it gets a job.
        profile = profile_for(printer.device_id) if printer.scheme == "socket" else None
        found.append(PrinterInfo(printer.uri, printer.name, device_id, profile))
    return found


def _usb_printers() -> list[PrinterInfo]:
    from rip.transport.usb_discovery import claimed, find_printers

    try:
        printers = find_printers()
    except RipError as error:
        log.warning("%s", error)
        return []
    found = []
    for printer in printers:
        identity: dict[str, str] = {}
        with contextlib.suppress(RipError), claimed(printer):  # it may be in use, or not ours
            identity = printer.identity()
        names = f"{printer.text('manufacturer')} {printer.text('product')}".strip()
        device_id = "".join(f"{key}:{value};" for key, value in identity.items())
        profile = profile_for(identity) if identity else None
        found.append(PrinterInfo(printer.uri, names or "USB printer", device_id, profile))
    return found
