"""Raw queues of a private CUPS scheduler."""

import os
import socket
import tempfile
from pathlib import Path

import pytest
from testkit import missing, program
from testkit.cupsd import Scheduler
from testkit.network import loopback_printer, read_all

import rip
from rip.transport.printer import Printer


@pytest.fixture(scope="module")
def scheduler():
    program("cupsd")
    if os.geteuid():
        missing("root, to run back ends as lp")
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        started = Scheduler(Path(name))
        try:
            yield started
        finally:
            started.stop()


@pytest.fixture
def queue(scheduler, monkeypatch):
    monkeypatch.setenv("CUPS_SERVER", scheduler.environment["CUPS_SERVER"])
    yield lambda uri: scheduler.run("lpadmin", "-p", "raw", "-E", "-v", uri + "/?snmp=false")
    scheduler.run("lpadmin", "-x", "raw")


@pytest.fixture
def printer_is_off(queue):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        queue(f"socket://127.0.0.1:{closed.getsockname()[1]}")
        yield


def test_a_job_is_followed_until_the_printer_has_it(queue):
    with loopback_printer(read_all) as (uri, received):
        queue(uri)
        assert rip.printer_status("cups://raw").state == "idle"
        rip.send_job(b"job", "cups://raw")
        assert received == b"job"


def test_a_paused_queue_gets_a_job_only_if_it_is_not_asked(printer_is_off, scheduler):
    scheduler.run("cupsdisable", "raw")
    with pytest.raises(rip.StoppedError, match="queue raw is paused"):
        rip.send_job(b"job", "cups://raw?timeout=0.05")
    assert not scheduler.run("lpstat", "-o")
    rip.send_job(b"job", "cups://raw?status=off")
    assert scheduler.run("lpstat", "-o").startswith("raw-")


def test_a_job_that_stays_in_the_queue_is_not_printed(printer_is_off):
    with pytest.raises(rip.CutOffError, match="is still in it") as caught:
        rip.send_job(b"job", "cups://raw?timeout=0.05")
    assert caught.value.reasons == ("connecting-to-device",)


def test_a_job_that_is_cancelled_in_the_queue_is_not_printed(printer_is_off, scheduler):
    def cancel(status):
        if status.state == "stopped":
            scheduler.run("cancel", "-a", "raw")

    delivery = Printer("cups://raw").delivery("", on_status=cancel)
    with pytest.raises(rip.CutOffError, match="gave up job"), delivery:
        delivery.write(b"job")


def test_a_cancel_takes_the_job_out_of_the_queue(printer_is_off, scheduler):
    def check():
        if scheduler.run("lpstat", "-o"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Printer("cups://raw").delivery("", check=check) as job:
        job.write(b"job")
    scheduler.wait_for(lambda: not scheduler.run("lpstat", "-o"))
