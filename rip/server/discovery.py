"""Announces the printers by DNS-SD, with the records that AirPrint and Mopria clients look for."""

import asyncio
import contextlib
import ipaddress
import logging
from typing import NamedTuple

import ifaddr
from zeroconf import Error, IPVersion, ServiceInfo
from zeroconf.asyncio import AsyncZeroconf

from rip.server.formats import ANY, RAW
from rip.server.paper import offered_media, printer_kinds
from rip.server.printer import Printer
from rip.server.protocol.printer_attributes import MOPRIA_VERSION
from rip.server.protocol.raster_attributes import urf_keywords
from rip.server.system import System

_SUBTYPES = ("", "_universal._sub.", "_print._sub.")  # AirPrint's, then IPP Everywhere's
_CHECK_SECONDS = 1.0
_MAX_LABEL_BYTES = 63
# Bonjour's classes of paper, each for widths below these millimetres.
_PAPER_MAX = {"<legal-A4": 209, "legal-A4": 279, "tabloid-A3": 419, "isoC-A2": 593}

log = logging.getLogger("rip")


class _Notice(NamedTuple):
    """All that is announced of one printer."""

    name: str
    txt: tuple[tuple[str, str], ...]


async def announce(system: System, bound: str, port: int, secure: bool) -> None:
    """Until cancelled. It starts anew when the machine's addresses change, as after a boot."""
    while True:
        addresses = _addresses(bound)
        async with contextlib.AsyncExitStack() as stack:
            announcer = _Announcer(system, addresses, port, secure)
            try:
                await announcer.open(stack)
            except (OSError, Error) as error:
                log.warning("cannot announce the printers (%r); add them by address", error)
            while _addresses(bound) == addresses:
                await announcer.update()
                await asyncio.sleep(_CHECK_SECONDS)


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


class _Announcer:
    """zeroconf keeps one type for a name, so each subtype has a responder, for all printers."""

    def __init__(self, system: System, addresses: list[str], port: int, secure: bool) -> None:
        self._system, self._addresses, self._port, self._secure = system, addresses, port, secure
        self._responders: dict[str, AsyncZeroconf] = {}
        self._announced: dict[_Notice, list[tuple[AsyncZeroconf, ServiceInfo]]] = {}

    async def open(self, stack: contextlib.AsyncExitStack) -> None:
        older = [address for address in self._addresses if ":" not in address]
        version = IPVersion.V4Only if older else IPVersion.V6Only
        self._responders = {
            subtype: await stack.enter_async_context(
                AsyncZeroconf(older or self._addresses, ip_version=version)
            )
            for subtype in (_SUBTYPES if self._addresses else ())
        }

    async def update(self) -> None:
        wanted = self._notices() if self._responders else []
        for notice in self._announced.keys() - wanted:
            services = self._announced.pop(notice)
            await asyncio.gather(*[await r.async_unregister_service(info) for r, info in services])
        await asyncio.gather(*(self._register(n) for n in wanted if n not in self._announced))

    def _notices(self) -> list[_Notice]:
        notices: dict[str, _Notice] = {}
        for printer in self._system.printers:
            # Probing finds the names of other machines, but not two of ours that start together.
            name = printer.record.name if printer.name.lower() in notices else printer.name
            notices[name.lower()] = _Notice(name, tuple(self._txt_record(printer).items()))
        return list(notices.values())

    async def _register(self, notice: _Notice) -> None:
        kinds = ["_ipp._tcp.local.", *["_ipps._tcp.local."] * self._secure]
        services = self._announced[notice] = []

        async def register(subtype: str, kind: str, label: str, is_first: bool = False) -> str:
            info = ServiceInfo(
                subtype + kind,
                f"{label}.{kind}",
                self._port,
                properties=dict(notice.txt),
                server=self._system.host_name + ".",
                parsed_addresses=self._addresses,
            )
            await self._responders[subtype].async_register_service(
                info, allow_name_change=is_first, cooperating_responders=not is_first
            )
            services.append((self._responders[subtype], info))
            return info.name.removesuffix("." + kind)

        # A dot would split the label. Four bytes are left for a number, should the name be taken.
        wanted = notice.name.replace(".", "\u2024").encode()[: _MAX_LABEL_BYTES - 4]
        try:
            label = await register("", kinds[0], wanted.decode(errors="ignore"), is_first=True)
            for subtype in _SUBTYPES:
                for kind in kinds if subtype else kinds[1:]:
                    await register(subtype, kind, label)
        except (OSError, Error) as error:
            log.warning("cannot announce %s (%r); add it by its address", notice.name, error)
        else:
            log.info("announced as %r on %s", label, ", ".join(self._addresses))

    def _txt_record(self, printer: Printer) -> dict[str, str]:
        profile, host = printer.profile, f"{self._system.host_name}:{self._port}"
        widest = 25.4 * max(media.width for media in offered_media(printer.usual_job))
        record = {
            "txtvers": "1",
            "qtotal": "1",
            "rp": printer.path.lstrip("/"),
            "ty": printer.model,
            "product": f"({printer.model})",
            "note": printer.location,
            "adminurl": f"http{'s' * self._secure}://{host}{printer.page_path}",
            "pdl": ",".join(kind for kind in printer.formats if kind not in (ANY, RAW)),
            "URF": ",".join(urf_keywords(printer)),
            "UUID": printer.uuid,
            "Color": "FT"[printer.has_color],
            "Duplex": "FT"[profile.duplex],
            "Copies": "T",
            "Collate": "T",
            "Fax": "F",
            "Scan": "F",
            "PaperCustom": "FT"[bool(profile.custom_media)],
            "PaperMax": next((k for k, limit in _PAPER_MAX.items() if widest < limit), ">isoC-A2"),
            "kind": ",".join(printer_kinds(profile)).replace("labels", "label"),
            "mopria-certified": MOPRIA_VERSION,
            "air": "none",
            "priority": "0",
            **({"TLS": "1.2"} if self._secure else {}),
        }
        return {key: text.encode()[:240].decode(errors="ignore") for key, text in record.items()}
