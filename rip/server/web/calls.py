"""The page's calls about printers' states and jobs."""

import contextlib
from collections.abc import AsyncIterator
from typing import Any
from urllib.parse import unquote

from aiohttp import web

from rip.server.access import Caller
from rip.server.formats import ANY
from rip.server.listener import body_of
from rip.server.printer import Printer
from rip.server.protocol.request import as_name
from rip.server.site import SITE, Site
from rip.server.spool.entry import Document, Entry
from rip.server.web import setup_calls
from rip.server.web.choices import default_menus, job_menus
from rip.server.web.forms import read_form, save_defaults
from rip.server.web.previews import Previews
from rip.server.web.reports import describe_printer, describe_queue
from rip.server.web.routing import Calls, denial, printer_of
from rip.support.errors import UsageError

PREVIEWS = web.AppKey("previews", Previews)

_own = Calls()


@_own.get("/sign-in")
async def _sign_in(request: web.Request) -> web.Response:
    """The browser asks for the password, and from then on sends it with every call."""
    gate = request.app[SITE].gate
    if (await gate.caller(request, "")).is_admin:
        raise web.HTTPSeeOther(request.rel_url.with_path("/").with_query(request.query))
    if gate.has_certificate and not request.secure:
        raise web.HTTPSeeOther(request.url.with_scheme("https"))
    raise denial(request)


def _rights(site: Site, caller: Caller) -> dict[str, Any]:
    return {"admin": caller.is_admin, "password": site.gate.has_password}


@_own.call("GET", "/api/printers")
async def _printers(_: web.Request, site: Site, caller: Caller) -> object:
    system = site.system
    await system.refresh_status(*system.printers)
    faults = [  # a reason names files of the server
        {"key": name, "reason": reason if caller.is_admin else "its settings cannot be read"}
        for name, reason in system.faults.items()
    ]
    printers = list(map(describe_printer, system.printers))
    return {"printers": printers, "faults": faults, **_rights(site, caller)}


@_own.call("GET", "/api/state")
async def _state(request: web.Request, site: Site, caller: Caller) -> object:
    await site.system.refresh_status(printer := printer_of(request))
    return {
        **describe_printer(printer),
        **describe_queue(printer, caller),
        **_rights(site, caller),
        "uri": f"ipp{'s' * request.secure}://{request.host}{printer.path}",
        "raw_port": printer.raw_port,
        "notice": printer.notice or printer.raw_port_fault * caller.is_admin,
        "choices": [menu.as_json() for menu in job_menus(printer)],
        "defaults": [menu.as_json() for menu in default_menus(printer)],
        "copies": printer.usual_job.order.copies,
        "max_bytes": site.system.limits.max_bytes,
    }


@contextlib.asynccontextmanager
async def _uploaded(
    request: web.Request, printer: Printer, caller: Caller, keeps: bool
) -> AsyncIterator[Entry]:
    """The body is the file itself, and the form is in the query. A PDF's password is in a header,
    as proxies log queries."""
    name = as_name(request.query.get("name", "")) or "the file"
    entry = Entry(name, caller.owner, read_form(printer, request.query))
    password = unquote(request.headers.get("Rip-Password", ""))
    system, described = request.app[SITE].system, Document("", name, ANY, 0, password=password)
    body = body_of(request, system.limits)
    async with system.receive(printer, entry, body, described, keeps) as document:
        entry.documents.append(document)
        yield entry


@_own.call("POST", "/api/jobs")
async def _print(request: web.Request, _: Site, caller: Caller) -> object:
    """With `check`, a job whose first side does not render is refused instead of queued."""
    printer = printer_of(request)
    printer.queue.check_room(caller.owner.address)
    async with _uploaded(request, printer, caller, keeps=True) as entry:
        if "check" in request.query:
            await request.app[PREVIEWS].check(printer, entry)
        printer.queue.add(entry)
    return {"id": entry.id}


@_own.call("POST", "/api/preview")
async def _preview(request: web.Request, _: Site, caller: Caller) -> object:
    printer, side = printer_of(request), request.query.get("side", "1")
    if not (side.isascii() and side.isdecimal() and len(side) < 6):
        raise UsageError("the side is not a number; count from 1")
    async with _uploaded(request, printer, caller, keeps=False) as entry:
        return await request.app[PREVIEWS].draw(printer, entry, int(side), "dots" in request.query)


@_own.call("POST", "/api/test-page")
async def _test_page(request: web.Request, site: Site, caller: Caller) -> object:
    return {"id": site.system.print_test_page(printer_of(request), caller.owner).id}


@_own.call("POST", "/api/jobs/release")
async def _release_all(request: web.Request, _: Site, caller: Caller) -> object:
    return {"released": printer_of(request).queue.release_all(caller.may_see)}


@_own.call("POST", "/api/jobs/{id:[0-9]{1,10}}/{action:cancel|release}")
async def _change_job(request: web.Request, site: Site, caller: Caller) -> object:
    if not (found := site.system.find_job(int(request.match_info["id"]))):
        raise web.HTTPNotFound(text="there is no such job; reload the page")
    printer, entry = found
    if not caller.may_see(entry):
        raise denial(request)
    if request.match_info["action"] == "release":
        printer.queue.release(entry)
    else:
        printer.queue.cancel(entry, caller.reason_for_cancelling(entry))
    return {}


@_own.call("POST", "/api/defaults", for_admin=True)
async def _change_defaults(request: web.Request, site: Site, _: Caller) -> object:
    form = {name: word for name, word in request.query.items() if name != "printer"}
    await save_defaults(site.system, printer_of(request), form)
    return {}


routes = [*_own, *setup_calls.routes]
