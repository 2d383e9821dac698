import os
import select
import threading
from pathlib import Path

import pytest
from testkit import PHOTO, job_bytes, numbered_pdf

termios = pytest.importorskip("termios")
serial = pytest.importorskip("serial")
JOB = bytes(range(256)) * 400
XON, XOFF = b"\x11", b"\x13"


class Line:
    """A pseudo-terminal, with a printer at its far end."""

    def __init__(self):
        self.far, self.near = os.openpty()
        self.uri, self.received = f"serial://{os.ttyname(self.near)}", bytearray()
        self.on_data, self._over = lambda: None, False
        self._thread = threading.Thread(target=self._take)
        self._thread.start()

    def _take(self):
        while (ready := select.select([self.far], [], [], 0.05)[0]) or not self._over:
            if ready:
                self.received += os.read(self.far, 1 << 16)
                self.on_data()

    def say(self, data: bytes) -> None:
        """Returns once the near end has it: polling that end waits for what is on its way."""
        os.write(self.far, data)
        select.select([self.near], [], [], 0.05)

    def everything(self):
        self._over = True
        self._thread.join()
        return bytes(self.received)


@pytest.fixture
def line():
    Path("job").write_bytes(JOB)
    yield (made := Line())
    made.everything()
    os.close(made.far)
    os.close(made.near)


def test_a_receipt_arrives_at_the_rate_that_is_asked(line, command):
    uri = line.uri + "?baud=38400&flow=rtscts&stop=2&status=off"
    command("print", PHOTO, "--device", "escpos", "--to", uri)
    assert line.everything() == job_bytes(PHOTO, device="escpos")
    _, _, control, _, _, speed, _ = termios.tcgetattr(line.near)
    assert speed == termios.B38400 and control & termios.CRTSCTS and control & termios.CSTOPB


def test_xoff_pauses_the_job_and_no_byte_changes(line, command):
    held = []

    def pause():
        line.on_data = lambda: None
        line.say(XOFF + b"status")
        while select.select([line.far], [], [], 0.2)[0]:
            line.received += os.read(line.far, 1 << 16)
        held.append(len(line.received))
        os.write(line.far, XON)

    line.on_data = pause
    command("send", "job", "--to", line.uri + "?baud=115200+flow=soft")
    assert line.everything() == JOB and held[0] < len(JOB)


def test_a_printer_that_never_goes_on(line, command):
    line.on_data = lambda: line.say(XOFF)
    said = command("send", "job", "--to", line.uri + "?flow=xonxoff&timeout=0.3", status=1)
    assert "took no data" in said


def test_nothing_is_sent_while_dsr_is_low(line, command, monkeypatch):
    uri = line.uri + "?flow=dsrdtr&timeout=0.2"
    assert "no DSR line" in command("send", "job", "--to", uri, status=1)
    monkeypatch.setattr(serial.Serial, "dsr", False)
    command("send", "job", "--to", uri, status=1)
    assert not line.received
    monkeypatch.setattr(serial.Serial, "dsr", True)
    command("send", "job", "--to", line.uri + "?flow=dsrdtr")
    assert line.everything() == JOB


def test_postscript_ends_with_control_d(line, command):
    command("print", numbered_pdf(1), "--device", "ps", "--to", line.uri)
    assert line.everything() == job_bytes("numbered.pdf", device="ps") + b"\x04"


@pytest.mark.parametrize(
    ("uri", "status", "words"),
    [
        ("serial://", 2, "give a port"),
        ("{}?baud=fast", 2, "baud cannot be"),
        ("{}?flow=both", 2, "rtscts"),
        ("{}?speed=9600", 2, "baud"),
        ("serial://missing", 1, "plugged in"),
        ("serial://job", 1, "no serial port"),
    ],
)
def test_failures_name_the_remedy(uri, status, words, line, command):
    assert words in command("send", "job", "--to", uri.format(line.uri), status=status)
    assert Path("job").read_bytes() == JOB
