import logging
import signal
import subprocess
import time
import tomllib
from pathlib import Path

import numpy as np
import pytest
from testkit import PHOTO, RIP, STORED, cups_raster, numbered_pdf, pcl, run
from testkit.ipp_printers import ScriptedPrinter, ippeveprinter, job_state, kept_jobs, keywords

import rip
from rip import cli
from rip.pipeline.job_setup import make_job
from rip.support.ipp import GroupTag, Operation, Resolution, Status, Tag, plain, tagged

ATTRIBUTES = """{
OPERATION Get-Job-Attributes
GROUP operation-attributes-tag
ATTR charset attributes-charset utf-8
ATTR language attributes-natural-language en
ATTR uri printer-uri $uri
ATTR integer job-id $id
}"""


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    """Its URI, and its folder. A job goes on while there is a file `hold` there."""
    folder = tmp_path_factory.mktemp("spool")
    engine = folder / "engine"
    engine.write_text(f"#!/bin/sh\nwhile [ -e {folder}/hold ]; do sleep 0.02; done\n")
    engine.chmod(0o755)
    with ippeveprinter(folder, "-2", "-f", "image/pwg-raster", "-c", engine) as uri:
        yield uri, folder


@pytest.fixture
def printer():
    with ScriptedPrinter() as scripted:
        yield scripted


def last_job(real):
    Path("ask.test").write_text(ATTRIBUTES)
    number = kept_jobs(real[1])[-1].name.partition("-")[0]
    return run("ipptool", "-tv", "-d", f"id={number}", real[0], "ask.test").decode()


def test_the_dots_reach_cups_printer_untouched(real, command):
    uri, folder = real
    Path("asked.toml").write_text(command("devices", uri))
    options = ("--media", "a4", "--quality", "draft", "--duplex", "long", "--tray", "manual")
    command("print", PHOTO, numbered_pdf(1), "--to", uri, "--title", "Büro\n1", *options)
    expected = rip.render(
        [PHOTO, "numbered.pdf"], profile="asked.toml", media="a4", quality="draft", duplex="long"
    )
    pages = cups_raster.read(kept_jobs(folder)[-1])
    assert [page.dpi for page in pages] == [(300, 300)] * 2
    assert all(np.array_equal(p.dots, e["k"]) for p, e in zip(pages, expected, strict=True))
    said = last_job(real)
    for words in ("= completed", "two-sided-long-edge", "media-source=manual", "x-dimension=21000"):
        assert words in said


def test_ipps_trusts_the_first_certificate_and_no_other(real, command):
    uri = real[0].replace("ipp:", "ipps:")
    words = ("print", numbered_pdf(1), "--dpi", 300, "--to", uri)
    assert "trusted from now on" in command(*words)
    assert "trusted" not in command(*words)
    record, count = Path("config/certificates.toml"), len(kept_jobs(real[1]))
    sample = (STORED / "1" / "certificates.toml").read_text()
    record.write_text(sample.replace("printer.example:631", uri.split("/")[2]))
    assert "is not the one that it had" in command(*words, status=1)
    assert len(kept_jobs(real[1])) == count


@pytest.fixture
def held_until_busy(real, monkeypatch):
    """The printer stays at its job until this process has been turned away."""
    (hold := real[1] / "hold").touch()

    def release(record: logging.LogRecord) -> bool:
        if "busy" in record.getMessage():
            hold.unlink(missing_ok=True)
        return True

    monkeypatch.setattr(logging.getLogger("rip"), "filters", [release])
    yield
    hold.unlink(missing_ok=True)


def test_a_second_job_waits_and_ctrl_c_cancels_the_first(real, command, held_until_busy):
    uri, folder = real
    count, words = len(kept_jobs(folder)), ["print", numbered_pdf(1), "--dpi", "300", "--to", uri]
    # A test run in the background would hand on an ignored SIGINT.
    with subprocess.Popen(
        [*RIP, *words], preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as first:
        while len(kept_jobs(folder)) == count or "= processing" not in last_job(real):
            assert first.poll() is None
            time.sleep(0.02)
        first.send_signal(signal.SIGINT)
    assert first.returncode == 130
    assert "processing-to-stop-point" in (said := last_job(real)) or "= canceled" in said
    assert "busy" in command(*words)
    assert len(kept_jobs(folder)) == count + 2


def test_the_profile_follows_the_printers_answer(printer, command):
    margins = {f"media-{edge}-margin": tagged(Tag.INTEGER, 300) for edge in ("left", "right")}
    printer.attributes |= {
        "printer-make-and-model": tagged(Tag.TEXT, '../Acme "9"\n'),
        "media-supported": keywords(
            "na_letter_8.5x11in", "iso_a4_210x297mm", "oe_odd_5x7in", "odd", "custom_min_3x5in",
            "custom_max_8.5x14in",
        ),
        "media-default": keywords("na_letter_8.5x11in"),
        "media-ready": keywords("iso_a4_210x297mm"),
        "media-col-default": tagged(Tag.COLLECTION, margins),
        "media-top-margin-supported": tagged(Tag.INTEGER, 0, 500),
        "media-bottom-margin-supported": tagged(Tag.INTEGER, 1200),
        "media-source-supported": keywords("auto", "tray-2", "own-kind"),
        "sides-supported": keywords("one-sided", "two-sided-long-edge"),
        "pwg-raster-document-sheet-back": keywords("rotated"),
        "color-supported": keywords("of the wrong type"),
    }  # fmt: skip
    table = tomllib.loads(command("devices", printer.uri))
    assert table["media"] == ["a4", "letter", "5x7in"]
    assert table["custom_media"] == ["3x5in", "8.5x14in"]
    assert table["margins"] == ["3.00mm", "12.00mm"] * 2  # a back is turned
    assert table["trays"] == {"auto": 0, "tray-2": 21}
    assert make_job({}, to=printer.uri).profile.name == "ipp-acme-9"
    command("print", PHOTO, PHOTO, "--duplex", "long", "--to", printer.uri)
    Path("job").write_bytes(printer.documents[0])
    front, back = cups_raster.read("job")
    assert (front.name, front.dpi) == ("iso_a4_210x297mm", (150, 150))
    assert np.array_equal(back.dots, front.dots[::-1, ::-1])
    ticket = plain(printer.asked(Operation.PRINT_JOB)[0].group(GroupTag.JOB))
    assert ticket == {"media": ["iso_a4_210x297mm"], "sides": ["two-sided-long-edge"]}
    job = make_job({"profile": "generic-pwg", "duplex": "long"}, to=printer.uri)
    assert job.profile.model == {"sheet_back": "rotated"}


def test_a_label_printer_gets_its_heads_own_resolution(printer):
    head, finer = Resolution(203, 203), Resolution(300, 300)
    printer.attributes |= {
        "pwg-raster-document-resolution-supported": tagged(Tag.RESOLUTION, head, finer),
        "printer-resolution-default": tagged(Tag.RESOLUTION, head),
    }
    job = make_job({"quality": "draft"}, to=printer.uri)
    assert job.dpi == (203, 203) and job.halftone.halftone["k"] == "floyd-steinberg"


def offer(printer, *formats, device_id=""):
    printer.attributes |= {
        "document-format-supported": tagged(Tag.MIME_TYPE, "image/pwg-raster", *formats),
        "pwg-raster-document-type-supported": keywords("sgray_8"),
        "printer-device-id": tagged(Tag.TEXT, device_id),
    }


def test_without_black_1_it_gets_pcl_or_postscript(printer, command):
    words = ("print", numbered_pdf(1), "--dpi", 300, "--to", printer.uri)
    offer(printer, "application/postscript", "application/vnd.hp-PCL")
    command(*words)
    offer(printer, "application/postscript", "application/vnd.hp-PCL", device_id="CMD:PCL3GUI;")
    command(*words)
    sent = [plain(r.group(GroupTag.OPERATION)) for r in printer.asked(Operation.PRINT_JOB)]
    assert [s["document-format"] for s in sent] == [
        ["application/vnd.hp-PCL"],
        ["application/postscript"],
    ]
    assert pcl.read(printer.documents[0])[0].planes["k"].any()
    assert printer.documents[1].startswith(b"%!PS")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "lacks black_1 raster, PCL 5 and PostScript, and takes only PWG raster in sgray_8"),
        (("--profile", "generic-pwg", "--dpi", 300), "takes no black_1"),
        (("--profile", "generic-pcl5", "--dpi", 150), "takes no application/vnd.hp-pcl"),
    ],
)
def test_what_a_printer_lacks_is_named(flags, words, printer, command):
    offer(printer, "image/urf")
    assert words in command("print", numbered_pdf(1), "--to", printer.uri, *flags, status=1)
    assert not printer.documents


def test_a_busy_printer_gets_the_job_once(printer, command):
    printer.statuses[Operation.PRINT_JOB] = [Status.BUSY, Status.SERVICE_UNAVAILABLE, Status.OK]
    assert command("print", numbered_pdf(1), "--to", printer.uri).count("busy") == 1
    assert len(printer.documents) == 1


def test_its_reasons_are_told_once_while_the_job_waits(printer, command):
    printer.jobs = [job_state(6, "printer-stopped")] * 3 + [job_state(9)]
    printer.attributes["printer-state-reasons"] = keywords("media-empty-error", "other-report")
    said = command("print", numbered_pdf(1), "--to", printer.uri)
    assert said.count("is out of paper; the job waits") == 1 and "other" not in said


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"jobs": [job_state(8, "document-format-error")]}, "gave up job 7 (document-format-e"),
        ({"jobs": [job_state(7, "job-canceled-at-device")]}, "was cancelled"),
        ({"jobs": [job_state(4, "job-password-wait")]}, "job 7 is still in its queue"),
        ({"statuses": {Operation.PRINT_JOB: [Status.BUSY]}}, "stayed busy"),
        ({"statuses": {Operation.PRINT_JOB: [Status.NOT_ACCEPTING_JOBS]}}, "not-accepting-jobs"),
        ({"http_status": 404}, "usually /ipp/print"),
        ({"http_status": 426}, "use ipps://"),
    ],
)
def test_a_job_that_does_not_print_fails(change, words, printer, capsys):
    vars(printer).update(change)
    # The timeout also holds for each answer, so it is short only where it must run out.
    query = "?timeout=1" if "still in" in words or "stayed" in words else ""
    assert cli.main(["print", numbered_pdf(1), "--to", printer.uri + query]) == 1
    assert words in capsys.readouterr().err.splitlines()[-1]
    assert not printer.asked(Operation.CANCEL_JOB)


def test_an_old_printer_is_asked_in_its_version_and_may_forget_a_job(printer, command):
    printer.statuses = {
        Operation.GET_PRINTER_ATTRIBUTES: [Status.VERSION_NOT_SUPPORTED, Status.OK],
        Operation.GET_JOB_ATTRIBUTES: [Status.NOT_FOUND],
    }
    command("print", numbered_pdf(1), "--to", printer.uri)
    assert [request.version for request in printer.requests[:2]] == [(2, 0), (1, 1)]


def test_a_created_job_whose_document_is_refused_is_cancelled(printer, command):
    printer.attributes["operations-supported"] = tagged(Tag.ENUM, 2, 5, 6)
    printer.statuses[Operation.SEND_DOCUMENT] = [Status.DOCUMENT_FORMAT_ERROR]
    command("print", numbered_pdf(1), "--to", printer.uri, status=1)
    assert len(printer.asked(Operation.CANCEL_JOB)) == 1


def test_wrong_addresses(command):
    for uri in ("ipp://", "ipp://127.0.0.1:port/", "ipp://me:secret@127.0.0.1/", "ipp://[::1]/a b"):
        assert "give a host" in command("print", PHOTO, "--to", uri, status=2)
    with ScriptedPrinter() as gone:
        pass
    assert "cannot reach" in command("print", PHOTO, "--to", gone.uri, status=1)
