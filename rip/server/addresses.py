"""Clients' addresses, also behind a proxy on this machine."""

import ipaddress
import re
from collections.abc import Mapping

PROXY_HEADERS = ("X-Forwarded-For", "Forwarded", "X-Real-IP")
UNKNOWN = "unknown"


def parse_address(text: str | None) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        address = ipaddress.ip_address((text or "").partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_loopback(text: str | None) -> bool:
    address = parse_address(text)
    return bool(address and address.is_loopback)


def client_address(peer: str | None, forwarded: Mapping[str, str] | None = None) -> str:
    """`forwarded` has those of `PROXY_HEADERS` that came, each with its lines joined by commas."""
    if not forwarded or not is_loopback(peer):
        return str(parse_address(peer) or UNKNOWN)
    # A proxy passes on the headers that it does not set, so the client may have made one up.
    said = {_nearest_client(name, value) for name, value in forwarded.items()}
    return said.pop() if len(said) == 1 else UNKNOWN


def _nearest_client(header: str, value: str) -> str:
    """Each proxy adds its peer at the end. What stands before our own proxies' part is a claim."""
    address = UNKNOWN
    for hop in reversed(value.split(",")):
        if header == "Forwarded":  # RFC 7239
            found = re.findall(r'(?:^|;)\s*for="?([^";]*)', hop, re.I)
            hop = found[-1] if found else ""
        with_port = re.fullmatch(r"\[(.*)\](?::\w+)?|([0-9.]+):\w+", hop := hop.strip())
        address = str(parse_address(with_port[1] or with_port[2] if with_port else hop) or UNKNOWN)
        if not is_loopback(address):
            break
    return address
