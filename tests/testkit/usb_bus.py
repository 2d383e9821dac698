"""A simulated pyusb backend, so that tests go through pyusb itself."""

import array
import errno
from dataclasses import dataclass, field

import usb.backend
import usb.core


class Descriptor:
    """Fields that are not given are 0."""

    def __init__(self, **fields):
        vars(self).update(fields, extra_descriptors=[])

    def __getattr__(self, name):
        return 0


@dataclass(eq=False)
class Printer:
    vendor_id: int = 0x4B8
    product_id: int = 5
    serial: str = "A1"
    device_id: bytes = b"MANUFACTURER:EPSON;CMD:ESCP9,BDC;MDL:FX-890;"
    # Each interface's alternate settings, as (class, subclass, protocol).
    interfaces: tuple = (((8, 6, 80),), ((7, 1, 3), (7, 1, 1), (7, 1, 2)))
    # For each write: bytes taken, 0 for a time-out, or an errno negated. The last repeats.
    script: list = field(default_factory=lambda: [1 << 20])
    status: int = 0x18
    status_in_stall: int | None = None  # the port status while a write times out
    is_stalled: bool = False
    firmware: object = None  # a scripted printer, which hears the data and replies
    resets: int = 0
    replies: int = 0  # it takes no data until these have been read
    permitted: bool = True
    driver_attached: bool = True
    received: bytearray = field(default_factory=bytearray)
    claimed: set = field(default_factory=set)
    alternate: int = 0


def _error(code):
    return usb.core.USBError(errno.errorcode[code], -1, code)


class Bus(usb.backend.IBackend):
    def __init__(self, *printers):
        self.printers = printers

    def enumerate_devices(self):
        return self.printers

    def get_device_descriptor(self, device):
        return Descriptor(
            idVendor=device.vendor_id,
            idProduct=device.product_id,
            bNumConfigurations=1,
            iManufacturer=1,
            iProduct=2,
            iSerialNumber=3,
        )

    def get_configuration_descriptor(self, device, config):
        return Descriptor(bNumInterfaces=len(device.interfaces), bConfigurationValue=1)

    def get_interface_descriptor(self, device, number, alternate, config):
        kind, subclass, protocol = device.interfaces[number][alternate]
        return Descriptor(
            bInterfaceNumber=number,
            bAlternateSetting=alternate,
            bNumEndpoints=2,
            bInterfaceClass=kind,
            bInterfaceSubClass=subclass,
            bInterfaceProtocol=protocol,
        )

    def get_endpoint_descriptor(self, device, endpoint, number, alternate, config):
        return Descriptor(
            bEndpointAddress=(0x81 + number, 1 + number + alternate)[endpoint], bmAttributes=2
        )

    def open_device(self, device):
        if not device.permitted:
            raise _error(errno.EACCES)
        return device

    def close_device(self, device):
        pass

    def get_configuration(self, device):
        return 1

    def is_kernel_driver_active(self, device, number):
        return device.driver_attached

    def detach_kernel_driver(self, device, number):
        device.driver_attached = False

    def attach_kernel_driver(self, device, number):
        assert not device.claimed
        device.driver_attached = True

    def claim_interface(self, device, number):
        if device.driver_attached or device.interfaces[number][0][0] not in (7, 255):
            raise _error(errno.EBUSY)
        device.claimed.add(number)

    def release_interface(self, device, number):
        device.claimed.discard(number)

    def set_interface_altsetting(self, device, number, alternate):
        device.alternate = alternate

    def reset_device(self, device):
        device.resets += 1

    def bulk_write(self, device, endpoint, number, data, timeout):
        assert device.claimed == {number} and endpoint == 1 + number + device.alternate
        assert device.interfaces[number][device.alternate][2] == 2
        if device.replies:
            raise usb.core.USBTimeoutError("timed out", -7, errno.ETIMEDOUT)
        step = device.script.pop(0) if len(device.script) > 1 else device.script[0]
        step = 0 if device.firmware and not device.firmware.takes_data else step
        device.is_stalled = step == 0
        if step <= 0:
            raise (
                _error(-step)
                if step
                else usb.core.USBTimeoutError("timed out", -7, errno.ETIMEDOUT)
            )
        device.received += data[:step].tobytes()
        if device.firmware:
            device.firmware.hear(data[:step].tobytes())
        return min(step, len(data))

    def bulk_read(self, device, endpoint, number, buffer, timeout):
        assert endpoint == 0x81 + number
        if reply := device.firmware and device.firmware.reply(timeout / 1000):
            buffer[: len(reply)] = array.array("B", reply)
            return len(reply)
        if not device.replies:
            raise usb.core.USBTimeoutError("timed out", -7, errno.ETIMEDOUT)
        device.replies -= 1
        return 8

    def ctrl_transfer(self, device, kind, request, value, index, buffer, timeout):
        if kind == 0x80:
            text = ["\u0409", "EPSON", "USB Printer", device.serial][value & 255].encode(
                "utf-16-le"
            )
            reply = bytes([len(text) + 2, 3]) + text
        elif request == 0:
            assert index == (next(iter(device.claimed)) << 8 | device.alternate)
            reply = (len(device.device_id) + 2).to_bytes(2, "little") + device.device_id
        else:
            reply = bytes([(device.is_stalled and device.status_in_stall) or device.status])
        buffer[: len(reply)] = array.array("B", reply)
        return len(reply)
