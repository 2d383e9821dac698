"""The HTTP application: its routes, and the checks that every request passes."""

import logging

from aiohttp import web
from aiohttp.typedefs import Handler

from rip.jobs.attributes.wording import as_attribute
from rip.server.listener import Listener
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


def make_application(site: Site, listener: Listener, previews: Previews) -> web.Application:
    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        with listener.in_request(request), spelled(as_attribute):
            site.gate.check_browser(request)
            try:
                return await handler(request)
            except TimeoutError:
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

    async def to_the_page(_: web.Request) -> web.Response:
        raise web.HTTPSeeOther("/")

    application = web.Application(middlewares=[guarded])
    application[SITE], application[calls.PREVIEWS] = site, previews
    application.on_response_prepare.append(add_headers)
    # CUPS's own commands post to the last two, whatever the printer's path.
    for path in (PRINTER_PATH, PRINTER_PATH + "/{job:[0-9]*}", "/", "/jobs{slash:/?}"):
        application.router.add_post(path, answer)
    application.add_routes([web.get(PRINTER_PATH, to_the_page), *files.routes, *calls.routes])
    return application
