"""What the set-up form takes for an address: a printer's, never a file's or a local queue's."""

import re
import socket
from collections.abc import Collection, Iterable
from urllib.parse import unquote, urlsplit

from rip.support.errors import UsageError
from rip.transport.printer import Printer

_URI = re.compile(r"(?i:socket|ipps?|dnssd|usb)://[!-~]*")
_HOST_AND_PORT = re.compile(r"(\w[\w.-]*|\[[0-9a-f:.]+\])(?::(\d{1,5}))?", re.I | re.A)
_SERVICE = re.compile(r"(.+)\._ipps?\._tcp\.local\.?", re.I | re.S)
_CUPS_PATH = re.compile(r"/(printers|classes)/", re.I)
_IPP_PORT, _RAW_PORT = 631, 9100


def candidates(address: str, own_ports: Collection[int]) -> list[str]:
    """The URIs that it may mean, the best first. Raises UsageError. It may look a name up."""
    if _URI.fullmatch(address := address.strip()):
        uris = [address]
    elif found := _HOST_AND_PORT.fullmatch(address):
        ipp, raw = f"ipp://{address}/ipp/print", f"socket://{found[1]}:{found[2] or _RAW_PORT}"
        uris = [ipp] if found[2] == str(_IPP_PORT) else [raw] if found[2] else [ipp, raw]
    else:
        raise UsageError(
            "that is no printer's address; give its host name or IP address, or a URI that starts "
            "with ipp://, ipps://, socket:// or usb://",
            option="to",
        )
    for uri in uris:
        Printer(uri)
    if not (uris := [uri for uri in uris if not _leads_to_local_queue(uri, own_ports)]):
        raise UsageError(
            "that is a queue on the server's own machine; give the printer's own address",
            option="to",
        )
    return uris


def is_local_queue(hosts: Iterable[str], port: int, path: str, own_ports: Collection[int]) -> bool:
    """One of CUPS's, or of this server's. Other local ports may be printers, as with ipp-usb."""
    is_queue = port in (_IPP_PORT, *own_ports) or _CUPS_PATH.search(unquote(path))
    return bool(is_queue) and any(map(_is_this_machine, hosts))


def _leads_to_local_queue(uri: str, own_ports: Collection[int]) -> bool:
    parts = urlsplit(uri, allow_fragments=False)
    if parts.scheme == "usb":
        return False
    service = _SERVICE.fullmatch(unquote(parts.netloc.rpartition("@")[2]))
    if service and parts.scheme != "socket":
        from rip.transport.ipp.discovery import named_printer

        if not (found := named_printer(service[1])):
            raise UsageError("that printer is not on the network; switch it on", option="to")
        return is_local_queue(found.addresses, found.port, found.path, own_ports)
    port = parts.port or (_RAW_PORT if parts.scheme == "socket" else _IPP_PORT)
    return is_local_queue([unquote(parts.hostname or "")], port, parts.path, own_ports)


def _is_this_machine(host: str) -> bool:
    """Only its own addresses can be bound. Nothing is sent to the host."""
    try:
        places = socket.getaddrinfo(host, 0, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        return False
    for family, kind, _, _, place in places:
        try:
            with socket.socket(family, kind) as probe:
                probe.bind(place)
        except OSError:
            continue
        return True
    return False
