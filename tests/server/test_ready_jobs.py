"""Jobs in the printer's own language: by IPP, and on a raw port."""

import contextlib
import re
import socket
from pathlib import Path

import pytest
from testkit import job_bytes, numbered_pdf
from testkit.server import STORED_ONLY, MockPrinter, Server, until

from rip.server.stored_printers import StoredPrinters
from rip.support.ipp import JobState, Operation, Status

LABEL = b"^XA^FO20,20^A0N,40^FDReady^FS^XZ\n"
RAW = "application/vnd.cups-raw"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder, limits = tmp_path_factory.mktemp("ready"), ["--max-jobs=2", "--max-megabytes=1"]
    with contextlib.closing(MockPrinter()) as printer:
        given = {"to": printer.uri, "profile": "generic-zpl", "raw_port": 0}
        StoredPrinters(folder / "state").add("labels", given)
        with Server(folder, *limits, to=STORED_ONLY, waits={"run._TIDY_SECONDS": 0.05}) as server:
            server.mock = printer
            yield server


@pytest.fixture
def server(running):
    running.ask(Operation.CANCEL_MY_JOBS)
    running.mock.jobs.clear()
    return running


def raw_port(server):
    return ("127.0.0.1", int(re.findall(r"socket://127.0.0.1:(\d+)", server.log)[-1]))


def send_raw(server, data):
    """Raises ConnectionError if it is refused."""
    with socket.create_connection(raw_port(server), 60) as link:
        link.sendall(data)
        with contextlib.suppress(OSError):  # the reset may have come, and is read next
            link.shutdown(socket.SHUT_WR)
        assert link.recv(1) == b""


def test_a_raw_port_takes_a_job_for_each_connection(server):
    source, binary = Path(numbered_pdf(1)).read_bytes(), bytes(range(256)) * 999
    before = len(server.jobs("all"))
    for data in (LABEL, b"", binary, source):
        send_raw(server, data)
        until(lambda: not server.jobs())
    assert server.mock.jobs == [LABEL, binary, job_bytes(source, profile="generic-zpl")]
    assert len(server.jobs("all")) == before + 3 and "from 'raw port' at 127.0.0.1" in server.log


def test_by_ipp_the_format_or_else_the_content_decides(server):
    for kind in (RAW, "application/octet-stream", "text/plain"):
        number = server.submit(LABEL, {"copies": 2}, document_format=kind)
        server.reaches(number, JobState.COMPLETED)
    first, second, as_text = server.mock.jobs
    assert first == second == LABEL * 2 and b"^FDReady" not in as_text


def test_the_limits_hold_on_the_raw_port(server):
    for data in (bytes(2 << 20), b"POST / HTTP/1.1\r\nHost: printer\r\n\r\n" + LABEL):
        with pytest.raises(ConnectionError):
            send_raw(server, data)
    for _ in range(2):
        server.submit(b"x", {"job_hold_until": "indefinite"})
    with pytest.raises(ConnectionError):
        send_raw(server, LABEL)
    assert len(server.documents()) == 2 and not server.mock.jobs
    assert all(cause in server.log for cause in ("size limit", "HTTP request", "queue is full"))


def test_a_cancelled_one_ends_with_a_whole_label(server):
    server.mock.takes, labels = 5000, LABEL * 25_000
    number = server.submit(labels, {"copies": 99}, document_format=RAW)
    until(lambda: len(server.mock.arriving) >= 5000)
    server.ask(Operation.CANCEL_JOB, job_id=number)
    server.mock.takes = None
    (job,) = until(lambda: server.mock.jobs)
    assert job.rstrip().endswith(b"^XZ") and len(job) < 20 * len(labels)


def test_once_they_are_off_none_prints(server):
    held = server.submit(LABEL, {"job_hold_until": "indefinite"}, document_format=RAW)
    StoredPrinters(server.state).change("labels", {"raw_port": None})
    answer = server.ask(Operation.PRINT_JOB, LABEL, document_format=RAW)
    assert answer.status == Status.DOCUMENT_FORMAT_NOT_SUPPORTED
    server.ask(Operation.RELEASE_JOB, job_id=held)
    assert "no longer" in server.reaches(held, JobState.ABORTED)["job-state-message"]
    assert "administrator" in server.reaches(server.submit(LABEL), 8)["job-state-message"]
    as_text = server.ask(Operation.CREATE_JOB).jobs[0]["job-id"]
    for last in (False, True):
        given = {"job_id": as_text, "last_document": last, "document_format": "text/plain"}
        server.ask(Operation.SEND_DOCUMENT, LABEL, **given)
    server.reaches(as_text, JobState.COMPLETED)
    assert not any(b"^FDReady" in job for job in server.mock.jobs)

    def is_closed():
        with socket.socket() as link:
            return link.connect_ex(raw_port(server))

    until(is_closed)
