"""Delivers a job's bytes to a printer, and hears how it is. Start reading at `printer.py`."""

import contextlib
import importlib
import re
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from rip.support.errors import UnreachableError
from rip.support.spelling import flag
from rip.support.system import IS_WINDOWS
from rip.transport.address import PASSWORD_VARIABLE, TIMEOUT_SECONDS, Address
from rip.transport.sink import Sink

if TYPE_CHECKING:
    from rip.transport.link import Link

__all__ = ["EXAMPLES", "Address", "Sink", "is_ipp", "link_for", "parse_address", "read_device_id"]

_MODULES = {
    "usb": "usb_printer", "socket": "network", "ipp": "ipp", "ipps": "ipp", "dnssd": "ipp",
    "serial": "serial_port", "file": "device_file", "cups": "cups_queue",
    "windows": "windows_queue",
}  # fmt: skip
EXAMPLES = (
    "windows://NAME, ipp://host/ipp/print, socket://host:9100, serial://COM3?baud=9600"
    if IS_WINDOWS
    else "usb://, ipp://host/ipp/print, socket://host:9100, serial:///dev/ttyUSB0?baud=9600, "
    "file:///dev/usb/lp0, cups://queue"
) + " or a name from `rip devices`"


def parse_address(uri: str, usual_timeout: float = TIMEOUT_SECONDS) -> Address:
    if _is_printer_name(uri):
        from rip.transport.ipp.discovery import named_printer

        found = named_printer(uri)
        uri = found.uri if found and is_ipp(found.uri) else uri
    try:
        parts = urlsplit(uri, allow_fragments=False)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme == "serial":  # CUPS writes these URIs with + between the settings
        parts = parts._replace(query=parts.query.replace("+", "&"))
    address = Address(uri, parts, usual_timeout)
    if parts.scheme not in _MODULES:
        raise address.wrong(f"give {EXAMPLES}, or use {flag('output')} for a file")
    if parts.password is not None:
        raise address.wrong(
            f"others could read a password there, so put it in ${PASSWORD_VARIABLE} or ~/.netrc"
        )
    return address


def is_ipp(uri: str) -> bool:
    return uri.lower().startswith(("ipp:", "ipps:", "dnssd:")) or _is_printer_name(uri)


def _is_printer_name(text: str) -> bool:
    """A DNS-SD name. A path, a host or a mistyped URI must not start a search of the network."""
    return bool(re.fullmatch(r"[^.:/\\]+|[^.:/\\ ]+ (?!.*://).*", text))


def link_for(address: Address) -> "Link":
    """A link that is not yet open. Raises UsageError for a wrong URI."""
    module = importlib.import_module(f"rip.transport.{_MODULES[address.parts.scheme]}")
    link: Link = module.make_link(address)
    return link


def read_device_id(uri: str) -> dict[str, str]:
    """The printer's IEEE 1284 ID with short keys, or nothing. It is sent nothing printable."""
    address = parse_address(uri)
    with contextlib.suppress(UnreachableError):  # sending it a job will say so, or wait for it
        return link_for(address).device_id() if address.asks_status else {}
    return {}
