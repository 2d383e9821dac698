"""Takes an IPP request from HTTP, and answers it."""

import asyncio
from collections.abc import AsyncIterator

from aiohttp import web

from rip.server.access import CHALLENGE
from rip.server.listener import body_of
from rip.server.protocol.operations import OPERATIONS
from rip.server.protocol.request import VERSIONS, Refusal, Request, check, name_in
from rip.server.site import SITE
from rip.server.spool import upload
from rip.server.spool.queue import NotPossible, QueueFull
from rip.server.spool.store import StoreFull
from rip.support import ipp
from rip.support.errors import RipError, UsageError, one_line
from rip.support.ipp import Group, GroupTag, Message, Status, Tag, tagged

REQUEST_LIMITS = ipp.Limits(size=64 << 10, values=1000, nesting=8)
_MEDIA_TYPE = "application/ipp"
_MAX_STATUS_BYTES = 255
_STATUS_OF: dict[type[Exception], Status] = {
    ipp.MalformedMessage: Status.BAD_REQUEST,
    ipp.TooLarge: Status.REQUEST_ENTITY_TOO_LARGE,
    upload.TooLarge: Status.REQUEST_ENTITY_TOO_LARGE,
    upload.BadCompression: Status.COMPRESSION_ERROR,
    NotPossible: Status.NOT_POSSIBLE,
    QueueFull: Status.BUSY,
    StoreFull: Status.TEMPORARY_ERROR,
    UsageError: Status.CONFLICTING_ATTRIBUTES,
}


async def answer(http: web.Request) -> web.Response:
    if http.content_type != _MEDIA_TYPE:
        raise web.HTTPUnsupportedMediaType(text=f"this is an IPP printer; send {_MEDIA_TYPE}")
    decoder = ipp.Decoder(REQUEST_LIMITS)
    try:
        request = await _read(http, decoder)
        groups = await OPERATIONS[request.message.code](request)
    except ipp.MalformedMessage as error:
        if not decoder.header:
            raise web.HTTPBadRequest(text="the body is too short; send an IPP request") from None
        refusal = Refusal(_STATUS_OF[type(error)], f"the request is refused, as {error}")
    except RipError as error:
        refusal = Refusal(_STATUS_OF.get(type(error), Status.INTERNAL_ERROR), str(error))
    except Refusal as error:
        refusal = error
    else:
        status = Status.OK_IGNORED_OR_SUBSTITUTED if request.ignored else Status.OK
        return _response(request.message, status, request.remark, request.ignored, groups)
    assert decoder.header
    text = str(refusal)
    if refusal.status == Status.NOT_AUTHORIZED:
        if not (remedy := http.app[SITE].gate.why_not(http)):
            raise web.HTTPUnauthorized(headers=CHALLENGE, text=f"{text}; give the password")
        text += f"; {remedy}"
    return _response(decoder.header, refusal.status, text, refusal.unsupported, [])


async def _read(http: web.Request, decoder: ipp.Decoder) -> Request:
    site, message = http.app[SITE], None
    chunks = body_of(http, site.system.limits)
    async with asyncio.timeout(site.system.limits.idle_seconds):
        while not message:
            if not (chunk := await anext(chunks, b"")):
                raise ipp.MalformedMessage("it ends early")
            message = decoder.feed(chunk)
    check(message)
    if message.code not in OPERATIONS:
        raise Refusal(
            Status.OPERATION_NOT_SUPPORTED, "the operation is not known; see operations-supported"
        )

    async def document() -> AsyncIterator[bytes]:
        if decoder.rest:
            yield decoder.rest
        async for chunk in chunks:
            yield chunk

    user = name_in(message.groups[0].attributes, "requesting-user-name") or "anonymous"
    caller = await site.gate.caller(http, user)
    return Request(site, message, caller, _host_with_port(http), http.path, http.secure, document())


def _host_with_port(http: web.Request) -> str:
    """Some clients leave the port out of the Host header."""
    if ":" in http.host.rpartition("]")[2]:
        return http.host
    return f"{http.host}:{http.get_extra_info('sockname', (0, 631))[1]}"


def _response(
    asked: Message, status: Status, text: str, unsupported: ipp.Attributes, groups: list[Group]
) -> web.Response:
    opening = ipp.opening_attributes()
    if text:
        cut = one_line(text).encode()[:_MAX_STATUS_BYTES].decode(errors="ignore")
        opening["status-message"] = tagged(Tag.TEXT, cut)
    first = [Group(GroupTag.OPERATION, opening)]
    first += [Group(GroupTag.UNSUPPORTED, unsupported)] * bool(unsupported)
    # ipptool wants its own version back, even with the answer that it is not supported.
    version = asked.version if asked.version[0] <= VERSIONS[-1][0] else VERSIONS[-1]
    message = Message(status, asked.request_id, first + groups, version)
    return web.Response(body=ipp.encode(message), content_type=_MEDIA_TYPE)
