"""What the web page's script calls. Failures are one line of plain text."""

import hashlib
import secrets
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from typing import Any

from aiohttp import web

from rip.jobs.attributes.wording import as_attribute
from rip.server.access import CHALLENGE, Caller
from rip.server.formats import ANY
from rip.server.job_status import job_status
from rip.server.listener import body_of
from rip.server.printer import Printer
from rip.server.protocol.request import as_name
from rip.server.rendering.tasks import make_task
from rip.server.site import SITE, Site
from rip.server.spool import upload
from rip.server.spool.entry import Document, Entry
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


def _printer(request: web.Request) -> Printer:
    """The one that the query names, or else the first."""
    if not (printer := request.app[SITE].system.find(request.query.get("printer", ""))):
        raise web.HTTPNotFound(text="there is no such printer; add it with `rip printers add`")
    return printer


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
    if gate.has_certificate and not request.secure:
        raise web.HTTPSeeOther(request.url.with_scheme("https"))
    raise _denial(request)


@_call("GET", "/api/state")
async def _state(request: web.Request, site: Site, caller: Caller) -> object:
    await site.system.refresh_status(printer := _printer(request))
    queue = printer.queue
    waiting = queue.waiting()
    shown = list(filter(caller.may_see, waiting))
    history = list(filter(caller.may_see, queue.history()))[:_HISTORY_SHOWN]
    return {
        "name": printer.name,
        "model": printer.model,
        "location": printer.record.location,
        "uri": f"ipp{'s' * request.secure}://{request.host}{printer.path}",
        "state": printer.state.keyword,
        "trouble": printer.trouble,
        "notice": printer.notice,
        "jobs": [_describe(entry, printer) for entry in shown + history],
        "hidden": len(waiting) - len(shown),
        "choices": describe_choices(printer),
        "admin": caller.is_admin,
        "password": site.gate.has_password,
        "max_bytes": site.system.limits.max_bytes,
    }


def _describe(entry: Entry, printer: Printer) -> dict[str, Any]:
    state, _, message = job_status(entry, printer)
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


def _uploaded(
    request: web.Request, printer: Printer, entry: Entry, keeps: bool
) -> AbstractAsyncContextManager[Document]:
    """The body is the file itself, and the form is in the query."""
    system, described = request.app[SITE].system, Document("", entry.name, ANY, 0)
    return system.receive(printer, entry, body_of(request, system.limits), described, keeps)


def _new_entry(request: web.Request, printer: Printer, caller: Caller) -> Entry:
    name = as_name(request.query.get("name", "")) or "the file"
    return Entry(name, caller.owner, read_form(printer, request.query))


@_call("POST", "/api/jobs")
async def _print(request: web.Request, _: Site, caller: Caller) -> object:
    entry = _new_entry(request, printer := _printer(request), caller)
    printer.queue.check_room(caller.owner.address)
    async with _uploaded(request, printer, entry, keeps=True) as document:
        entry.documents.append(document)
        printer.queue.add(entry)
    return {"id": entry.id}


@_call("POST", "/api/test-page")
async def _test_page(request: web.Request, site: Site, caller: Caller) -> object:
    return {"id": site.system.print_test_page(_printer(request), caller.owner).id}


@_call("POST", "/api/jobs/release")
async def _release_all(request: web.Request, _: Site, caller: Caller) -> object:
    return {"released": _printer(request).queue.release_all(caller.may_see)}


@_call("POST", "/api/preview")
async def _preview(request: web.Request, _: Site, caller: Caller) -> object:
    entry = _new_entry(request, printer := _printer(request), caller)
    side = request.query.get("side", "1")
    if not (side.isascii() and side.isdecimal() and len(side) < 6):
        raise UsageError("the side is not a number; count from 1")
    async with _uploaded(request, printer, entry, keeps=False) as document:
        task = make_task(entry.name, entry.attributes, [document], printer, as_attribute)
        task = task._replace(preview_side=int(side), preview_dots="dots" in request.query)
        return await request.app[PREVIEWS].render(task)


@_call("POST", "/api/jobs/{id:[0-9]{1,10}}/{action:cancel|release}")
async def _change_job(request: web.Request, site: Site, caller: Caller) -> object:
    if not (found := site.system.find_job(int(request.match_info["id"]))):
        raise web.HTTPNotFound(text="there is no such job; reload the page")
    printer, entry = found
    if not caller.may_see(entry):
        raise _denial(request)
    if request.match_info["action"] == "release":
        printer.queue.release(entry)
    else:
        printer.queue.cancel(entry, caller.reason_for_cancelling(entry))
    return {}


@_call("POST", "/api/defaults")
async def _change_defaults(request: web.Request, site: Site, caller: Caller) -> object:
    if not caller.is_admin:
        raise _denial(request)
    read_form(printer := _printer(request), request.query)
    site.system.change_defaults(printer, {k: v for k, v in request.query.items() if k != "printer"})
    return {}
