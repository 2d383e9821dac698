import errno
from pathlib import Path

import pytest
import serial.tools.list_ports
import usb.backend.libusb0
import usb.backend.libusb1
import usb.backend.openusb
from hypothesis import given
from hypothesis import strategies as st
from serial.tools.list_ports_common import ListPortInfo
from testkit import PHOTO, job_bytes
from testkit.firmware import Escpos, Zpl
from testkit.usb_bus import Bus, Printer

import rip
from rip import cli
from rip.transport.watch import Watch

JOB = bytes(range(251)) * 300


@pytest.fixture(autouse=True)
def attach(monkeypatch):
    """Puts printers on a simulated bus. No test here reaches a real one."""

    def use(bus):
        for library in (usb.backend.libusb1, usb.backend.libusb0, usb.backend.openusb):
            monkeypatch.setattr(library, "get_backend", lambda: bus)

    use(None)
    monkeypatch.setattr(serial.tools.list_ports, "comports", list)
    Path("job").write_bytes(JOB)
    return lambda *printers: use(Bus(*printers))


def test_printing_borrows_the_interface_and_gives_it_back(attach, command):
    attach(printer := Printer(product_id=6))
    command("print", PHOTO, "--profile", "epson-fx-890", "--to", "usb://")
    assert printer.received == job_bytes(PHOTO, profile="epson-fx-890")
    assert printer.driver_attached and not printer.claimed


@given(st.lists(st.sampled_from([0, 0, 1, 64, 5000, 16384]), max_size=30))
def test_short_writes_and_time_outs_lose_and_repeat_nothing(attach, command, script):
    attach(printer := Printer(script=[*script, 9000]))
    command("send", "job", "--to", "usb://")
    assert printer.received == JOB


def test_the_job_goes_on_when_paper_is_loaded(attach, command):
    attach(printer := Printer(script=[100, 0, 0, 0, 9000], status_in_stall=0x38))
    assert command("send", "job", "--to", "usb://").count("out of paper; load paper") == 1
    assert printer.received == JOB


@pytest.mark.parametrize(
    ("printer", "words"),
    [
        (Printer(script=[100, 0]), "took no data"),
        (Printer(script=[100, -errno.ENODEV]), "unplugged"),
        (Printer(permitted=False), "lp group"),
        (Printer(interfaces=(((8, 6, 80),),)), "no USB printer is attached"),
    ],
)
def test_failures_name_the_remedy(printer, words, attach, command):
    printer.product_id = 6
    attach(printer)
    assert words in command("send", "job", "--to", "usb://?timeout=2", status=1)
    assert printer.driver_attached


def test_paper_that_never_comes(attach, capsys):
    attach(Printer(script=[0], status=0x30))
    assert cli.main(["send", "job", "--to", "usb://?timeout=0.1"]) == 1
    assert "out of paper; load paper, and print again" in capsys.readouterr().err.splitlines()[-1]


def test_replies_are_read_so_that_the_printer_goes_on(attach, command):
    attach(printer := Printer(replies=3))
    command("send", "job", "--to", "usb://")
    assert printer.received == JOB
    attach(zebra := Printer(vendor_id=0xA5F, replies=3))
    command("send", "job", "--to", "usb://?timeout=2", status=1)
    assert zebra.replies == 3


@pytest.mark.parametrize(
    ("ids", "query", "attached"),
    [
        ((0x4B8, 5), "", False),
        ((0x4F9, 7), "", False),
        ((0xA5F, 0x123), "", False),
        ((0xA5F, 0x123), "?reattach=yes", True),
        ((0x4F9, 0x33), "", True),
        ((0x4F9, 0x33), "?reattach=no", False),
    ],
)
def test_some_printers_do_not_get_the_kernels_driver_back(ids, query, attached, attach, command):
    attach(printer := Printer(*ids))
    command("send", "job", "--to", "usb://" + query)
    assert printer.received == JOB and printer.driver_attached == attached


def test_postscript_ends_with_control_d_unless_it_is_only_sent(attach, command):
    Path("job.ps").write_bytes(job := job_bytes(PHOTO, device="ps"))
    attach(printer := Printer())
    command("print", PHOTO, "--device", "ps", "--to", "usb://")
    assert "FX-890 does not list" in command("send", "job.ps", "--to", "usb://", status=2)
    command("send", "job.ps", "--to", "usb://", "--profile", "generic-ps")
    assert printer.received == job + b"\x04" + job


def test_devices_lists_serial_ports(command, monkeypatch):
    ports = [ListPortInfo(f"/dev/{name}", True) for name in ("ttyS9", "ttyUSB0")]
    ports[1].hwid = "USB VID:PID=0403:6001"
    monkeypatch.setattr(serial.tools.list_ports, "comports", lambda: ports)
    said = command("devices")
    assert "serial:///dev/ttyUSB0" in said and "ttyS9" not in said


def test_without_libusb(command):
    assert "libusb-1.0-0" in command("devices", status=1)


@pytest.mark.parametrize(
    "uri",
    [
        "usb://04b8:0006",
        "usb://?serial=B%202",
        "usb://?vendor=epson&product=0x6",
        "usb://EPSON/USB%20Printer?serial=B%202",
    ],
)
def test_choosing_among_printers(uri, attach, command):
    attach(first := Printer(), second := Printer(product_id=6, serial="B 2"))
    command("send", "job", "--to", uri)
    assert (first.received, second.received) == (b"", JOB)
    assert "usb://04b8:0006?serial=B%202" in command("send", "job", "--to", "usb://", status=1)
    assert "no USB printer matches" in command("send", "job", "--to", "usb://03f0", status=1)


def test_devices_lists_ids_and_profiles(attach, command):
    attach(
        Printer(),
        Printer(product_id=6, device_id=b"MFG:A\x1b[2J;MDL:B;"),
        Printer(product_id=7, permitted=False),
    )
    lines = command("devices").splitlines()
    assert lines[:3] == [
        "usb://04b8:0005?serial=A1",
        "  IEEE 1284 ID: MFG:EPSON;CMD:ESCP9,BDC;MDL:FX-890;",
        "  profile: epson-fx-890",
    ]
    assert "A\\x1b[2J" in lines[5] and "no profile is known" in lines[6]
    assert "no permission" in "".join(lines)


@pytest.mark.parametrize(
    ("byte", "expected"),
    [
        (0x18, "idle"),
        (0x00, "unknown"),
        (0x38, "stopped media-empty"),
        (0x30, "stopped media-empty"),
        (0x08, "stopped offline"),
        (0x10, "stopped other"),
        (0x50, "stopped media-jam"),
        (0x90, "stopped cover-open"),
    ],
)
def test_the_port_status(byte, expected, attach):
    attach(printer := Printer(status=byte))
    status = rip.printer_status("usb://")
    assert " ".join((status.state, *status.reasons)) == expected and not printer.received


def test_a_receipt_printer_of_a_vendors_class_is_found_and_heard(attach):
    vendors = (((255, 255, 2),),)
    attach(Printer(product_id=0x203, interfaces=vendors))
    assert rip.list_printers() == []
    attach(Printer(product_id=0x202, interfaces=vendors, firmware=Escpos("media-empty")))
    assert [found.uri for found in rip.list_printers()] == ["usb://04b8:0202?serial=A1"]
    assert rip.printer_status("usb://", profile="epson-tm-t88").reasons == ("media-empty",)


def test_a_one_way_printer_is_asked_only_if_the_user_insists(attach):
    attach(printer := Printer(0xA5F, status=0, firmware=Zpl("paused")))
    assert rip.printer_status("usb://", profile="generic-zpl").state == "unknown"
    assert not printer.received
    assert rip.printer_status("usb://?status=on", profile="generic-zpl").reasons == ("paused",)


@pytest.mark.parametrize(
    ("ids", "resets", "delays"),
    [((0x4E8, 1), 1, 0), ((0x4E8, 0x344F), 0, 0), ((0x3F0, 0x1D17), 0, 1), ((0x3F0, 1), 0, 0)],
)
def test_some_printers_need_a_reset_or_a_delay_after_a_job(
    ids, resets, delays, attach, monkeypatch
):
    attach(printer := Printer(*ids))
    waits = []
    monkeypatch.setattr(Watch, "sleep", lambda _, seconds: waits.append(bool(printer.claimed)))
    rip.send_job(JOB, "usb://")
    assert (printer.received, printer.resets, waits) == (JOB, resets, [True] * delays)
