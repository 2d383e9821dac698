import os
import socket
import struct
import threading
import time
from pathlib import Path

import pytest
from testkit import PHOTO, job_bytes
from testkit.network import loopback_printer, read_all

import rip

JOB = os.urandom(1 << 16) * 200  # more than the system's buffers hold


def send(command, uri, job=JOB, status=0):
    Path("job").write_bytes(job)
    return command("send", "job", "--to", uri, status=status)


def test_a_job_is_printed_straight_to_the_port():
    with loopback_printer(read_all) as (uri, received):
        rip.print_job(PHOTO, to=uri, dpi=150)
    assert received == job_bytes(PHOTO, dpi=150)


def test_a_slow_talkative_printer_gets_every_byte(command):
    def slow(link, received, _):
        link.sendall(b"@PJL USTATUS\r\n" * 900_000)  # this blocks unless the replies are read
        time.sleep(1.3)
        read_all(link, received)
        link.sendall(b"done")

    with loopback_printer(slow) as (uri, received):
        assert send(command, uri) == ""
    assert received == JOB


@pytest.mark.parametrize("size", [300_000, len(JOB)])
def test_a_stalled_printer_times_out(size, command):
    with loopback_printer(lambda link, _, over: over.wait(60)) as (uri, _):
        assert "took no data for 0.3 s" in send(command, uri + "?timeout=0.3", JOB[:size], status=1)


@pytest.mark.parametrize("size", [3000, len(JOB)])
def test_a_dropped_connection_is_a_failure(size, command):
    def drop(link, *_):
        link.recv(100)
        link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    with loopback_printer(drop) as (uri, _):
        assert "dropped the connection" in send(command, uri, JOB[:size], status=1)


def test_a_printer_that_never_closes_still_has_the_job(command):
    with loopback_printer(
        lambda link, received, over: (read_all(link, received), over.wait(60))
    ) as (
        uri,
        received,
    ):
        assert "did not close" in send(command, uri + "?timeout=0.5", b"job")
    assert received == b"job"


def test_a_closed_port(command):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert "cannot reach" in send(
            command, f"socket://127.0.0.1:{unused.getsockname()[1]}?timeout=0.3", b"job", status=1
        )


def test_device_nodes(command, tmp_path):
    os.mkfifo("node")
    received = []
    reader = threading.Thread(target=lambda: received.append(Path("node").read_bytes()))
    reader.start()
    send(command, f"file://{tmp_path}/node")
    reader.join()
    assert received == [JOB]
    assert "plugged in" in send(command, "file:///dev/rip-no-such-printer", b"job", status=1)


@pytest.mark.parametrize(
    "uri",
    [
        "lpt1",
        "socket://",
        "socket://[",
        "socket://127.0.0.1:x",
        "socket://127.0.0.1?timeout=soon",
        "usb://?colour=red",
        "file://dev/lp0",
        "cups://",
        "cups://-x",
    ],
)
def test_wrong_uris(uri, command):
    assert "--to cannot be" in send(command, uri, b"job", status=2)
