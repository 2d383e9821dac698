"""What the page's calls share. An answer is JSON, and a failure is one line of plain text."""

import hashlib
import secrets
from collections.abc import Awaitable, Callable

from aiohttp import web

from rip.server.access import CHALLENGE, Caller
from rip.server.printer import Printer
from rip.server.site import SITE, Site
from rip.server.spool.queue import NotPossible, QueueFull
from rip.server.spool.store import StoreFull
from rip.server.spool.upload import TooLarge
from rip.server.web.wording import as_label, field_of
from rip.support.errors import RipError
from rip.support.spelling import spelled

_COOKIE, _COOKIE_SECONDS = "rip-browser", 30 * 86400
_HTTP_STATUS: dict[type, int] = {TooLarge: 413, NotPossible: 409, QueueFull: 503, StoreFull: 507}

_Call = Callable[[web.Request, Site, Caller], Awaitable[object]]


class Calls(web.RouteTableDef):
    def call(self, method: str, path: str, for_admin: bool = False) -> Callable[[_Call], _Call]:
        def register(call: _Call) -> _Call:
            async def handle(request: web.Request) -> web.Response:
                with spelled(as_label):
                    return await _answer(request, call, for_admin)

            self.route(method, path)(handle)
            return call

        return register


async def _answer(request: web.Request, call: _Call, for_admin: bool) -> web.Response:
    """A cookie tells which jobs are this browser's own. A header names the field at fault."""
    site, token = request.app[SITE], request.cookies.get(_COOKIE) or secrets.token_hex(16)
    browser = hashlib.sha256(token.encode(errors="replace")).hexdigest()
    try:
        caller = await site.gate.caller(request, "web page", browser)
        if for_admin and not caller.is_admin:
            raise denial(request)
        response = web.json_response(await call(request, site, caller))
    except RipError as error:
        headers = {"Rip-Field": field} if (field := field_of(error.option)) else {}
        status = _HTTP_STATUS.get(type(error), 400)
        return web.Response(status=status, text=str(error), headers=headers)
    if _COOKIE not in request.cookies:
        response.set_cookie(
            _COOKIE, token, max_age=_COOKIE_SECONDS, httponly=True, samesite="Strict"
        )
    return response


def printer_of(request: web.Request) -> Printer:
    """The one that the query names, or else the first."""
    if not (printer := request.app[SITE].system.find(request.query.get("printer", ""))):
        raise web.HTTPNotFound(text="there is no such printer; choose one from “All printers”")
    return printer


def denial(request: web.Request) -> web.HTTPException:
    if remedy := request.app[SITE].gate.why_not(request):
        return web.HTTPForbidden(text=f"that is for the administrator; {remedy}")
    return web.HTTPUnauthorized(headers=CHALLENGE, text="that needs the password; sign in")
