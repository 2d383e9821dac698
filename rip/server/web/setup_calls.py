"""The administrator's calls that find, add, change and remove printers."""

import asyncio
from typing import Any

from aiohttp import web

from rip.server.access import Caller
from rip.server.printer import Printer
from rip.server.printer_record import PrinterRecord
from rip.server.site import SITE, Site
from rip.server.web import finding
from rip.server.web.printer_address import candidates
from rip.server.web.routing import Calls, printer_of
from rip.support.errors import UsageError
from rip.transport import is_ipp

_FIELDS = ("to", "profile", "description", "location")

routes = Calls()


def _own_ports(request: web.Request) -> set[int]:
    _, port, *_ = request.get_extra_info("sockname", ("", 0))
    return {port, *(p.raw_port for p in request.app[SITE].system.printers if p.raw_port)}


async def _uris(request: web.Request) -> list[str]:
    return await asyncio.to_thread(candidates, request.query.get("to", ""), _own_ports(request))


def _stored(request: web.Request) -> Printer:
    if not request.query.get("printer"):
        raise UsageError("only a stored printer can be changed here; use the command line")
    return printer_of(request)


def _settings_of(record: PrinterRecord) -> dict[str, str]:
    profile = str(record.options.get("profile", ""))
    return {
        "to": record.to,
        "profile": finding.ASKED if profile.startswith(record.uuid) else profile,
        "description": record.description or "",
        "location": record.location,
    }


async def _read_settings(request: web.Request, key: str, old: dict[str, str]) -> dict[str, Any]:
    """A stored printer may hold any URI and path, so each field is checked here, and no other is
    passed on. `key` is the field that names the printer."""
    for name in request.query.keys() - {key, *_FIELDS}:
        raise UsageError(f"the form has no field {name!r}; set that with `rip printers`")
    given = {name: request.query[name].strip() for name in request.query.keys() - {key}}
    profile = (old | given).get("profile")
    if "to" in given or not old:
        given["to"] = (await _uris(request))[-1 if profile else 0]
    if not (profile or is_ipp((old | given)["to"])):
        raise UsageError("no profile is chosen; choose one from the list", option="profile")
    if given.get("profile") and not any(
        known["name"] == profile for known in await asyncio.to_thread(finding.profiles)
    ):
        raise UsageError("there is no such profile; choose one from the list", option="profile")
    return {name: text or None for name, text in given.items()}


@routes.call("GET", "/api/setup", for_admin=True)
async def _form(request: web.Request, _: Site, __: Caller) -> object:
    """With the settings of the printer that the query names, if it does."""
    form: dict[str, Any] = {"profiles": await asyncio.to_thread(finding.profiles)}
    if "printer" in request.query:
        record = (printer := _stored(request)).record
        form.update(settings=_settings_of(record), is_ipp=is_ipp(record.to), title=printer.name)
    return form


@routes.call("POST", "/api/setup/search", for_admin=True)
async def _search(request: web.Request, site: Site, _: Caller) -> object:
    result = await asyncio.to_thread(finding.search, _own_ports(request))
    served = {printer.record.to: printer.name for printer in site.system.printers}
    for found in result["found"]:
        found["added_as"] = served.get(found["to"])
    return result


@routes.call("POST", "/api/setup/identify", for_admin=True)
async def _identify(request: web.Request, _: Site, __: Caller) -> object:
    return await asyncio.to_thread(finding.identify, await _uris(request))


@routes.call("POST", "/api/printers", for_admin=True)
async def _add(request: web.Request, site: Site, _: Caller) -> object:
    given, name = await _read_settings(request, "name", {}), request.query.get("name", "").strip()
    return {"key": (await site.system.add_printer(name, given)).record.name}


@routes.call("POST", "/api/printers/change", for_admin=True)
async def _change(request: web.Request, site: Site, _: Caller) -> object:
    record = (printer := _stored(request)).record
    given = await _read_settings(request, "printer", _settings_of(record))
    if "profile" in given:  # another printer need not have the old one's options
        given |= dict.fromkeys(("dpi", *printer.job.driver.settings))
    return {"key": (await site.system.change_printer(record.name, given)).record.name}


@routes.call("POST", "/api/printers/remove", for_admin=True)
async def _remove(request: web.Request, site: Site, _: Caller) -> object:
    name = request.query.get("printer", "")
    site.system.remove_printer(name if name in site.system.faults else _stored(request).record.name)
    return {}
