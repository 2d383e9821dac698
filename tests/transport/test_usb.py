import errno
from pathlib import Path

import pytest
import usb.backend.libusb0
import usb.backend.libusb1
import usb.backend.openusb
from hypothesis import given
from hypothesis import strategies as st
from testkit import PHOTO, job_bytes
from testkit.usb_bus import Bus, Printer

from rip import cli

JOB = bytes(range(251)) * 300


@pytest.fixture(autouse=True)
def attach(monkeypatch):
    """Puts printers on a simulated bus. No test here reaches a real one."""

    def use(bus):
        for library in (usb.backend.libusb1, usb.backend.libusb0, usb.backend.openusb):
            monkeypatch.setattr(library, "get_backend", lambda: bus)

    use(None)
    Path("job").write_bytes(JOB)
    return lambda *printers: use(Bus(*printers))


def test_printing_borrows_the_interface_and_gives_it_back(attach, command):
    attach(printer := Printer())
    command("print", PHOTO, "--profile", "epson-fx-890", "--to", "usb://")
    assert printer.received == job_bytes(PHOTO, profile="epson-fx-890")
    assert printer.driver_attached and not printer.claimed


@given(st.lists(st.sampled_from([0, 0, 1, 64, 5000, 16384]), max_size=30))
def test_short_writes_and_time_outs_lose_and_repeat_nothing(attach, command, script):
    attach(printer := Printer(script=[*script, 9000]))
    command("send", "job", "--to", "usb://")
    assert printer.received == JOB


def test_the_job_goes_on_when_paper_is_loaded(attach, command):
    attach(printer := Printer(script=[100, 0, 0, 0, 9000], status=0x38))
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
    attach(printer)
    assert words in command("send", "job", "--to", "usb://", status=1)
    assert printer.driver_attached


def test_paper_that_never_comes(attach, capsys):
    attach(Printer(script=[0], status=0x30))
    assert cli.main(["send", "job", "--to", "usb://?timeout=5"]) == 1
    assert "out of paper; load paper, and print again" in capsys.readouterr().err.splitlines()[-1]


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
    assert "A\\x1b[2J" in lines[4] and "none is known" in lines[5] and "no permission" in lines[7]
