"""Announces the printer by DNS-SD, with the records that AirPrint and Mopria clients look for."""

import asyncio
import contextlib
import ipaddress
import logging
from collections.abc import AsyncIterator

import ifaddr
from zeroconf import Error, IPVersion, ServiceInfo
from zeroconf.asyncio import AsyncZeroconf

from rip.server.formats import ANY, FORMATS
from rip.server.paper import printer_kinds
from rip.server.printer import PRINTER_PATH, Printer
from rip.server.protocol.raster_attributes import urf_keywords

_SUBTYPES = ("", "_universal._sub.", "_print._sub.")  # AirPrint's, then IPP Everywhere's
_ADDRESS_CHECK_SECONDS = 5.0
_MAX_LABEL_BYTES = 63

log = logging.getLogger("rip")


async def announce(printer: Printer, bound: str, port: int) -> None:
    """Until cancelled. It starts anew when the machine's addresses change, as after a boot."""
    while True:
        addresses = _addresses(bound)
        async with contextlib.AsyncExitStack() as stack:
            try:
                if addresses:
                    await stack.enter_async_context(_announced(printer, addresses, port))
            except (OSError, Error) as error:
                log.warning("cannot announce the printer (%r); add it by its address", error)
            while _addresses(bound) == addresses:
                await asyncio.sleep(_ADDRESS_CHECK_SECONDS)


def _addresses(bound: str) -> list[str]:
    listening = ipaddress.ip_address(bound)
    if not listening.is_unspecified:
        return [bound]
    found = (
        ipaddress.ip_address(ip.ip if isinstance(ip.ip, str) else ip.ip[0])
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
    )
    return sorted({str(a) for a in found if not a.is_loopback and a.version <= listening.version})


@contextlib.asynccontextmanager
async def _announced(printer: Printer, addresses: list[str], port: int) -> AsyncIterator[None]:
    kinds = ["_ipp._tcp.local.", *["_ipps._tcp.local."] * printer.secure]
    older = [address for address in addresses if ":" not in address]
    version = IPVersion.V4Only if older else IPVersion.V6Only

    def service(subtype: str, kind: str, label: str) -> ServiceInfo:
        return ServiceInfo(
            subtype + kind,
            f"{label}.{kind}",
            port,
            properties=_txt_record(printer, port),
            server=printer.host_name + ".",
            parsed_addresses=addresses,
        )

    async with contextlib.AsyncExitStack() as stack:
        # zeroconf keeps one type for a name, so each subtype has a responder of its own.
        responders = [
            await stack.enter_async_context(AsyncZeroconf(older or addresses, ip_version=version))
            for _ in _SUBTYPES
        ]
        # A dot would split the label. Four bytes are left for a number, should the name be taken.
        wanted = printer.name.replace(".", "\u2024").encode()[: _MAX_LABEL_BYTES - 4]
        first = service("", kinds[0], wanted.decode(errors="ignore"))
        await responders[0].async_register_service(first, allow_name_change=True)
        label = first.name.removesuffix("." + kinds[0])
        for responder, subtype in zip(responders, _SUBTYPES, strict=True):
            for kind in kinds if subtype else kinds[1:]:
                info = service(subtype, kind, label)
                await responder.async_register_service(info, cooperating_responders=True)
        log.info("announced as %r on %s", label, ", ".join(addresses))
        yield


def _txt_record(printer: Printer, port: int) -> dict[str, str]:
    profile = printer.profile
    record = {
        "txtvers": "1",
        "qtotal": "1",
        "rp": PRINTER_PATH.lstrip("/"),
        "ty": printer.model,
        "product": f"({printer.model})",
        "note": printer.location,
        "adminurl": f"http{'s' * printer.secure}://{printer.host_name}:{port}/",
        "pdl": ",".join(kind for kind in FORMATS if kind != ANY),
        "URF": ",".join(urf_keywords(printer)),
        "UUID": printer.uuid,
        "Color": "FT"["cmyk" in profile.colors],
        "Duplex": "FT"[profile.duplex],
        "Copies": "T",
        "Collate": "T",
        "PaperCustom": "FT"[bool(profile.custom_media)],
        "kind": ",".join(printer_kinds(profile)).replace("labels", "label"),
        "air": "none",
        "priority": "0",
        **({"TLS": "1.2"} if printer.secure else {}),
    }
    return {key: text.encode()[:240].decode(errors="ignore") for key, text in record.items()}
