"""Each kind of printer behind the server: what it is told to be, its bytes, and a cancelled job."""

import json
import os
import re
import signal
from pathlib import Path

import pytest
from PIL import Image
from testkit import cups_raster, escp, ghostscript, job_bytes, numbered_pdf, run
from testkit.ipp_printers import ScriptedPrinter, job_state, keywords
from testkit.server import Server, until

from rip.support.ipp import JobState, Operation, Resolution, Tag, tagged


def whole_escp_forms(job):
    paper = escp.read(job, 24, (180, 180))
    assert job.endswith(b"\x1b@") and paper.form_feeds == len(paper.forms)
    return len(paper.forms)


def whole_postscript_pages(job):
    Path("job.ps").write_bytes(job)
    assert b"%%EOF" in job[-20:]
    return len(ghostscript("job.ps", "pbmraw", 10))


def whole_labels(job):
    assert re.fullmatch(rb"(?s)(\^XA.*?\^XZ\s*)+", job) and job.count(b"^XA") == job.count(b"^XZ")
    return job.count(b"^XZ")


def whole_receipts(job):
    """Strips are stepped over by their stated sizes."""
    rest, commands = job, b""
    while strip := re.search(rb"(?s)\x1dv0\0(..)(..)", rest):
        end = strip.end() + int.from_bytes(strip[1], "little") * int.from_bytes(strip[2], "little")
        assert end < len(rest)
        rest, commands = rest[end:], commands + rest[: strip.start()]
    assert b"\x1dV" in rest
    return (commands + rest).count(b"\x1dV")


def whole_raster_pages(job):
    Path("job.pwg").write_bytes(job)
    pages = cups_raster.read("job.pwg")
    assert len(pages) == job.count(b"PwgRaster\0")
    return len(pages)


PRINTERS = {
    "generic-pwg": ({"dpi": 300}, whole_raster_pages),
    "epson-lq-850": ({}, whole_escp_forms),
    "generic-ps": ({"dpi": 300}, whole_postscript_pages),
    "generic-zpl": ({}, whole_labels),
    "generic-escpos-58": ({"media": "58x200mm"}, whole_receipts),
}


@pytest.fixture(scope="module", params=PRINTERS)
def server(request, tmp_path_factory):
    options, count_pages = PRINTERS[request.param]
    options = options | {"profile": request.param, "workers": 1}
    flags = [f"--{name}={value}" for name, value in options.items()]
    with Server(tmp_path_factory.mktemp("serve"), *flags) as running:
        running.options, running.count_pages = options, count_pages
        yield running


def test_the_description_conforms(server):
    run("ipptool", "-t", server.uri, "get-printer-attributes.test")
    for name in server.describe()["media-supported"]:
        assert re.fullmatch(r"[a-z]+_[a-z0-9-]+_[\d.]+x[\d.]+(in|mm)", name)  # PWG 5101.1
    for edge in ("left", "top", "right", "bottom"):  # or CUPS shrinks pages
        stated = server.describe()[f"media-{edge}-margin-supported"]
        assert 0 not in (stated if isinstance(stated, list) else [stated])


def test_only_a_thermal_head_has_no_choice_of_resolution(server):
    is_thermal = server.options["profile"] in ("generic-zpl", "generic-escpos-58")
    assert (server.describe()["printer-resolution-supported"] == (203, 203, 3)) == is_thermal
    if is_thermal:
        answer = server.ask(
            Operation.VALIDATE_JOB, job={"printer_resolution": Resolution(300, 300)}
        )
        assert "printer-resolution" in answer.unsupported


def test_text_and_pdf_give_the_bytes_of_the_command(server):
    for document in (b"Invoice 42\n", Path(numbered_pdf(1)).read_bytes()):
        job = server.printed(document, job_name="same")
        assert job == job_bytes(document, title="same", **server.options)
    if "epson" in server.options["profile"]:
        assert b"Invoice 42" in server.printer.jobs[-2]  # in the printer's own font


def test_the_test_page_fits_any_paper(server):
    number = json.loads(server.http("POST", "/api/test-page").body)["id"]
    assert server.reaches(number, JobState.COMPLETED)["job-state-message"] == "printed"
    assert server.count_pages(server.printer.jobs[-1]) == 1


@pytest.fixture(scope="module")
def long_document(tmp_path_factory):
    noise, path = Image.effect_noise((400, 600), 60), tmp_path_factory.mktemp("long") / "noise.pdf"
    noise.save(path, save_all=True, append_images=[noise] * 39, resolution=100)
    return path


@pytest.mark.parametrize("ending", [JobState.CANCELED, JobState.ABORTED], ids=["cancel", "crash"])
def test_a_job_that_stops_in_mid_print_leaves_the_printer_ready(server, ending, long_document):
    server.printer.takes, before = 5000, len(server.printer.jobs)
    number = server.submit(long_document)
    until(lambda: len(server.printer.arriving) >= server.printer.takes)
    if ending == JobState.CANCELED:
        server.ask(Operation.CANCEL_JOB, job_id=number)
    else:
        os.kill(*server.renderers(), signal.SIGKILL)
    server.printer.takes = None
    server.reaches(number, ending)
    assert 1 <= server.count_pages(*until(lambda: server.printer.jobs[before:])) < 20


def test_an_ipp_printer_gives_its_profile_and_its_troubles_and_gets_the_cancel(tmp_path):
    printer, glossy = ScriptedPrinter(), {"media_col": {"media_type": "photographic"}}
    printer.attributes["media-type-supported"] = keywords("photographic", "stationery")
    with printer, Server(tmp_path, to=printer.uri) as server:
        assert server.describe()["media-type-supported"] == ["stationery", "photographic"]
        assert "iso_a5_148x210mm" in server.describe()["media-supported"]
        server.reaches(server.submit(source := numbered_pdf(2), glossy), JobState.COMPLETED)
        assert b"photographic" in printer.documents[0][:300]
        assert printer.documents[0].count(b"PwgRaster\0") == 2
        printer.jobs = [job_state(JobState.PROCESSING)]
        number = server.submit(source)
        until(lambda: len(printer.documents) == 2)
        printer.attributes["printer-state-reasons"] = keywords("media-jam-error")
        printer.attributes["printer-state"] = tagged(Tag.ENUM, 5)
        assert "paper jam" in server.reaches(number, 6)["job-state-message"]
        assert server.describe()["printer-state-reasons"] == "media-jam-error"
        server.ask(Operation.CANCEL_JOB, job_id=number)
        until(lambda: printer.asked(Operation.CANCEL_JOB))
        number = server.submit(source)  # it has not begun, so a restart would not hold it
        until(lambda: "paper jam" in server.job(number)["job-state-message"])
        assert server.jobs("pending") == [number]
