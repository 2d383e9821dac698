"""Finds USB printers, and asks them what they are."""

import contextlib
import errno
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import quote

import usb.core
import usb.util

from rip.model.device_id import parse_device_id
from rip.support.errors import UnreachableError
from rip.support.system import IS_WINDOWS
from rip.transport.link import BusyError
from rip.transport.usb_quirks import Quirks, quirks_of

_PRINTER_CLASS = (7, 1)
_PROTOCOLS = (2, 1)  # two-way is preferred; 3 is IEEE 1284.4, which wants packets
_CLASS_REQUEST, _GET_DEVICE_ID, _GET_PORT_STATUS = 0xA1, 0, 1


class Printer(NamedTuple):
    device: Any
    configuration: Any
    interface: Any
    endpoint: int
    back_channel: int | None  # the endpoint of its replies

    @property
    def ids(self) -> str:
        return f"{self.device.idVendor:04x}:{self.device.idProduct:04x}"

    @property
    def quirks(self) -> Quirks:
        return quirks_of(self.device.idVendor, self.device.idProduct)

    def text(self, field: str) -> str:
        """`manufacturer`, `product` or `serial_number`; empty where it cannot be read."""
        try:
            return str(getattr(self.device, field) or "").strip("\0 ")
        except (usb.core.USBError, ValueError, NotImplementedError):
            return ""

    @property
    def names(self) -> dict[str, str]:
        """Its maker's and model's, as an IEEE 1284 ID."""
        return {"MFG": self.text("manufacturer"), "MDL": self.text("product")}

    @property
    def uri(self) -> str:
        serial = self.text("serial_number")
        return f"usb://{self.ids}" + (f"?serial={quote(serial, safe='')}" if serial else "")

    def device_id(self) -> dict[str, str]:
        """The IEEE 1284 ID, with short keys. The interface must be claimed."""
        index = self.interface.bInterfaceNumber << 8 | self.interface.bAlternateSetting
        request = (_CLASS_REQUEST, _GET_DEVICE_ID, self.configuration.index, index, 1024)
        if index & 255 != self.interface.bInterfaceNumber:
            # pyusb would claim the interface that the low byte names, which here is another one.
            buffer, context = usb.util.create_buffer(1024), self.device._ctx
            reply = bytes(
                buffer[: context.backend.ctrl_transfer(context.handle, *request[:4], buffer, 1000)]
            )
        else:
            reply = bytes(self.device.ctrl_transfer(*request))
        # The length in the first two bytes is often swapped or wrong, so the reply's own is used.
        return parse_device_id(reply[2:].split(b"\0")[0].decode("latin-1"))

    def identity(self) -> dict[str, str]:
        """The ID, or for a printer that gives none, its maker's and model's names."""
        with contextlib.suppress(usb.core.USBError):
            if found := self.device_id():
                return found
        return self.names

    def port_status(self) -> int | None:
        with contextlib.suppress(usb.core.USBError, IndexError):
            number = self.interface.bInterfaceNumber
            return int(self.device.ctrl_transfer(_CLASS_REQUEST, _GET_PORT_STATUS, 0, number, 1)[0])
        return None

    def reset(self) -> None:
        with contextlib.suppress(usb.core.USBError):
            self.device.reset()

    def failure(self, error: Any) -> UnreachableError:
        name = f"USB printer {self.ids}"
        if error.errno in (errno.EACCES, errno.EPERM):
            return UnreachableError(
                f"no permission to use {name}; "
                "join the lp group and log in again, or add a udev rule"
            )
        if error.errno == errno.EBUSY:
            return BusyError(
                f"{name} is in use; stop the other program (CUPS or ipp-usb), or use cups://"
            )
        if error.errno in (errno.ENODEV, errno.ENOENT, errno.EIO):
            return UnreachableError(f"{name} was unplugged or switched off; reconnect it")
        return UnreachableError(f"{name} failed ({error.strerror}); switch it off and on")


def find_printers() -> list[Printer]:
    try:
        devices = list(usb.core.find(find_all=True))
    except usb.core.NoBackendError:
        if IS_WINDOWS:  # where its own driver holds the printers, and few have libusb
            return []
        raise UnreachableError(
            "libusb is missing or cannot start; "
            "install it (Debian: libusb-1.0-0), or use file:///dev/usb/lp0"
        ) from None
    except usb.core.USBError as error:
        raise UnreachableError(
            f"cannot list USB devices ({error.strerror}); use file:///dev/usb/lp0"
        ) from None
    found = []
    for device in devices:
        with contextlib.suppress(usb.core.USBError):  # another device's fault is not ours
            choices = sorted(
                _interfaces(device), key=lambda p: _PROTOCOLS.index(p.interface.bInterfaceProtocol)
            )
            found += choices[:1]
    return found


def _interfaces(device: Any) -> Iterator[Printer]:
    any_class = quirks_of(device.idVendor, device.idProduct).vendor_class
    for configuration in device:
        for interface in configuration:
            kind = (interface.bInterfaceClass, interface.bInterfaceSubClass)
            if (any_class or kind == _PRINTER_CLASS) and interface.bInterfaceProtocol in _PROTOCOLS:
                bulk = {
                    usb.util.endpoint_direction(
                        endpoint.bEndpointAddress
                    ): endpoint.bEndpointAddress
                    for endpoint in reversed(list(interface))
                    if usb.util.endpoint_type(endpoint.bmAttributes) == usb.util.ENDPOINT_TYPE_BULK
                }
                two_way = interface.bInterfaceProtocol == _PROTOCOLS[0]
                back = bulk.get(usb.util.ENDPOINT_IN) if two_way else None
                if out := bulk.get(usb.util.ENDPOINT_OUT):
                    yield Printer(device, configuration, interface, out, back)


@contextlib.contextmanager
def claimed(printer: Printer, reattach: bool = True) -> Iterator[None]:
    """Take the interface from the kernel's driver, and give it back afterwards."""
    device, interface = printer.device, printer.interface
    number, detached = interface.bInterfaceNumber, False
    try:
        with contextlib.suppress(NotImplementedError):  # only Linux has such drivers
            if device.is_kernel_driver_active(number):
                device.detach_kernel_driver(number)
                detached = True
        # Setting the same configuration again would reset the printer.
        if _active_configuration(device) != printer.configuration.bConfigurationValue:
            device.set_configuration(printer.configuration)
        usb.util.claim_interface(device, number)
        if sum(other.bInterfaceNumber == number for other in printer.configuration) > 1:
            device.set_interface_altsetting(number, interface.bAlternateSetting)
        yield
    except usb.core.USBError as error:
        raise printer.failure(error) from None
    finally:
        with contextlib.suppress(usb.core.USBError):
            usb.util.release_interface(device, number)
        with contextlib.suppress(usb.core.USBError):
            if detached and reattach:
                device.attach_kernel_driver(number)
        usb.util.dispose_resources(device)


def _active_configuration(device: Any) -> int | None:
    try:
        return int(device.get_active_configuration().bConfigurationValue)
    except usb.core.USBError as error:
        if error.errno is None:  # it has none yet
            return None
        raise
