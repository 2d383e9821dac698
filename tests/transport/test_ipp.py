import logging
import signal
import ssl
import subprocess
import time
import tomllib
from pathlib import Path

import numpy as np
import pytest
from testkit import PHOTO, RIP, STORED, cups_raster, numbered_pdf, pcl, run
from testkit.ipp_printers import (
    ScriptedPrinter,
    ippeveprinter,
    job_state,
    kept_jobs,
    keywords,
    printer_state,
)

import rip
from rip.pipeline.job_setup import make_job
from rip.support.ipp import GroupTag, Operation, Resolution, Status, Tag, plain, tagged
from rip.transport import parse_address, read_device_id
from rip.transport.ipp.client import Client
from rip.transport.ipp.waiting import ask_once
from rip.transport.printer import Printer
from rip.transport.watch import Watch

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
        (("--device", "pclm"), "lacks PCLm; leave out --device"),
        (("--profile", "generic-pwg", "--dpi", 300), "takes no raster at 300 dpi, only 150x150"),
        (("--profile", "generic-pcl5", "--dpi", 150), "takes no application/vnd.hp-pcl"),
    ],
)
def test_what_a_printer_lacks_is_named(flags, words, printer, command):
    offer(printer, "image/urf")
    assert words in command("print", numbered_pdf(1), "--to", printer.uri, *flags, status=1)
    assert not printer.documents


def test_a_printer_with_no_usable_format_is_told_so(printer, command):
    offer(printer, "image/jpeg")
    printer.attributes["pwg-raster-document-type-supported"] = keywords("cmyk_16")
    said = command("print", PHOTO, "--to", printer.uri, status=1)
    assert "takes only image/pwg-raster, image/jpeg" in said
    printer.attributes["printer-device-id"] = tagged(Tag.TEXT, "MFG:HP;MDL:LaserJet 1020;CMD:ZJS;")
    assert "foo2zjs" in command("print", PHOTO, "--to", printer.uri, status=1)


def send(printer, query=""):
    """A ready job, so that each request in a script is the delivery's."""
    return rip.send_job(b"\x1bE\x1b&l0O hello", to=printer.uri + query)


@pytest.fixture
def pcl_printer(printer):
    offer(printer, "application/vnd.hp-PCL")
    return printer


@pytest.fixture
def no_waits(monkeypatch):
    """Pauses take no time, but the clock says that they did."""
    skipped, clock = [0.0], time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: clock() + skipped[0])
    monkeypatch.setattr(Watch, "sleep", lambda _, seconds: skipped.append(skipped.pop() + 50))


@pytest.mark.parametrize(
    "script",
    [
        {Operation.PRINT_JOB: [Status.BUSY, Status.SERVICE_UNAVAILABLE, Status.NOT_POSSIBLE, 0]},
        {Operation.GET_PRINTER_ATTRIBUTES: [Status.INTERNAL_ERROR, Status.BUSY, 0]},
    ],
)
def test_a_busy_printer_gets_the_job_once(script, pcl_printer, no_waits):
    pcl_printer.statuses = script
    assert sum("busy" in warning for warning in send(pcl_printer).warnings) == 1
    assert len(pcl_printer.documents) == 1


def test_a_stopped_printer_gets_nothing_until_it_is_ready(pcl_printer, no_waits):
    closed = {"printer-is-accepting-jobs": tagged(Tag.BOOLEAN, False)}
    full, empty = printer_state(4, "spool-area-full-report"), printer_state(5, "media-empty-error")
    pcl_printer.states = [empty, empty, closed, full, printer_state(3)]
    assert sum("is out of paper" in warning for warning in send(pcl_printer).warnings) == 1
    assert [r.code for r in pcl_printer.requests].index(Operation.PRINT_JOB) == 5


def test_its_reasons_are_told_once_while_the_job_waits(pcl_printer, no_waits):
    pcl_printer.jobs = [job_state(6, "printer-stopped")] * 3 + [job_state(9)]
    pcl_printer.states = [{}, *[printer_state(5, "media-empty-error", "other-report")] * 3, {}]
    (said,) = send(pcl_printer).warnings
    assert "is out of paper" in said and "other" not in said


READY, JAMMED = printer_state(3), printer_state(5, "toner-low-warning", "media-jam-error")
JAM = ("media-jam", "toner-low")


def statuses(operation, *script):
    return {"statuses": {operation: list(script)}}


@pytest.mark.parametrize(
    ("change", "kind", "words", "reasons"),
    [
        ({"states": [JAMMED]}, rip.StoppedError, "has a paper jam", JAM),
        ({"states": [READY, JAMMED], "jobs": [job_state(6)]}, rip.CutOffError, "its queue", JAM),
        ({"states": [READY, JAMMED], "jobs": [job_state(8)]}, rip.CutOffError, "paper jam", JAM),
        (
            {"states": [READY, printer_state(4, "media-jam-error")], "jobs": [job_state(5)]},
            rip.CutOffError, "paper jam", ("media-jam",),
        ),
        (
            {"states": [READY, JAMMED]} | statuses(Operation.GET_JOB_ATTRIBUTES, Status.NOT_FOUND),
            rip.CutOffError, "paper jam", JAM,
        ),
        (
            {"states": [READY, printer_state(4), JAMMED]}
            | statuses(Operation.GET_JOB_ATTRIBUTES, Status.NOT_FOUND),
            rip.CutOffError, "paper jam", JAM,
        ),
        (
            {"jobs": [job_state(8)]} | statuses(Operation.GET_JOB_ATTRIBUTES, 0x500, 0x507, 0),
            rip.CutOffError, "gave up job 7", (),
        ),
        ({"jobs": [job_state(8, "document-format-error")]}, rip.CutOffError, "format-error", ()),
        ({"jobs": [job_state(7, "job-canceled-at-device")]}, rip.CutOffError, "cancelled", ()),
        ({"jobs": [job_state(4, "job-password-wait")]}, rip.CutOffError, "job-password-wait", ()),
        ({"hangs_up_on": [Operation.GET_JOB_ATTRIBUTES]}, rip.CutOffError, "its queue", ()),
        ({"hangs_up_on": [Operation.PRINT_JOB]}, rip.CutOffError, "dropped", ()),
        ({"hangs_up_on": [Operation.GET_PRINTER_ATTRIBUTES]}, rip.UnreachableError, "dropped", ()),
        (statuses(Operation.PRINT_JOB, Status.BUSY), rip.UnreachableError, "stayed busy", ()),
        (statuses(Operation.PRINT_JOB, 0x506), rip.UnreachableError, "not-accepting-jobs", ()),
        (statuses(Operation.PRINT_JOB, 0x411), rip.RipError, "document-format-error", ()),
        ({"http_status": 404}, rip.RipError, "usually /ipp/print", ()),
        ({"http_status": 426}, rip.RipError, "use ipps://", ()),
    ],
)  # fmt: skip
def test_a_job_that_does_not_print_fails(change, kind, words, reasons, pcl_printer, no_waits):
    vars(pcl_printer).update(change)
    with pytest.raises(rip.RipError, match=words) as failure:
        send(pcl_printer)
    assert type(failure.value) is kind and getattr(failure.value, "reasons", ()) == reasons
    assert not pcl_printer.asked(Operation.CANCEL_JOB)
    assert kind is rip.CutOffError or not pcl_printer.documents


def test_a_printer_that_stalls_in_a_job_is_asked_why_and_a_cancel_frees_it(
    pcl_printer, monkeypatch
):
    monkeypatch.setattr("rip.transport.ipp.client._LOOK_SECONDS", 0.2)
    vars(pcl_printer).update(stalls_on=[Operation.PRINT_JOB], states=[READY, JAMMED])
    heard = [rip.Status()]

    def cancel_once_stopped():
        if heard[-1].state == "stopped":
            raise KeyboardInterrupt

    hooks = {"on_status": heard.append, "check": cancel_once_stopped}
    with pytest.raises(KeyboardInterrupt), Printer(pcl_printer.uri).delivery("", **hooks) as job:
        job.write(b"\x1bE")
    assert heard[-1].reasons == JAM


def test_an_empty_tray_is_no_fault_while_sheets_come_out(pcl_printer, no_waits):
    pcl_printer.states = [printer_state(4, "media-empty-error")]
    counts = [{"job-impressions-completed": tagged(Tag.INTEGER, n)} for n in range(1, 12)]
    pcl_printer.jobs = [job_state(5) | count for count in counts] + [job_state(9)]
    send(pcl_printer)
    assert len(pcl_printer.asked(Operation.GET_JOB_ATTRIBUTES)) == 12


def test_a_printer_that_cannot_follow_jobs_is_not_at_fault(pcl_printer, no_waits):
    vars(pcl_printer).update(statuses(Operation.GET_JOB_ATTRIBUTES, Status.INTERNAL_ERROR))
    assert "does not say how it goes" in send(pcl_printer).warnings[0]


def test_status_off_asks_nothing(pcl_printer):
    pcl_printer.states = [JAMMED]
    send(pcl_printer, "?status=off")
    assert [request.code for request in pcl_printer.requests] == [Operation.PRINT_JOB]


def test_status_has_the_state_reasons_and_supplies(printer, real):
    printer.states = [JAMMED]
    printer.attributes |= {
        "marker-names": tagged(Tag.NAME, "Cyan", "Drum\n"),
        "marker-types": keywords("ink-cartridge", "opc"),
        "marker-levels": tagged(Tag.INTEGER, 40, -2),
    }
    supplies = (("Cyan", "ink-cartridge", 40), ("Drum\\n", "opc", None))
    assert rip.printer_status(printer.uri)[:3] == ("stopped", JAM, supplies)
    assert {s.kind: s.percent for s in rip.printer_status(real[0]).supplies}["toner"] == 75
    assert read_device_id(real[0])["MFG"] == "Example"


@pytest.mark.parametrize("refusal", [Status.VERSION_NOT_SUPPORTED, Status.BAD_REQUEST])
def test_an_old_printer_is_asked_in_its_version_and_may_forget_a_job(refusal, pcl_printer):
    pcl_printer.statuses = {
        Operation.GET_PRINTER_ATTRIBUTES: [refusal, Status.OK],
        Operation.GET_JOB_ATTRIBUTES: [Status.NOT_FOUND],
    }
    send(pcl_printer)
    assert [request.version for request in pcl_printer.requests[:3]] == [(2, 0), (1, 1), (1, 1)]


def test_raster_goes_gzipped_and_plain_if_that_is_refused(printer, command):
    printer.attributes["compression-supported"] = keywords("none", "gzip")
    printer.statuses[Operation.PRINT_JOB] = [Status.OK, Status.COMPRESSION_ERROR, Status.OK]
    for query in ("", "", "?compression=none"):
        command("print", numbered_pdf(1), "--to", printer.uri + query)
    sent = [r.group(GroupTag.OPERATION) for r in printer.asked(Operation.PRINT_JOB)]
    assert ["compression" in attributes for attributes in sent] == [True, True, False, False]
    assert printer.documents == [printer.documents[2]] * 3


def test_the_password_comes_from_the_environment_or_netrc(pcl_printer, monkeypatch):
    pcl_printer.authorization = "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="  # RFC 7617's example
    monkeypatch.setenv("NETRC", "netrc")
    with pytest.raises(rip.RipError, match="wants a password"):
        send(pcl_printer)
    Path("netrc").write_text('machine 127.0.0.1 login Aladdin password "open sesame"')
    send(pcl_printer)
    Path("netrc").unlink()
    pcl_printer.uri = pcl_printer.uri.replace("//", "//Aladdin@")
    monkeypatch.setenv("RIP_IPP_PASSWORD", "open sesame")
    send(pcl_printer)
    assert len(pcl_printer.documents) == 2
    monkeypatch.setenv("RIP_IPP_PASSWORD", "barley")
    with pytest.raises(rip.RipError, match="refuses the password of Aladdin") as failure:
        send(pcl_printer)
    assert "barley" not in str(failure.value)


def test_a_printer_that_demands_tls_gets_it(pcl_printer):
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "key.pem"]
    run("openssl", "req", "-x509", *key, "-subj", "/CN=printer", "-out", "cert.pem")
    pcl_printer.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    pcl_printer.tls.load_cert_chain("cert.pem", "key.pem")
    assert "trusted from now on" in send(pcl_printer).warnings[0]
    assert len(pcl_printer.documents) == 1


def test_cups_printer_takes_the_upgrade(real):
    client = Client(parse_address(real[0]))
    assert client._connection._start_upgrading()
    assert ask_once(client, "printer-name").first("printer-name", "") == "Test"


def test_a_created_job_whose_document_is_refused_is_cancelled(printer, command):
    printer.attributes["operations-supported"] = tagged(Tag.ENUM, 2, 5, 6)
    printer.statuses[Operation.SEND_DOCUMENT] = [Status.DOCUMENT_FORMAT_ERROR]
    command("print", numbered_pdf(1), "--to", printer.uri, status=1)
    assert len(printer.asked(Operation.CANCEL_JOB)) == 1


def test_wrong_addresses(command, no_waits):
    for uri in ("ipp://", "ipp://127.0.0.1:port/", "ipp://[::1]/a b"):
        assert "give a host" in command("print", PHOTO, "--to", uri, status=2)
    said = command("print", PHOTO, "--to", "ipp://me:secret@127.0.0.1/", status=2)
    assert "RIP_IPP_PASSWORD" in said and "secret" not in said
    with ScriptedPrinter() as gone:
        pass
    assert "cannot reach" in command("print", PHOTO, "--to", gone.uri, status=1)
