"""What the web page's script calls. Failures are one line of plain text."""

import hashlib
import secrets
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from typing import Any

from aiohttp import web

from rip.server.access import CHALLENGE, Caller
from rip.server.formats import ANY
from rip.server.listener import body_of
from rip.server.printer import PRINTER_PATH
from rip.server.protocol.request import as_name
from rip.server.rendering.tasks import make_task
from rip.server.site import SITE, Site
from rip.server.spool import upload
from rip.server.spool.entry import TEST_PAGE, Document, Entry
from rip.server.spool.job_status import job_status
from rip.server.spool.queue import CUT_OFF, NotPossible, QueueFull
from rip.server.spool.store import StoreFull
from rip.server.web.forms import describe_choices, read_form
from rip.server.web.previews import Previews
from rip.support.errors import RipError, UsageError

PREVIEWS = web.AppKey("previews", Previews)
_COOKIE, _COOKIE_SECONDS = "rip-browser", 30 * 86400
_HISTORY_SHOWN = 10
_HTTP_STATUS: dict[type, int] = {
    upload.TooLarge: 413,
    NotPossible: 409,
    QueueFull: 503,
    StoreFull: 507,
}

routes = web.RouteTableDef()
_Call = Callable[[web.Request, Site, Caller], Awaitable[object]]


def _call(method: str, path: str) -> Callable[[_Call], _Call]:
    """A route whose answer is JSON. A cookie tells which jobs are this browser's own."""

    def register(call: _Call) -> _Call:
        async def handle(request: web.Request) -> web.Response:
            site, token = request.app[SITE], request.cookies.get(_COOKIE) or secrets.token_hex(16)
            browser = hashlib.sha256(token.encode(errors="replace")).hexdigest()
            try:
                caller = await site.gate.caller(request, "web page", browser)
                response = web.json_response(await call(request, site, caller))
            except RipError as error:
                status = _HTTP_STATUS.get(type(error), 400)
                return web.Response(status=status, text=str(error))
            if _COOKIE not in request.cookies:
                response.set_cookie(
                    _COOKIE, token, max_age=_COOKIE_SECONDS, httponly=True, samesite="Strict"
                )
            return response

        routes.route(method, path)(handle)
        return call

    return register


def _denial(request: web.Request) -> web.HTTPException:
    if remedy := request.app[SITE].gate.why_not(request):
        return web.HTTPForbidden(text=f"that is for the administrator; {remedy}")
    return web.HTTPUnauthorized(headers=CHALLENGE, text="that needs the password; sign in")


@routes.get("/sign-in")
async def _sign_in(request: web.Request) -> web.Response:
    """The browser asks for the password, and from then on sends it with every call."""
    gate = request.app[SITE].gate
    if (await gate.caller(request, "")).is_admin:
        raise web.HTTPSeeOther("/")
    if request.app[SITE].printer.secure and not request.secure:
        raise web.HTTPSeeOther(request.url.with_scheme("https"))
    raise _denial(request)


@_call("GET", "/api/state")
async def _state(request: web.Request, site: Site, caller: Caller) -> object:
    printer, queue = site.printer, site.queue
    waiting = queue.waiting()
    shown = list(filter(caller.may_see, waiting))
    history = list(filter(caller.may_see, queue.history()))[:_HISTORY_SHOWN]
    return {
        "name": printer.name,
        "model": printer.model,
        "location": printer.location,
        "uri": f"ipp{'s' * request.secure}://{request.host}{PRINTER_PATH}",
        "state": queue.state.keyword,
        "trouble": queue.trouble.message if queue.trouble else "",
        "notice": printer.notice,
        "jobs": [_describe(entry, site) for entry in shown + history],
        "hidden": len(waiting) - len(shown),
        "choices": describe_choices(printer),
        "admin": caller.is_admin,
        "password": site.gate.has_password,
        "max_bytes": site.limits.max_bytes,
    }


def _describe(entry: Entry, site: Site) -> dict[str, Any]:
    state, _, message = job_status(entry, site.queue)
    return {
        "id": entry.id,
        "name": entry.name,
        "user": entry.owner.user,
        "state": state.keyword,
        "message": message,
        "progress": entry.progress,
        "finished": entry.finished,
        "cut_off": entry.reason == CUT_OFF,
        "time": entry.ended_at or entry.created_at,
    }


def _uploaded(request: web.Request, site: Site) -> AbstractAsyncContextManager[Document]:
    """The body is the file itself, and the form is in the query."""
    described = Document("", as_name(request.query.get("name", "")) or "the file", ANY, 0)
    chunks = body_of(request, site.limits.idle_seconds)
    return upload.received(chunks, site.queue.store, described, site.limits.max_bytes)


@_call("POST", "/api/jobs")
async def _print(request: web.Request, site: Site, caller: Caller) -> object:
    attributes = read_form(site.printer, request.query)
    site.queue.check_room()
    async with _uploaded(request, site) as document:
        site.queue.add(entry := Entry(document.name, caller.owner, attributes, [document]))
    return {"id": entry.id}


@_call("POST", "/api/test-page")
async def _test_page(_: web.Request, site: Site, caller: Caller) -> object:
    entry = Entry("Test page", caller.owner, {}, [Document("", "the test page", TEST_PAGE, 0)])
    site.queue.add(entry)
    return {"id": entry.id}


@_call("POST", "/api/preview")
async def _preview(request: web.Request, site: Site, _: Caller) -> object:
    attributes, side = read_form(site.printer, request.query), request.query.get("side", "1")
    if not (side.isascii() and side.isdecimal() and len(side) < 6):
        raise UsageError("the side is not a number; count from 1")
    async with _uploaded(request, site) as document:
        task = make_task(document.name, attributes, [document], site.printer, site.queue.store)
        task = task._replace(preview_side=int(side), preview_dots="dots" in request.query)
        preview = await request.app[PREVIEWS].render(task)
        site.queue.store.delete_documents([document])
    return preview


@_call("POST", "/api/jobs/{id:[0-9]{1,10}}/{action:cancel|release}")
async def _change_job(request: web.Request, site: Site, caller: Caller) -> object:
    if not (entry := site.queue.find(int(request.match_info["id"]))):
        raise web.HTTPNotFound(text="there is no such job; reload the page")
    if not caller.may_see(entry):
        raise _denial(request)
    if request.match_info["action"] == "release":
        site.queue.release(entry)
    else:
        site.queue.cancel(entry, caller.reason_for_cancelling(entry))
    return {}


@_call("POST", "/api/defaults")
async def _change_defaults(request: web.Request, site: Site, caller: Caller) -> object:
    if not caller.is_admin:
        raise _denial(request)
    read_form(site.printer, request.query)
    site.printer.change_defaults(request.query)
    return {}
