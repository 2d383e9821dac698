"""Delivers a job's bytes to a printer, by a URI's scheme. Transports know nothing of languages."""

import importlib
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol
from urllib.parse import SplitResult, parse_qsl, urlsplit

from rip.support import parsers
from rip.support.errors import UsageError, choose_from

_MODULES = {"usb": "usb_printer", "socket": "network", "file": "device_file", "cups": "cups_queue"}
EXAMPLES = "usb://, socket://host:9100, file:///dev/usb/lp0 or cups://queue"
TIMEOUT_SECONDS = 300.0  # long enough to fill a paper tray


class Sink(Protocol):
    def write(self, data: bytes, /) -> object:
        """Take all of the data, or return how much was taken."""

    def flush(self) -> object: ...


class Address(NamedTuple):
    uri: str
    parts: SplitResult

    def wrong(self, remedy: str) -> UsageError:
        return UsageError(f"--to cannot be {self.uri!r}; {remedy}")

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


def open_transport(uri: str, title: str) -> AbstractContextManager[Sink]:
    """Check the URI now; connect when the context is entered, and finish when it ends well."""
    try:
        parts = urlsplit(uri, allow_fragments=False)
    except ValueError:
        parts = urlsplit("")
    address = Address(uri, parts)
    if parts.scheme not in _MODULES:
        raise address.wrong(f"give {EXAMPLES}, or use -o for a file")
    module = importlib.import_module(f"rip.transport.{_MODULES[parts.scheme]}")
    transport: AbstractContextManager[Sink] = module.prepare(address, title)
    return transport
