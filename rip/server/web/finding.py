"""Finds printers for the set-up form, and suggests their profiles. These functions block."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from rip.jobs import plug_ins
from rip.jobs.catalog import profile_for, why_no_profile
from rip.jobs.profile import profile_files
from rip.jobs.profile_index import index_of
from rip.jobs.registry import find_driver
from rip.model.device_id import printer_name
from rip.pipeline.job_setup import make_job
from rip.server.web.printer_address import is_local_queue
from rip.server.web.wording import without_flags
from rip.support.errors import RipError, UnreachableError, one_line
from rip.transport import is_ipp, read_device_id
from rip.transport.printer import Printer

ASKED = ""  # for a profile's name: an IPP printer describes itself
_ANSWER_SECONDS = 3.0
_CHOOSE = "choose its profile from the list"


def profiles() -> list[dict[str, str]]:
    """Those of printers, which are all that the form takes."""
    listed = []
    for entry in index_of(plug_ins.profile_files() | profile_files()):
        try:
            kind = find_driver(entry.device).kind
        except RipError:  # `rip profiles` reports it
            continue
        if kind != "file":
            description = without_flags(entry.description) or entry.name
            listed.append({"name": entry.name, "description": description, "kind": kind})
    return listed


def search(own_ports: Collection[int]) -> dict[str, Any]:
    """On USB and, by multicast, on the network. A failure of one does not stop the other."""
    found, notes = list[dict[str, Any]](), []
    for place, printers in (("USB", _on_usb()), ("the network", _on_network(own_ports))):
        try:
            found += printers
        except RipError as error:
            notes.append(f"{place} was not searched: {str(error).partition('; ')[0]}")
    return {"found": found, "notes": notes}


def _on_usb() -> Iterator[dict[str, Any]]:
    """None is claimed, as it may be printing."""
    from rip.transport.usb_discovery import find_printers

    for printer in find_printers():
        device_id = {"MFG": printer.text("manufacturer"), "MDL": printer.text("product")}
        yield _found(printer.uri, one_line(printer_name(device_id)), "USB", device_id)


def _on_network(own_ports: Collection[int]) -> Iterator[dict[str, Any]]:
    from rip.transport.ipp.discovery import find_network_printers, is_allowed

    if not is_allowed():
        raise RipError("searching is switched off on this server")
    for printer in find_network_printers():
        if not is_local_queue(printer.addresses, printer.port, printer.path, own_ports):
            found = _found(printer.uri, printer.name, printer.addresses[0], printer.device_id)
            yield found | {"location": printer.location}


def _found(uri: str, name: str, place: str, device_id: Mapping[str, str]) -> dict[str, Any]:
    profile = profile_for(device_id) if device_id else None
    return {"to": uri, "title": name, "place": place, "profile": profile, "location": ""}


def identify(uris: list[str]) -> dict[str, Any]:
    """Of the first that answers, or else the last. `profile` is None if there is no suggestion."""
    for uri in uris:
        try:
            Printer(uri, timeout=_ANSWER_SECONDS).status(probe=True)
            model, profile, note = _suggestion(uri)
            break
        except RipError as error:
            cause = str(error).partition("; ")[0]
            model, profile, note = "", None, f"{cause}; check it, or {_CHOOSE} to add it anyway"
    return {"to": uri, "model": model, "profile": profile, "note": note, "is_ipp": is_ipp(uri)}


def _suggestion(uri: str) -> tuple[str, str | None, str]:
    """The printer's model, its profile, and a note on that choice."""
    if is_ipp(uri):
        try:
            model = make_job({}, to=uri).profile.description
            return model, ASKED, f"found {model}, which describes itself and needs no profile"
        except UnreachableError:
            raise
        except RipError:  # it has no driverless format, but its ID may name a language
            pass
    if not (device_id := read_device_id(uri)):
        return "", None, f"the printer does not say what it is; {_CHOOSE}"
    model = one_line(printer_name(device_id))
    if profile := profile_for(device_id):
        return model, profile, f"found {model}, and a profile that fits it"
    return model, None, f"{one_line(why_no_profile(device_id)).partition('; ')[0]}; {_CHOOSE}"
