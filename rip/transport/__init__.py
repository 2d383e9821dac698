"""Delivers a job's bytes to a printer, by a URI's scheme."""

import importlib
import re
from contextlib import AbstractContextManager
from typing import NamedTuple
from urllib.parse import SplitResult, parse_qsl, urlsplit

from rip.support import parsers
from rip.support.errors import UsageError, choose_from
from rip.support.spelling import flag
from rip.transport.end_mark import with_end_mark
from rip.transport.sink import Sink

__all__ = ["EXAMPLES", "Address", "Sink", "is_ipp", "open_transport", "parse_address"]

_MODULES = {
    "usb": "usb_printer", "socket": "network", "ipp": "ipp", "ipps": "ipp",
    "serial": "serial_port", "file": "device_file", "cups": "cups_queue",
}  # fmt: skip
EXAMPLES = (
    "usb://, ipp://host/ipp/print, socket://host:9100, serial:///dev/ttyUSB0?baud=9600, "
    "file:///dev/usb/lp0 or cups://queue"
)
TIMEOUT_SECONDS = 300.0  # long enough to fill a paper tray


class Address(NamedTuple):
    uri: str
    parts: SplitResult

    @property
    def is_cable(self) -> bool:
        """Whether it is a link that has no way of its own to say where a job ends."""
        is_port = self.parts.scheme == "file" and re.match(
            r"/dev/(usb/)?(u?lp|tty)", self.parts.path
        )
        return self.parts.scheme in ("usb", "serial") or bool(is_port)

    def wrong(self, remedy: str) -> UsageError:
        return UsageError(f"{flag('to')} cannot be {self.uri!r}; {remedy}", option="to")

    def query(self, *keys: str) -> dict[str, str]:
        found = dict(parse_qsl(self.parts.query, keep_blank_values=True))
        for key in found.keys() - set(keys):
            raise self.wrong(
                f"{key} is not known; {choose_from(key, keys) if keys else 'remove it'}"
            )
        return found

    def timeout(self) -> float:
        try:
            return parsers.number(0.05, 86400)(
                dict(parse_qsl(self.parts.query)).get("timeout", TIMEOUT_SECONDS)
            )
        except ValueError as error:
            raise self.wrong(f"for timeout, {error} seconds") from None


def parse_address(uri: str) -> Address:
    try:
        parts = urlsplit(uri, allow_fragments=False)
    except ValueError:
        parts = urlsplit("")
    address = Address(uri, parts)
    if parts.scheme not in _MODULES:
        raise address.wrong(f"give {EXAMPLES}, or use {flag('output')} for a file")
    return address


def is_ipp(uri: str) -> bool:
    return uri.lower().startswith(("ipp:", "ipps:"))


def open_transport(uri: str, title: str, as_is: bool = False) -> AbstractContextManager[Sink]:
    """Check the URI now; connect when the context is entered, and finish when it ends well.

    Unless it is to go `as_is`, PostScript gets the end mark that a cable needs.
    """
    address = parse_address(uri)
    module = importlib.import_module(f"rip.transport.{_MODULES[address.parts.scheme]}")
    transport: AbstractContextManager[Sink] = module.prepare(address, title)
    return with_end_mark(transport) if address.is_cable and not as_is else transport
