"""The HTTP application: its routes, and the checks that every request passes."""

import logging

from aiohttp import web
from aiohttp.typedefs import Handler

from rip.jobs.attributes.wording import as_attribute
from rip.server.listener import Listener, TooSlow
from rip.server.printer import PRINTER_PATH
from rip.server.protocol.endpoint import answer
from rip.server.site import SITE, Site
from rip.server.web import calls, files
from rip.server.web.previews import Previews
from rip.support.spelling import spelled

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    "Server": "rip",
}

log = logging.getLogger("rip")


def make_application(site: Site, listener: Listener) -> web.Application:
    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        with listener.in_request(request), spelled(as_attribute):
            site.gate.check_browser(request)
            if request.method == "OPTIONS":
                listener.upgrade(request)
                return web.Response(headers={"Allow": "GET, HEAD, POST, OPTIONS"})
            site.system.sync()
            try:
                return await handler(request)
            except (TimeoutError, TooSlow):
                if request.transport:
                    request.transport.close()
                raise web.HTTPRequestTimeout from None
            except ConnectionError:
                raise web.HTTPBadRequest(text="the request was cut off; send it again") from None
            except web.HTTPException:
                raise
            except Exception as error:
                log.error("internal error (%r) in %s; please report it", error, request.path)
                raise

    async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS)

    async def to_the_page(request: web.Request) -> web.Response:
        printer = site.system.find(request.match_info.get("rest", "").partition("/")[0])
        raise web.HTTPSeeOther(printer.page_path if printer else "/")

    application = web.Application(middlewares=[guarded])
    application[SITE], application[calls.PREVIEWS] = site, Previews(site.system)
    application.on_response_prepare.append(add_headers)
    # CUPS's own commands post to the last two, whatever the printer's path.
    printers = (PRINTER_PATH, PRINTER_PATH + "/{rest:.*}")
    for path in (*printers, "/", "/jobs{slash:/?}"):
        application.router.add_post(path, answer)
    pages = (web.get(path, to_the_page) for path in printers)
    application.add_routes([*pages, *files.routes, *calls.routes])
    return application
