"""A bad file fails alone, and each stated limit holds."""

import contextlib
import gzip
import itertools
import os
import signal
import time
from types import SimpleNamespace

import pikepdf
import pytest
from PIL import Image
from testkit import make_pdf, numbered_pdf, page_number, pcl
from testkit.server import Server, until

from rip.pipeline.job_setup import make_job
from rip.server.options import Limits
from rip.server.rendering import worker
from rip.server.rendering.messages import Defaults, Task
from rip.server.spool.entry import Document
from rip.support.errors import RipError
from rip.support.ipp import JobState, Operation, Status
from rip.support.spelling import as_flag

LIMITS = {
    "max-megabytes": 2,
    "max-jobs": 3,
    "max-connections": 4,
    "idle-seconds": 600,
    "page-seconds": 600,
    "render-megabytes": 500,
}


def limited(folder, *flags, waits=None):
    """Only a test of a time limit has a short one, which a slow machine could trip."""
    usual = [f"--{name}={value}" for name, value in LIMITS.items()]
    return Server(folder, "--dpi=300", "--workers=1", *usual, *flags, waits=waits)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with limited(tmp_path_factory.mktemp("serve")) as running:
        yield running


def failure_of(server, number):
    """Its message, once the next job has printed."""
    message = server.reaches(number, JobState.ABORTED)["job-state-message"]
    (page,) = pcl.read(server.printed(numbered_pdf(1)))
    assert page_number(page.planes["k"], 300) == 1 and not server.documents()
    assert "; " in message and "--" not in message and str(server.state) not in message
    return message


@pytest.mark.parametrize(
    ("document", "kind", "cause"),
    [
        (b"%PDF-1.4\n1 0 obj\n\xff\xfe cut", "application/pdf", "my.file"),
        (b"<html>Not found</html>", "application/pdf", "my.file was sent as PDF"),
        (b"\xff\xd8\xff\xe0 cut", "image/jpeg", "my.file"),
        (b"RaS2PwgRaster\0" + bytes(99), "image/pwg-raster", "my.file"),
        (b"%!PS-Adobe-3.0\nshowpage\n", "application/octet-stream", "my.file is PostScript"),
        (b"PK\3\4\0\0", "application/octet-stream", "send a PDF"),
        (b"\x1b%-12345X@PJL\r\n", "application/octet-stream", "send a PDF"),
    ],
    ids=["pdf", "html", "jpeg", "raster", "postscript", "zip", "pcl"],
)
def test_a_bad_file_fails_alone_with_its_reason(server, document, kind, cause):
    before = len(server.printer.jobs)
    number = server.submit(document, document_format=kind, document_name="my.file")
    assert cause in failure_of(server, number)
    assert len(server.printer.jobs) == before + 1


def test_a_file_that_needs_too_much_memory_fails_alone(server):
    """Progressive JPEG cannot be decoded in strips."""
    Image.new("RGB", (16, 16)).save("small.jpg", progressive=True, subsampling=0)
    with open("small.jpg", "rb") as file:
        large = file.read().replace(b"\x08\0\x10\0\x10", b"\x08\x2e\xe0\x2e\xe0")  # 12,000 square
    assert "memory" in failure_of(server, server.submit(large))


def slow_second_page():
    """Forms within forms, which fill the page a million times."""
    with pikepdf.open(make_pdf(lambda c, _: c.rect(99, 99, 99, 99, fill=1), [(612, 792)] * 2)) as f:
        content, resources = b"0 0 m 612 9 l 300 792 l f", {}
        for _ in range(3):
            form = f.make_stream(content, Subtype=pikepdf.Name.Form, BBox=[0, 0, 612, 792])
            form.Resources = resources
            content, resources = b"/F Do " * 40, {"/XObject": {"/F": form}}
        f.pages[1].Contents, f.pages[1].Resources = f.make_stream(content), resources
        f.save("slow.pdf")
    return "slow.pdf"


def busy_with_the_second_page(server):
    number = server.submit(slow_second_page())
    until(lambda: server.job(number)["job-impressions-completed"])
    return number


def assert_ended_well(job):
    assert pcl.read(job)[0].planes["k"].any() and job.endswith(b"@PJL EOJ\r\n" + pcl.UEL)


def test_a_page_that_takes_too_long_is_broken_off(monkeypatch):
    job, sent = make_job({"dpi": 300, "workers": 1}), b""
    document = Document(slow_second_page(), "slow", "application/pdf", 1)
    task = Task(job, [document], Defaults(0, job), as_flag)
    running = contextlib.closing(worker.Worker(Limits(page_seconds=600)))
    with running as renderer, pytest.raises(RipError, match="over 600 s"):
        for piece in renderer.run(task, lambda: False):
            sent += piece.data
            if piece.progress and piece.progress.done == 1:  # each look now takes 300 s
                clock = SimpleNamespace(monotonic=itertools.count(0, 300).__next__)
                monkeypatch.setattr(worker, "time", clock)
    assert_ended_well(sent)


def test_a_crash_fails_one_job_and_leaves_the_printer_reset(server):
    number = busy_with_the_second_page(server)
    os.kill(*server.renderers(), signal.SIGSEGV)
    assert "crashed" in failure_of(server, number)
    assert_ended_well(server.printer.jobs[-2])


def test_a_job_that_is_stuck_in_rendering_can_be_cancelled(server):
    number, before = busy_with_the_second_page(server), len(server.printer.jobs)
    assert server.describe()["printer-state-message"] == "processing"
    server.ask(Operation.CANCEL_JOB, job_id=number)
    assert_ended_well(*until(lambda: server.printer.jobs[before:]))
    assert server.job(number)["job-state"] == JobState.CANCELED


def test_size_counts_after_unpacking(server):
    most, held = b"x" * (2 << 20), {"job_hold_until": "indefinite"}
    for document in (most + b"x", gzip.compress(most * 20)):
        answer = server.ask(Operation.PRINT_JOB, document)
        assert answer.status == Status.REQUEST_ENTITY_TOO_LARGE and not server.documents()
    assert server.describe()["job-k-octets-supported"] == (0, 2048)
    server.ask(Operation.CANCEL_JOB, job_id=server.submit(most, held))


def test_attributes_are_limited_in_number_length_and_depth(server):
    def nested(depth):
        return {"inner": nested(depth - 1)} if depth else 1

    def status(job):
        return server.ask(Operation.VALIDATE_JOB, job=job).status

    assert status({"a": nested(8), "b": [1] * 900}) == Status.OK_IGNORED_OR_SUBSTITUTED
    for job in ({"a": nested(9)}, {"a": [1] * 1000}, {"a": ["x" * 1000] * 66}):
        assert status(job) == Status.REQUEST_ENTITY_TOO_LARGE
    assert status({"a": "x" * 1024}) == Status.REQUEST_VALUE_TOO_LONG


def test_a_full_queue_says_that_it_is_busy(server):
    for _ in range(3):
        server.submit(b"x", {"job_hold_until": "indefinite"})
    for operation in (Operation.PRINT_JOB, Operation.CREATE_JOB):
        assert server.ask(operation, b"x").status == Status.BUSY
    assert server.http("POST", "/api/test-page").status == 503
    server.ask(Operation.CANCEL_MY_JOBS)
    assert server.jobs() == []


def is_closed(link, seconds):
    link.settimeout(seconds)
    try:
        with contextlib.suppress(ConnectionError):
            while link.recv(9999):
                pass
    except TimeoutError:
        return False
    return True


def test_silent_clients_are_dropped(tmp_path):
    head = b"POST /ipp/print HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/ipp\r\n"
    whole = head + b"Content-Length: 9999\r\n\r\n"
    running = limited(tmp_path, "--idle-seconds=0.3", waits={"run._TIDY_SECONDS": 0.05})
    with running as server, contextlib.ExitStack() as stack:
        starts = (b"", head, whole + b"\2", whole + server.encoded(Operation.PRINT_JOB) + b"text")
        since, links = time.monotonic(), []
        for start in starts:
            links.append(stack.enter_context(server.connect()))
            links[-1].sendall(start)
        assert all(is_closed(link, 60) for link in links) and time.monotonic() - since >= 0.3
        until(lambda: not server.documents())


def test_the_longest_idle_connection_gives_way(server):
    with contextlib.ExitStack() as stack:
        links = [stack.enter_context(server.connect()) for _ in range(5)]
        assert is_closed(links[0], 60) and not is_closed(links[4], 0.01)
