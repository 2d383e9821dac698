"""Stored printers: the command that keeps them, and one server for them all."""

import contextlib
import json
import re
import shutil
from pathlib import Path

import pytest
from testkit import STORED, job_bytes, numbered_pdf, pcl
from testkit.ipp_printers import ScriptedPrinter
from testkit.server import STORED_ONLY, MockPrinter, Server, until

from rip.server.spool.store import Store
from rip.server.stored_printers import StoredPrinters
from rip.support.ipp import IntegerRange, JobState, Operation, PrinterState, Status

NOWHERE = ("--to", "file:///dev/null")
HELD = {"job_hold_until": "indefinite"}
WAITS = {
    "spooler.RETRY_SECONDS": 0.05,
    "run._TIDY_SECONDS": 0.05,
    "rendering.pool._SPARE_SECONDS": 0.05,
    "rendering.pool._WAIT_SECONDS": 0.05,
}


@pytest.fixture
def printers(command):
    return lambda *words, **how: command("printers", *words, "--state", "state", **how)


def test_add_set_list_and_remove_need_no_server(printers):
    assert "No printer" in printers("list") and not Path("state").exists()
    printers("add", "till", "--profile", "generic-escpos-80", *NOWHERE, "--raw-port", 9101)
    printers("add", "Büro", *NOWHERE, "--media", "a5", "--location", 'up "stairs"')
    printers("set", "Büro", "--duplex", "long", "--unset", "media")
    till, office = json.loads(printers("list", "--json"))
    assert (till["name"], till["raw_port"], office["location"]) == ("till", 9101, 'up "stairs"')
    assert office["options"] == {"profile": "generic-pcl5", "duplex": "long"}
    assert [path for path in Path("state").rglob("*") if path.stat().st_mode & 0o077] == []
    printers("remove", "till")
    assert printers("list").split()[0] == "Büro"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("add", "TILL", *NOWHERE), "already a printer till"),
        (("add", "../up", *NOWHERE), "cannot be named"),
        (("add", "12", *NOWHERE), "not digits alone"),
        (("add", "new"), "add --to"),
        (("add", "new", *NOWHERE, "--raw-port", 9101), "till has port 9101"),
        (("set", "till", "--dpi", 123), "123"),
        (("set", "till", "--to", "lpd://printer"), "--to cannot be"),
        (("set", "till", "--unset", "locaton"), "did you mean location"),
        (("set", "till", "--location", "B\udcfcro"), "not in UTF-8"),
        (("remove", "til"), "did you mean till"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_changes_nothing(printers, words, cause):
    assert "generic-pcl5 is taken" in printers("add", "till", *NOWHERE, "--raw-port", 9101)
    before = printers("list")
    assert cause in printers(*words, status=2)
    assert printers("list") == before


def test_a_driver_s_option_is_stored_and_forgotten(printers):
    assert "--darkness 9" in printers("add", "रसोई", *NOWHERE, "--device", "zpl", "--darkness", 9)
    other = ("set", "रसोई", "--profile", "generic-pcl5")
    assert "add --unset darkness" in printers(*other, status=2)
    assert "darkness" not in printers(*other, "--unset", "darkness,speed")


def test_a_file_that_an_option_names_is_tried_at_once(printers):
    assert "missing.toml" in printers("add", "new", *NOWHERE, "--tone", "missing.toml", status=1)


def test_stored_printers_of_format_1_open_whole(tmp_path):
    shutil.copytree(STORED / "1" / "printers", tmp_path / "printers")
    stored = StoredPrinters(tmp_path)
    labels, office = map(stored.load, stored.versions())
    assert (labels.description, labels.location, labels.raw_port) == ("Shipping", "Dock 2", 9100)
    assert labels.options == {"profile": "generic-zpl", "media": "4x3in", "darkness": "20"}
    assert (office.to, office.defaults) == ("socket://192.0.2.7", {"media": "iso_a4_210x297mm"})
    assert labels.takes_ready_jobs and not office.takes_ready_jobs


def test_each_server_s_unit_has_its_own_name(command, printers):
    printers("add", "till", *NOWHERE)
    assert "--to" not in command("serve", "--systemd", "--state", "state")
    assert "printers set" in command("serve", "--systemd", "--state=state", "--dpi=300", status=2)
    cases = [(), ("--port", 8632), ("--state", "a"), ("--state", "b")]
    units = [command("serve", "--systemd", *NOWHERE, *flags) for flags in cases]
    names = [re.search(r"/([\w-]+)\.service", unit)[1] for unit in units]
    assert names[:2] == ["rip", "rip-8632"] and len(set(names)) == len(cases)


def test_jobs_of_format_1_reach_a_stored_printer_only_when_released(tmp_path):
    shutil.copytree(STORED / "1" / "spool", tmp_path / "state")
    with contextlib.closing(MockPrinter()) as printer:
        StoredPrinters(tmp_path / "state").add("laser", {"to": printer.uri, "dpi": "300"})
        with Server(tmp_path, to=STORED_ONLY) as server:
            assert server.jobs("pending-held") == [2, 3, 4]
            server.ask(Operation.RELEASE_JOB, job_id=2)
            server.reaches(2, JobState.COMPLETED)
        assert len(printer.jobs) == 1
    with contextlib.closing(Store(server.state)) as store:
        assert [entry.id for entry in store.entries("") if not entry.finished] == [3, 4]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It starts with no printer."""
    with Server(tmp_path_factory.mktemp("shop"), to=STORED_ONLY, waits=WAITS) as running:
        yield running


@pytest.fixture
def add(server):
    """Adds a printer as `rip printers` does, and returns its client."""
    stored, mocks = StoredPrinters(server.state), []

    def add(name, **given):
        client = server.at(name)
        mocks.append(MockPrinter())
        client.printer = mocks[-1]
        stored.add(name, {"to": client.printer.uri, "workers": "1"} | given)
        return client

    yield add
    for name in stored.versions():
        stored.remove(name)
    for mock in mocks:
        mock.close()


def printed(client, document, job=(), **given):
    client.reaches(client.submit(document, job, **given), JobState.COMPLETED)
    return client.printer.jobs[-1]


def test_each_printer_has_its_own_language_queue_and_defaults(server, add):
    laser, labels = add("laser", dpi="300", media="a5"), add("étiquettes", profile="generic-zpl")
    source = Path(numbered_pdf(1)).read_bytes()
    assert printed(laser, source, job_name="t") == job_bytes(source, title="t", dpi=300, media="a5")
    assert printed(labels, source) == job_bytes(source, profile="generic-zpl")
    until(lambda: len(server.renderers()) == 1)
    number = labels.submit(b"x", HELD)
    assert (labels.jobs(), laser.jobs()) == ([number], [])
    assert laser.ask(Operation.CANCEL_JOB, job_id=number).status == Status.NOT_FOUND
    by_uri = server.ask(Operation.GET_JOB_ATTRIBUTES, job_uri=labels.job(number)["job-uri"])
    assert by_uri.jobs[0]["job-printer-uri"] == labels.uri
    assert labels.describe()["printer-uuid"] != laser.describe()["printer-uuid"]
    assert server.describe()["printer-uri-supported"] == laser.uri  # /ipp/print is the first
    assert server.at("other").ask(Operation.PRINT_JOB, b"x").status == Status.NOT_FOUND


def test_printers_that_are_off_or_stalled_hold_up_no_other(server, add):
    off, stalled = add("off", dpi="300"), add("stalled", dpi="300")
    well = add("well", profile="generic-zpl")
    off.printer.switch_off()
    stalled.printer.takes = 1
    waiting, stuck = off.submit(b"text"), stalled.submit(b"text\f" * 400)
    until(lambda: off.describe()["printer-state"] == PrinterState.STOPPED)
    stalled.reaches(stuck, JobState.PROCESSING)
    assert printed(well, b"text").startswith(b"^XA")
    stalled.ask(Operation.CANCEL_JOB, job_id=stuck)
    stalled.printer.takes = None
    until(lambda: len(server.renderers()) == 1)  # and the one that is off needs none
    # Its job follows it to a new address.
    StoredPrinters(server.state).change("off", {"to": well.printer.uri})
    off.reaches(waiting, JobState.COMPLETED)
    assert len(pcl.read(well.printer.jobs[-1])) == 1 and not off.printer.jobs


def test_a_removed_printer_s_jobs_never_reach_its_successor(server, add, command):
    old = add("desk", dpi="300")
    old.printer.switch_off()
    old.submit(b"text")
    assert "its waiting job is" in command("printers", "remove", "desk", "--state", server.state)
    new = add("desk", dpi="300")
    assert new.jobs("all") == [] and not server.documents()


def test_a_damaged_printer_stops_no_other_and_keeps_its_jobs(server, add):
    damaged, well = add("damaged", dpi="300"), add("well", dpi="300")
    number, file = damaged.submit(b"text", HELD), server.state / "printers" / "damaged.toml"
    text = file.read_text()
    file.write_text(text.replace("generic-pcl5", "gone"))
    server.kill()
    server.start()
    assert "the printer damaged cannot be set up" in server.log and printed(well, b"text")
    assert server.ask(Operation.PRINT_JOB, b"x").status == Status.NOT_FOUND  # it was the first
    file.write_text(text)
    assert damaged.jobs() == [number]


def test_an_ipp_printer_is_served_while_it_is_off(server, add):
    with ScriptedPrinter() as printer:
        client = add("far", to=printer.uri)
    StoredPrinters(server.state).change("far", {"location": "attic"})
    sizes = client.describe()["media-supported"]
    number = client.submit(numbered_pdf(1))
    until(lambda: "printer-stopped" in client.job(number)["job-state-reasons"])
    assert client.jobs("pending") == [number] and "iso_a5_148x210mm" in sizes


def test_a_saved_default_is_stored_and_yields_to_set(server, add):
    laser, stored = add("laser", dpi="300"), StoredPrinters(server.state)
    for media in ("iso_a4_210x297mm", "na_letter_8.5x11in"):  # the latter is the usual one
        assert server.http("POST", f"/api/defaults?printer=laser&media={media}").status == 200
    assert stored.load("laser").defaults == {"media": "na_letter_8.5x11in"}
    assert pcl.read(printed(laser, numbered_pdf(1, (595, 842))))[0].paper == 2
    stored.change("laser", {"media": "a5"})
    assert laser.describe()["media-default"] == "iso_a5_148x210mm"


def test_a_label_printer_offers_its_sizes_and_takes_its_driver_s_options(add):
    labels = add("labels", profile="generic-zpl", media="3x2in", darkness="21", location="é" * 99)
    said = labels.at("LABELS").describe()
    sizes = [entry["media-size"][0] for entry in said["media-col-ready"]]
    assert sizes[0] == {"x-dimension": [7620], "y-dimension": [5080]}
    assert {"x-dimension": [10160], "y-dimension": [15240]} in sizes
    assert said["printer-location"] == "é" * 63 and b"~SD21" in printed(labels, b"text")


def test_colour_is_black_and_red_where_that_is_what_a_printer_has(server, add):
    labels = add("labels", profile="brother-ql-800", media="62x29mm")
    modes = ("color", "auto", "monochrome")
    jobs = [printed(labels, b"text", {"print_color_mode": mode}) for mode in modes]
    assert [b"w\2Z" in job for job in jobs] == [True, False, False]  # a row of red
    said = labels.describe()
    assert "color" in said["print-color-mode-supported"] and not said["color-supported"]
    StoredPrinters(server.state).change("labels", {"color": "black-red"})
    assert labels.describe()["color-supported"]


def test_a_ready_job_that_is_not_what_it_is_said_to_be(add):
    laser, kind = add("laser", dpi="300", ready_jobs=True), "application/vnd.hp-pcl"
    assert len(pcl.read(printed(laser, numbered_pdf(2), document_format=kind))) == 2
    assert printed(laser, label := b"^XA^FO9,9^FDx^FS^XZ", document_format=kind) == label
    assert "the job is in ZPL" in laser.job(laser.jobs("completed")[0])["job-state-message"]


def test_removing_a_copy_of_a_printer_s_file_leaves_the_original_s_jobs(server, add):
    number = (desk := add("desk", dpi="300")).submit(b"text", HELD)
    shutil.copy(server.state / "printers" / "desk.toml", server.state / "printers" / "copy.toml")
    StoredPrinters(server.state).remove("copy")
    assert desk.jobs() == [number]
    desk.ask(Operation.CANCEL_JOB, job_id=number)


def test_a_printer_whose_file_is_damaged_is_removed_with_its_jobs(server, add):
    add("desk", dpi="300").submit(b"text", HELD)
    with open(server.state / "printers" / "desk.toml", "a") as file:
        file.write("[")
    StoredPrinters(server.state).remove("desk")
    until(lambda: not server.documents())


def test_pages_that_the_document_lacks_are_not_counted_as_printed(add):
    laser = add("laser", dpi="300")
    number = laser.submit(numbered_pdf(2), {"page_ranges": IntegerRange(25, 25)})
    assert "no page is chosen" in laser.reaches(number, JobState.ABORTED)["job-state-message"]
    assert not laser.printer.jobs
