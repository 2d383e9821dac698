"""usb://, usb://04b8:0005, or usb://EPSON/LQ-590?serial=X: a USB printer, through pyusb."""

import contextlib
import logging
import re
from collections.abc import Iterator
from urllib.parse import unquote

import usb.core

from rip.support import parsers
from rip.support.errors import RipError
from rip.transport import Address, usb_quirks
from rip.transport.pump import Pump
from rip.transport.usb_discovery import Printer, claimed, find_printers

_PAPER_OUT, _SELECTED, _NO_ERROR = 0x20, 0x10, 0x08
_MOST_REPLIES, _REPLY_MILLISECONDS = 64, 50

log = logging.getLogger("rip")


def prepare(address: Address, title: str) -> contextlib.AbstractContextManager[Pump]:
    query = address.query("vendor", "product", "serial", "timeout", "reattach")
    vendor, _, product = unquote(address.parts.netloc).partition(":")
    product = product or unquote(address.parts.path.strip("/"))
    wanted = (query.get("vendor", vendor), query.get("product", product), query.get("serial", ""))
    try:
        reattach = parsers.boolean(query["reattach"]) if "reattach" in query else None
    except ValueError as error:
        raise address.wrong(f"for reattach, {error}") from None
    return _connection(address.uri, wanted, address.timeout(), reattach)


def _is_named(wanted: str, number: int, name: str) -> bool:
    as_number = re.fullmatch(r"(0x)?[0-9a-f]{1,4}", wanted, re.I) and int(wanted, 16) == number
    return bool(as_number) or wanted.lower() in name.lower()


def _choose(uri: str, vendor: str, product: str, serial: str) -> Printer:
    attached = find_printers()
    found = [
        printer
        for printer in attached
        if _is_named(vendor, printer.device.idVendor, printer.text("manufacturer"))
        and _is_named(product, printer.device.idProduct, printer.text("product"))
        and serial in ("", printer.text("serial_number"))
    ]
    if len(found) == 1:
        return found[0]
    if not attached:
        raise RipError("no USB printer is attached; check the cable, and that the printer is on")
    for printer in attached if not found else ():
        if not printer.text("product"):  # names cannot be read without permission: say so
            with claimed(printer):
                pass
    cause = "several USB printers match" if found else "no USB printer matches"
    raise RipError(f"{cause} {uri}; choose from {', '.join(p.uri for p in found or attached)}")


def _trouble(status: int | None) -> tuple[str, str] | None:
    if status is None or status & (_PAPER_OUT | _SELECTED | _NO_ERROR) == _SELECTED | _NO_ERROR:
        return None
    if status & _PAPER_OUT:
        return "is out of paper", "load paper"
    if not status & _NO_ERROR:
        return "reports a fault", "check it for a jam or an open cover"
    return "is off line", "put it on line"


def _discard_replies(printer: Printer) -> None:
    """A printer whose replies are left unread may stop taking data."""
    ids = printer.device.idVendor, printer.device.idProduct
    if printer.back_channel and usb_quirks.may_be_read(*ids):
        with contextlib.suppress(usb.core.USBError, NotImplementedError):  # none is waiting
            for _ in range(_MOST_REPLIES):
                if not printer.device.read(printer.back_channel, 4096, _REPLY_MILLISECONDS):
                    break


@contextlib.contextmanager
def _connection(
    uri: str, wanted: tuple[str, str, str], timeout: float, reattach: bool | None
) -> Iterator[Pump]:
    printer, reported = _choose(uri, *wanted), None
    if reattach is None:
        reattach = usb_quirks.may_reattach(printer.device.idVendor, printer.device.idProduct)

    def send(data: bytes, seconds: float) -> int:
        try:
            return int(printer.device.write(printer.endpoint, data, round(seconds * 1000)))
        except usb.core.USBTimeoutError:
            return 0  # pyusb raises only if nothing went; otherwise it returns a short count
        except usb.core.USBError as error:
            raise printer.failure(error) from None

    def stalled() -> str:
        nonlocal reported
        _discard_replies(printer)
        if (trouble := _trouble(printer.port_status())) and trouble != reported:
            log.warning("the printer %s; %s, and the job will go on", *trouble)
        reported = trouble
        cause, remedy = trouble or (f"took no data for {timeout:g} s", "check that it is ready")
        return f"USB printer {printer.ids} {cause}; {remedy}, and print again"

    with claimed(printer, reattach):
        pump = Pump(send, stalled, timeout)
        yield pump
        pump.flush()
        _discard_replies(printer)
