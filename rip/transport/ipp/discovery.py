"""Finds the network's printers by DNS-SD. These are the only functions that send by multicast.

They block, so an event loop calls them on a thread.
"""

from __future__ import annotations

import contextlib
import os
import threading
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import quote

from rip.support.errors import UnreachableError, one_line

if TYPE_CHECKING:
    from zeroconf import ServiceInfo, Zeroconf

SEARCH_SECONDS, LOOKUP_SECONDS = 2.0, 4.0
SWITCH = "RIP_DISCOVERY"
# In the order of preference. A printer that insists on TLS asks for it on a plain connection.
_SCHEMES = {
    "_ipp._tcp.local.": "ipp",
    "_ipps._tcp.local.": "ipps",
    "_pdl-datastream._tcp.local.": "socket",
}
_MAX_NAME_BYTES = 63
_KEEP_SECONDS = 60.0  # one job makes several connections
_resolved: dict[str, tuple[float, NetworkPrinter]] = {}


class NetworkPrinter(NamedTuple):
    """Its texts come from the network, with control characters made visible."""

    name: str
    uri: str  # for `--to`; an IPP printer's holds its name, and so outlasts a change of address
    scheme: str  # ipp, ipps or socket
    host: str
    addresses: tuple[str, ...]
    port: int
    path: str
    model: str
    location: str
    device_id: dict[str, str]  # MFG, MDL and CMD, as far as it announces them

    @property
    def direct_uri(self) -> str:
        address = self.addresses[0]
        host = f"[{address}]" if ":" in address else address
        return f"{self.scheme}://{host}:{self.port}{self.path}"


def is_allowed() -> bool:
    return os.environ.get(SWITCH) != "off"


@contextlib.contextmanager
def _multicast() -> Iterator[Zeroconf]:
    from zeroconf import Error, Zeroconf

    try:
        with Zeroconf() as zeroconf:
            yield zeroconf
    except (OSError, RuntimeError, Error) as error:  # RuntimeError: there is no interface
        raise UnreachableError(
            f"cannot search the network ({one_line(error)}); check that it is connected"
        ) from None


def _printer(info: ServiceInfo) -> NetworkPrinter | None:
    if not (info.port and (addresses := info.parsed_scoped_addresses())):
        return None
    facts = {key.lower(): value or "" for key, value in info.decoded_properties.items()}
    scheme, name = _SCHEMES[info.type], info.name[: -len(info.type) - 1]
    keys = [key for key in ("MFG", "MDL", "CMD") if facts.get(f"usb_{key}".lower())]
    found = NetworkPrinter(
        name=one_line(name),
        uri=f"dnssd://{quote(name, safe='')}.{info.type[:-1]}/",
        scheme=scheme,
        host=quote((info.server or "").rstrip("."), safe=""),
        addresses=tuple(addresses),
        port=info.port,
        path="" if scheme == "socket" else "/" + quote(facts.get("rp", "ipp/print").lstrip("/")),
        model=one_line(facts.get("ty") or facts.get("product", "").strip("()")),
        location=one_line(facts.get("note", "")),
        device_id={key: one_line(facts[f"usb_{key}".lower()]) for key in keys},
    )
    return found._replace(uri=found.direct_uri) if scheme == "socket" else found


def _search(seconds: float, wanted: str | None = None) -> list[NetworkPrinter]:
    """It ends early once an IPP service of the `wanted` name, in lower case, has answered."""
    from zeroconf import BadTypeInNameException, ServiceBrowser, ServiceInfo

    seen: set[tuple[str, str]] = set()
    has_wanted = threading.Event()

    def note(service_type: str, name: str, **_: object) -> None:
        label = name[: -len(service_type) - 1].lower()
        if service_type in _SCHEMES and wanted in (None, label):
            seen.add((service_type, name))
            if wanted and _SCHEMES[service_type] != "socket":
                has_wanted.set()

    found: dict[str, NetworkPrinter] = {}
    with _multicast() as zeroconf:
        with ServiceBrowser(zeroconf, list(_SCHEMES), handlers=[note]):
            has_wanted.wait(seconds)
        deadline = time.monotonic() + seconds
        for kind, name in sorted(seen, key=lambda service: list(_SCHEMES).index(service[0])):
            with contextlib.suppress(BadTypeInNameException):
                info = ServiceInfo(kind, name)  # most have sent their records with their names
                info.request(zeroconf, 1000 * min(1, max(0, deadline - time.monotonic())))
                if printer := _printer(info):
                    found.setdefault(printer.name.lower(), printer)
    return [found[name] for name in sorted(found)]


def find_network_printers(seconds: float = SEARCH_SECONDS) -> list[NetworkPrinter]:
    """Each printer once, by name. Raises UnreachableError where there is no network."""
    return _search(seconds) if is_allowed() else []


def named_printer(name: str, seconds: float = LOOKUP_SECONDS) -> NetworkPrinter | None:
    key = name.lower()
    since, printer = _resolved.get(key, (0.0, None))
    if printer and time.monotonic() - since < _KEEP_SECONDS:
        return printer
    if not (is_allowed() and 0 < len(name.encode(errors="replace")) <= _MAX_NAME_BYTES):
        return None
    for printer in _search(seconds, key):
        _resolved[key] = time.monotonic(), printer
        return printer
    return None


def forget(name: str) -> None:
    """Once its address has failed."""
    _resolved.pop(name.lower(), None)
