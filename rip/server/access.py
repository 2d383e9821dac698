"""Who is asking, what they may do, and whether a browser was tricked into it."""

import asyncio
import base64
import hashlib
import logging
import re
import socket
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from aiohttp import web

from rip.server import password
from rip.server.addresses import PROXY_HEADERS, client_address, is_loopback, parse_address
from rip.server.spool.entry import Entry, Owner
from rip.server.spool.store import Store

CHALLENGE = {"WWW-Authenticate": 'Basic realm="rip", charset="UTF-8"'}
_HOST = re.compile(r"(?:([a-z0-9_.-]+)|\[(?:v1\.)?([0-9a-f:.]+)(?:[%+][\w.%-]+)?\])(?::\d{1,5})?")
_PRIVATE_DOMAINS = ("", ".local", ".lan", ".home.arpa", ".internal", ".localdomain")
_SECONDS_AFTER_A_MISS = 1.0

log = logging.getLogger("rip")


class Caller(NamedTuple):
    owner: Owner
    is_admin: bool

    def owns(self, entry: Entry) -> bool:
        if entry.owner.browser or self.owner.browser:
            return entry.owner.browser == self.owner.browser
        # A user's name is only a claim, so it counts together with the machine.
        return entry.owner.user == self.owner.user and (
            self.is_admin or entry.owner.address == self.owner.address
        )

    def may_see(self, entry: Entry) -> bool:
        return self.is_admin or self.owns(entry)

    def reason_for_cancelling(self, entry: Entry) -> str:
        return "job-canceled-by-" + ("user" if self.owns(entry) else "operator")


def address_of(request: web.BaseRequest) -> str:
    """The client's, which a proxy on this machine tells."""
    headers = request.headers
    said = {name: ",".join(headers.getall(name)) for name in PROXY_HEADERS if name in headers}
    return client_address(request.remote, said)


def _search_domains() -> list[str]:
    """The local network's own, such as a router hands out. Finding them asks no name server."""
    try:
        text = Path("/etc/resolv.conf").read_text(errors="replace")
    except OSError:
        return []
    lines = re.findall(r"^(?:search|domain)\s(.*)", text, re.M)
    return [f".{domain}" for line in lines for domain in line.split()]


class Gate:
    def __init__(self, store: Store, host_names: Iterable[str], has_certificate: bool) -> None:
        self._store, self.has_certificate = store, has_certificate
        own = socket.gethostname()
        stems = ("localhost", own.partition(".")[0])
        domains = [*_PRIVATE_DOMAINS, *_search_domains()]
        names = [own, *host_names, *(stem + domain for stem in stems for domain in domains)]
        self._host_names = {name.lower().rstrip(".") for name in names}
        self._one_guess = asyncio.Lock()
        self._proven = b""

    def check_browser(self, request: web.Request) -> None:
        """Another site's page could reach us under its own name, or send a form across."""
        host = request.headers.get("Host", "").lower()
        if not (found := _HOST.fullmatch(host)):
            raise web.HTTPBadRequest(text="the Host header is missing or wrong; send a host's name")
        name = (found[1] or found[2]).rstrip(".")
        if name not in self._host_names and not parse_address(name):
            raise web.HTTPForbidden(
                text=f"this printer is not known as {name}; use its address, or add the name "
                "with `rip serve --host-names`"
            )
        origin = request.headers.get("Origin", f"http://{host}").lower()
        foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if origin not in (f"http://{host}", f"https://{host}") or (
            foreign and request.method == "POST"
        ):
            raise web.HTTPForbidden(text="another site sent this; use the printer's own page")

    async def caller(self, request: web.Request, user: str, browser: str = "") -> Caller:
        owner = Owner(user, address_of(request), browser)
        relayed = any(header in request.headers for header in PROXY_HEADERS)
        local = is_loopback(request.remote) and not relayed
        return Caller(owner, local or await self._knows_password(request))

    @property
    def has_password(self) -> bool:
        """It is read anew each time, as another process sets it."""
        return bool(password.stored(self._store))

    def why_not(self, request: web.Request) -> str | None:
        """Why no password can be of use in this request, if so."""
        if not self.has_password:
            return "do it on the server's own machine, or run `rip serve --set-password` there"
        if self.has_certificate and not request.secure:
            return "give the administrator's password, over https or ipps"
        return None

    async def _knows_password(self, request: web.Request) -> bool:
        scheme, _, encoded = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "basic" or self.why_not(request):
            return False
        try:
            given = base64.b64decode(encoded).partition(b":")[2]
        except ValueError:
            return False
        if not (record := password.stored(self._store)):
            return False
        proof = hashlib.sha256(record["hash"].encode() + given).digest()
        if proof == self._proven:  # the web page asks every few seconds, and the hash is slow
            return True
        async with self._one_guess:
            if await asyncio.to_thread(password.matches, given.decode(errors="replace"), record):
                self._proven = proof
                return True
            log.warning("a wrong password came from %s", address_of(request))
            await asyncio.sleep(_SECONDS_AFTER_A_MISS)
        return False
