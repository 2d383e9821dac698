"""usb://, usb://04b8:0005, or usb://EPSON/LQ-590?serial=X: a USB printer, through pyusb."""

import contextlib
import re
import time
from urllib.parse import unquote

import usb.core

from rip.model.status import Status
from rip.support import parsers
from rip.support.errors import UnreachableError
from rip.support.system import IS_WINDOWS
from rip.transport.address import Address
from rip.transport.link import Link, Submission
from rip.transport.port_status import status_of_port
from rip.transport.usb_discovery import Printer, claimed, find_printers
from rip.transport.watch import Watch

DELAY_CLOSE_SECONDS = 1.0
_EMPTY_REPLY_SECONDS = 0.02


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
    if not attached and IS_WINDOWS:
        raise UnreachableError(
            "Windows keeps USB printers to its spooler; give windows://NAME from `rip devices`",
            option="to",
        )
    if not attached:
        raise UnreachableError(
            "no USB printer is attached; check the cable, and that the printer is on"
        )
    for printer in attached if not found else ():
        if not printer.text("product"):  # names cannot be read without permission: say so
            with claimed(printer):
                pass
    cause = "several USB printers match" if found else "no USB printer matches"
    choices = ", ".join(printer.uri for printer in found or attached)
    raise UnreachableError(f"{cause} {uri}; choose from {choices}", option="to")


class UsbLink(Link):
    is_cable = opens_for_status = True
    name = "the USB printer"
    _printer: Printer  # once it has been opened

    def __init__(self, address: Address) -> None:
        query = address.query("vendor", "product", "serial", "reattach")
        vendor, _, product = unquote(address.parts.netloc).partition(":")
        product = product or unquote(address.parts.path.strip("/"))
        named = query.get("vendor", vendor), query.get("product", product), query.get("serial", "")
        self._wanted = address.uri, *named
        self._reattach = address.setting("reattach", parsers.boolean, None)
        self._must_read = address.setting("status", parsers.boolean, False)
        self._claim: contextlib.ExitStack | None = None

    def open(self) -> None:
        self._printer = printer = _choose(*self._wanted)
        self.name, quirks = f"USB printer {printer.ids}", printer.quirks
        self.two_way = bool(printer.back_channel) and (self._must_read or not quirks.one_way)
        claim = contextlib.ExitStack()
        reattach = not quirks.no_reattach if self._reattach is None else self._reattach
        claim.enter_context(claimed(printer, reattach))
        self._claim = claim

    def write(self, data: bytes, seconds: float) -> int:
        try:
            return int(self._printer.device.write(self._printer.endpoint, data, _in_ms(seconds)))
        except usb.core.USBTimeoutError:
            return 0  # pyusb raises only if nothing went; otherwise it returns a short count
        except usb.core.USBError as error:
            raise self._printer.failure(error) from None

    def read(self, seconds: float) -> bytes:
        printer = self._printer
        try:
            data = bytes(printer.device.read(printer.back_channel, 4096, _in_ms(seconds)))
        except usb.core.USBTimeoutError:
            return b""
        except (usb.core.USBError, NotImplementedError):  # if it is gone, the next write says so
            raise EOFError from None
        if not data:  # many printers send empty packets while they have nothing to say
            time.sleep(min(seconds, _EMPTY_REPLY_SECONDS))
        return data

    def status(self) -> Status:
        if not self._claim or self._printer.quirks.vendor_class:  # the request is the class's
            return Status()
        return status_of_port(self._printer.port_status())

    def device_id(self) -> dict[str, str]:
        printer = _choose(*self._wanted)
        with claimed(printer, self._reattach is not False):
            return printer.identity()

    def finish(self, job: Submission, watch: Watch) -> None:
        if self._printer.quirks.delay_close:
            watch.sleep(DELAY_CLOSE_SECONDS)
        if self._printer.quirks.soft_reset:
            self._printer.reset()

    def close(self) -> None:
        if self._claim:
            self._claim.close()
        self._claim = None


def _in_ms(seconds: float) -> int:
    return max(10, round(seconds * 1000))  # to libusb, 0 is for ever


make_link = UsbLink
