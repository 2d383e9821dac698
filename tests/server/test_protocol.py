"""What IPP clients ask of the printer, and what then reaches it."""

import contextlib
import gzip
import io
import random
import zlib
from pathlib import Path

import pytest
from PIL import Image
from testkit import (
    PHOTO,
    ghostscript,
    job_bytes,
    make_pdf,
    numbered_pdf,
    page_number,
    pcl,
    same_ink,
)
from testkit.server import Server, until

from rip.model.pwg_header import MEDIA_SOURCES
from rip.server.spool.store import Store
from rip.support import ipp
from rip.support.ipp import IntegerRange, JobState, Operation, Status

DEFAULTS = {"profile": "generic-pcl5", "dpi": 300, "halftone": "bayer"}
A5 = {"media_size": {"x_dimension": 14800, "y_dimension": 21000}}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    flags = [f"--{name}={value}" for name, value in DEFAULTS.items()]
    with Server(tmp_path_factory.mktemp("serve"), *flags, "--name", "Büro 2") as running:
        yield running


def assert_prints_as(job, source, **options):
    found, expected = pcl.read(job), pcl.read(job_bytes(source, **DEFAULTS | options))
    assert [(p.paper, p.copies, p.duplex) for p in found] == [
        (p.paper, p.copies, p.duplex) for p in expected
    ]
    for ours, theirs in zip(found, expected, strict=True):
        assert ours.planes["k"].any() and same_ink(ours.planes["k"], theirs.planes["k"])


def pages_in(job):
    return [page_number(page.planes["k"], page.dpi) for page in pcl.read(job)]


def picture(kind):
    file = io.BytesIO()
    with Image.open(PHOTO) as photo:
        photo.resize((90, 60)).save(file, kind, dpi=(100, 100))
    return file.getvalue()


SAMPLES = {
    "application/pdf": lambda: Path(numbered_pdf(2)).read_bytes(),
    "image/jpeg": lambda: picture("JPEG"),
    "image/png": lambda: picture("PNG"),
    "text/plain; charset=utf-8": lambda: "Grüße\n".encode(),
    "image/pwg-raster": lambda: raster("pwgraster"),
    "image/urf": lambda: raster("appleraster"),
    "application/octet-stream": lambda: picture("PNG"),
}


def raster(device):
    flags = ["-dcupsColorSpace=18", "-dcupsBitsPerColor=8"]
    return ghostscript(numbered_pdf(2), device, 300, *flags, output="gs-all")[0].read_bytes()


@pytest.mark.parametrize("kind", SAMPLES)
def test_each_format_prints_the_dots_of_the_command(server, kind):
    document = SAMPLES[kind]()
    assert_prints_as(server.printed(document, document_format=kind), document)


def test_a_pdf_may_have_lines_before_its_header(server):
    document = b"Content-Type: application/pdf\n\n" + Path(numbered_pdf(1)).read_bytes()
    assert pages_in(server.printed(document, document_format="application/pdf")) == [1]


@pytest.mark.parametrize(
    ("pack", "compression"),
    [
        (gzip.compress, "gzip"),
        (gzip.compress, "none"),
        (lambda data: gzip.compress(data[:99]) + gzip.compress(data[99:]), "gzip"),
        (lambda data: zlib.compress(data, wbits=-15), "deflate"),
    ],
)
def test_a_compressed_document_is_unpacked(server, pack, compression):
    document = pack(Path(numbered_pdf(2)).read_bytes())
    assert pages_in(server.printed(document, compression=compression)) == [1, 2]


@pytest.mark.parametrize(
    ("job", "options"),
    [
        ({"page_ranges": [IntegerRange(1, 1), IntegerRange(3, 9)]}, {"pages": "1,3"}),
        (
            {"copies": 2, "sides": "two-sided-short-edge", "page_ranges": IntegerRange(1, 2)},
            {"copies": 2, "duplex": "short", "pages": "1-2"},
        ),
        ({"RipMargins": "2in", "print_scaling": "fit"}, {"margins": "2in", "scale": "fit"}),
        ({"number_up": 4, "media": "iso_a4_210x297mm"}, {"number_up": 4, "media": "a4"}),
        (
            {"media_col": A5, "print_scaling": "fit", "page_delivery": "reverse-order-face-down"},
            {"media": "a5", "scale": "fit", "reverse": True},
        ),
    ],
)
def test_job_attributes_mean_what_the_options_do(server, job, options):
    source = numbered_pdf(3)
    assert_prints_as(server.printed(source, job), source, **options)


def test_a_dialog_that_sends_every_default_back_changes_nothing(server):
    printer, source = server.describe(), numbered_pdf(1)
    names = set(printer["job-creation-attributes-supported"]) - {"media-col", "finishings"}
    job = {name: printer[f"{name}-default"] for name in names if printer.get(f"{name}-default")}
    assert len(job) > 12
    assert_prints_as(server.printed(source, job), source)


def test_what_cannot_be_honoured_is_named_or_refused(server):
    job = {"media": "iso_a0_841x1189mm", "smooth-edges": True, "RipCalibration": "/etc/passwd"}
    answer = server.ask(Operation.PRINT_JOB, numbered_pdf(1), job)
    assert answer.status == Status.OK_IGNORED_OR_SUBSTITUTED
    assert answer.unsupported.keys() == job.keys()
    done = server.reaches(answer.jobs[0]["job-id"], JobState.COMPLETED)
    assert "iso_a0_841x1189mm" in done["job-state-message"]
    for operation in (Operation.VALIDATE_JOB, Operation.PRINT_JOB):
        answer = server.ask(operation, b"text", job, ipp_attribute_fidelity=True)
        assert answer.status == Status.ATTRIBUTES_OR_VALUES_NOT_SUPPORTED and not answer.jobs


def test_pages_that_make_no_sense_are_refused_rather_than_all_printed(server):
    answer = server.ask(Operation.PRINT_JOB, b"text", {"page_ranges": IntegerRange(5, 2)})
    assert answer.status == Status.ATTRIBUTES_OR_VALUES_NOT_SUPPORTED and not answer.jobs


def test_a_pdf_s_password_may_come_with_it_and_is_then_forgotten(server):
    source = make_pdf(lambda c, _: c.rect(72, 72, 36, 36, stroke=0, fill=1), encrypt="sesame")
    message = server.reaches(server.submit(source), JobState.ABORTED)["job-state-message"]
    assert "document-password" in message
    assert pages_in(server.printed(source, document_password=b"sesame")) == [2]
    with contextlib.closing(Store(server.state)) as store:
        assert "sesame" not in repr(store.entries(""))


def test_the_description_comes_from_the_profile(server):
    printer = server.describe()
    assert printer["printer-name"] == "Büro 2" and printer["color-supported"] is False
    assert printer["printer-resolution-default"] == (300, 300, 3)
    assert printer["media-ready"][:2] == ["na_letter_8.5x11in", "iso_a4_210x297mm"]
    assert len(printer["media-col-ready"]) == len(printer["media-ready"])
    ready = printer["media-col-ready"][0]
    assert ready["media-size"] == [{"x-dimension": [21590], "y-dimension": [27940]}]
    assert ready["media-left-margin"] == [635]  # PCL's quarter inch
    assert {"W8", "DM1", "RS300"} <= set(printer["urf-supported"])
    assert printer["document-format-preferred"] == "application/pdf"
    assert "media-col-database" not in server.ask(Operation.GET_PRINTER_ATTRIBUTES).printer
    for uri in printer["printer-icons"]:
        with Image.open(io.BytesIO(server.http("GET", "/" + uri.split("/")[-1]).body)) as icon:
            assert f"-{icon.width}." in uri


def test_trays_go_by_pwg_s_keywords(server):
    keywords = server.describe()["media-source-supported"]
    assert len(set(keywords)) == 7 and set(keywords) < set(MEDIA_SOURCES)
    for word in ("bottom", "lower"):  # the latter is in queues that an earlier release described
        job = server.printed(b"text", {"media_col": {"media_source": word}}, job_name="t")
        assert job == job_bytes(b"text", title="t", tray="lower", **DEFAULTS)


def test_a_job_may_come_in_several_documents(server):
    number = server.ask(Operation.CREATE_JOB).jobs[0]["job-id"]
    for pages in (2, 1):
        answer = server.ask(
            Operation.SEND_DOCUMENT, numbered_pdf(pages), job_id=number, last_document=False
        )
        assert answer.jobs[0]["job-state-reasons"] == "job-incoming"
    assert pages_in(server.printed(numbered_pdf(1))) == [1]  # an open job holds nobody up
    assert server.ask(Operation.CLOSE_JOB, job_id=number).status == Status.OK
    assert server.reaches(number, JobState.COMPLETED)["job-impressions-completed"] == 3
    assert pages_in(server.printer.jobs[-1]) == [1, 2, 1]
    late = server.ask(Operation.SEND_DOCUMENT, b"x", job_id=number, last_document=True)
    assert late.status == Status.NOT_POSSIBLE


def test_cancel_my_jobs_leaves_those_of_others(server):
    held = {"job_hold_until": "indefinite"}
    mine, theirs = (server.submit(b"x", held, requesting_user_name=n) for n in ("ann", "bob"))
    refused = server.ask(Operation.CANCEL_MY_JOBS, job_ids=[mine, theirs])
    assert refused.status == Status.NOT_POSSIBLE and refused.unsupported == {"job-ids": theirs}
    assert server.jobs() == [mine, theirs]
    server.ask(Operation.CANCEL_MY_JOBS)
    assert server.jobs() == [theirs]
    server.ask(Operation.RELEASE_JOB, job_id=theirs)
    server.reaches(theirs, JobState.COMPLETED)


def test_identify_shows_on_the_page(server):
    assert server.ask(Operation.IDENTIFY_PRINTER, message="Over here").status == Status.OK
    assert server.page_state()["notice"] == "Over here"


def test_a_client_may_wait_for_continue_and_send_chunks(server):
    body = server.encoded(Operation.PRINT_JOB) + Path(numbered_pdf(2)).read_bytes()
    with server.connect() as link, link.makefile("rb") as answer:
        link.sendall(
            b"POST /ipp/print HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/ipp\r\n"
            b"Transfer-Encoding: chunked\r\nExpect: 100-continue\r\nConnection: close\r\n\r\n"
        )
        assert answer.readline() + answer.readline() == b"HTTP/1.1 100 Continue\r\n\r\n"
        for start in range(0, len(body) + 50, 50):
            link.sendall(b"%x\r\n%b\r\n" % (len(piece := body[start : start + 50]), piece))
        message = ipp.decode(answer.read().partition(b"\r\n\r\n")[2])
    server.reaches(message.groups[-1].attributes["job-id"][0].data, JobState.COMPLETED)
    assert pages_in(server.printer.jobs[-1]) == [1, 2]


def test_an_upload_that_breaks_off_leaves_nothing(server):
    before = server.jobs("all")
    with server.connect() as link:
        link.sendall(
            b"POST /ipp/print HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/ipp\r\n"
            b"Content-Length: 9999\r\n\r\n" + server.encoded(Operation.PRINT_JOB) + b"Half of it"
        )
        until(server.documents)
    until(lambda: not server.documents())
    assert server.jobs("all") == before


@pytest.mark.parametrize(
    ("operation", "document", "given", "status"),
    [
        (0x03, b"", {}, Status.OPERATION_NOT_SUPPORTED),  # Print-URI
        (0x07, b"", {}, Status.OPERATION_NOT_SUPPORTED),  # Send-URI
        (2, b"", {}, Status.BAD_REQUEST),
        (2, b"x", {"document_format": "application/zip"}, Status.DOCUMENT_FORMAT_NOT_SUPPORTED),
        (2, b"x", {"compression": "compress"}, Status.COMPRESSION_NOT_SUPPORTED),
        (2, b"plain text", {"compression": "gzip"}, Status.COMPRESSION_ERROR),
        (2, gzip.compress(b"text")[:-5], {"compression": "gzip"}, Status.COMPRESSION_ERROR),
        (2, b"x", {"printer_uri": "ipp://localhost/printers/other"}, Status.NOT_FOUND),
        (8, b"", {"job_id": 99999}, Status.NOT_FOUND),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_wrong_request_is_refused_with_a_remedy(server, operation, document, given, status):
    answer = server.ask(operation, document, **given)
    assert answer.status == status and "; " in answer.text and not server.documents()


def test_damaged_requests_get_answers_and_no_internal_error(server):
    chance, statuses = random.Random(17), set()
    job = {"media_col": A5, "copies": 2, "page_ranges": IntegerRange(1, 2), "print_quality": 5}
    requests = [
        server.encoded(Operation.VALIDATE_JOB, job, job_name="a", document_format="image/png"),
        server.encoded(Operation.GET_JOBS, limit=3, job_ids=[1, 2], requested_attributes="all"),
        server.encoded(Operation.GET_JOB_ATTRIBUTES, job_uri=f"{server.uri}/1"),
    ]
    for _ in range(600):
        data = bytearray(chance.choice(requests))
        for _ in range(chance.randint(1, 2)):
            data[chance.randrange(70, len(data))] = chance.choice(
                [chance.randrange(256), chance.choice(list(ipp.Tag))]
            )
        statuses.add(server.post(bytes(data)).status)
    assert {Status.OK, Status.BAD_REQUEST, Status.OK_IGNORED_OR_SUBSTITUTED} <= statuses
    assert statuses.isdisjoint({Status.INTERNAL_ERROR, "HTTP 500"}), server.log
    assert server.post(b"\2\0").status == "HTTP 400"
