import contextlib
import os
import socket
import struct
import threading
import time
from pathlib import Path

import pytest
from testkit import PHOTO, job_bytes
from testkit.firmware import Pjl, on_socket, on_terminal
from testkit.network import loopback_printer, read_all

import rip
from rip.transport import delivery, device_file, inquiry, network
from rip.transport.watch import Watch

JOB = os.urandom(1 << 16) * 200  # more than the system's buffers hold


def send(command, uri, job=JOB, status=0):
    Path("job").write_bytes(job)
    return command("send", "job", "--to", uri, status=status)


def test_a_job_is_printed_straight_to_the_port():
    with loopback_printer(read_all) as (uri, received):
        rip.print_job(PHOTO, to=uri + "?status=off", dpi=150)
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


@pytest.mark.parametrize("hangs_up", [True, False])
def test_where_the_system_counts_no_acknowledgements(hangs_up, monkeypatch):
    """As on Windows. An early end of the replies may or may not mean that the printer is busy."""

    def end_replies(link, received, _):
        if not hangs_up:
            link.shutdown(socket.SHUT_WR)
            read_all(link, received)

    monkeypatch.setattr(network, "_unacknowledged", lambda _: None)
    monkeypatch.setattr(delivery, "SETTLE_SECONDS", 20)
    monkeypatch.setattr(delivery, "CONNECT_SECONDS", 1e-9)
    failure = pytest.raises(rip.UnreachableError) if hangs_up else contextlib.nullcontext()
    with loopback_printer(end_replies) as (uri, received), failure:
        rip.send_job(b"job", uri)
    assert received == (b"" if hangs_up else b"job")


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


def reset(link):
    link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


@pytest.mark.parametrize("profile", [None, "hp-laserjet-4"])
@pytest.mark.parametrize("turn_away", ["refuse", "reset", "close"])
def test_a_busy_printer_gets_the_job_once_it_is_free(turn_away, profile, monkeypatch):
    server, received, pauses = socket.socket(), bytearray(), threading.Semaphore(0)

    def pause(*_):
        monkeypatch.setattr(delivery, "SETTLE_SECONDS", 0)
        pauses.release()
        time.sleep(0.01)

    monkeypatch.setattr(Watch, "sleep", pause)
    # However loaded the machine is, a hang-up comes before the wait for one ends.
    monkeypatch.setattr(delivery, "SETTLE_SECONDS", 20)
    monkeypatch.setattr(inquiry, "FIRST_ANSWER_SECONDS", 20)

    def printer():
        if turn_away != "refuse":
            with server.accept()[0] as link:
                reset(link) if turn_away == "reset" else None
        pauses.acquire(timeout=20)
        monkeypatch.setattr(inquiry, "FIRST_ANSWER_SECONDS", 0.01)
        server.listen()
        with server.accept()[0] as link:
            read_all(link, received)

    with server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(20)
        server.listen() if turn_away != "refuse" else None
        (thread := threading.Thread(target=printer)).start()
        rip.send_job(b"<job>", f"socket://127.0.0.1:{server.getsockname()[1]}", profile=profile)
        thread.join()
    assert received.count(b"<job>") == 1


def test_errors_tell_whether_a_retry_is_safe():
    def drop(link, *_):
        link.recv(100)
        reset(link)

    with loopback_printer(drop) as (uri, _), pytest.raises(rip.RipError) as cut_off:
        rip.send_job(JOB, uri)
    with pytest.raises(rip.RipError) as off:
        rip.send_job(JOB, uri + "?timeout=0.05")
    with pytest.raises(rip.RipError) as missing:
        rip.send_job("missing.pcl", uri)
    kinds = [caught.type for caught in (cut_off, off, missing)]
    assert kinds == [rip.CutOffError, rip.UnreachableError, rip.InputError]


def test_waiteof_false_does_not_wait_for_the_printer_to_close(command, monkeypatch):
    monkeypatch.setattr(network, "CLOSE_SECONDS", 600)
    with on_socket(printer := Pjl(), hangs_up=False) as uri:
        assert send(command, uri + "waiteof=false", b"job") == ""
    assert printer.received == b"job"


def test_a_program_with_many_open_files():
    resource = pytest.importorskip("resource")
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 < hard < 1200:
        pytest.skip("too few descriptors are allowed")
    with contextlib.ExitStack() as stack:
        uri, received = stack.enter_context(loopback_printer(read_all))
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 1200), hard))
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
        for _ in range(1050):
            stack.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        rip.send_job(b"job", uri)
    assert received == b"job"


def test_a_pipe_that_is_not_read_times_out(tmp_path):
    os.mkfifo("node")
    reader = os.open("node", os.O_RDONLY | os.O_NONBLOCK)
    with pytest.raises(rip.CutOffError, match="took no data"):
        rip.send_job(JOB, f"file://{tmp_path}/node?timeout=0.05")
    os.close(reader)


def test_a_usb_node_gives_its_id_and_answers(tmp_path, monkeypatch):
    """A pseudo-terminal stands in for the node, and a folder for what Linux says of it."""
    monkeypatch.setattr(device_file, "USB_NODES", tmp_path)
    monkeypatch.setattr(inquiry, "FIRST_ANSWER_SECONDS", 20)
    with on_terminal(Pjl("media-jam")) as uri:
        path = uri.removeprefix("serial://").rstrip("?")
        (facts := tmp_path / os.path.basename(path) / "device").mkdir(parents=True)
        (facts / "ieee1284_id").write_text("MFG:Hewlett-Packard;CMD:PJL,PCL;MDL:HP LaserJet 4;\n")
        (facts.parent / "idVendor").write_text("03f0\n")
        (facts.parent / "idProduct").write_text("9999\n")
        assert rip.printer_status(f"file://{path}").reasons == ("media-jam",)
