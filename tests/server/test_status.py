"""What a printer says of itself reaches clients, and only a printer that took part of a job
has it held."""

import contextlib
import re
import socket
import struct
import threading
from types import SimpleNamespace

import pytest
from testkit.ipp_printers import ScriptedPrinter
from testkit.server import STORED_ONLY, Server, until

from rip.model.status import Status, Supply
from rip.server.protocol.status_attributes import status_attributes
from rip.server.stored_printers import StoredPrinters
from rip.support import ipp
from rip.support.ipp import JobState, Operation, PrinterState

WAITS = {
    "spooler.RETRY_SECONDS": 0.02,
    "spooler.STATUS_SECONDS": 0.02,
    "rip.transport.delivery.POLL_SECONDS": 0.02,
    # On a busy machine, a late answer must not pass for silence.
    "rip.transport.inquiry.FIRST_ANSWER_SECONDS": 100,
    "rip.transport.inquiry.ANSWER_SECONDS": 100,
    "rip.transport.network.CLOSE_SECONDS": 600,
}


class LabelPrinter:
    """It answers ZPL's ~HS, unless it is silent."""

    def __init__(self):
        self.has_paper, self.is_silent, self.is_busy, self.lingers = True, False, False, False
        self.labels = self.questions = self.refusals = 0
        self._port = socket.create_server(("127.0.0.1", 0))
        self.uri = f"socket://127.0.0.1:{self._port.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self.lingers = False
        with contextlib.suppress(OSError), self._port:
            self._port.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._talk, args=self._port.accept(), daemon=True).start()

    def _talk(self, link, _):
        with link, contextlib.suppress(ConnectionError):
            if self.is_busy:
                link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                self.refusals += 1
                return
            data = b"  "
            while len(data := data[-2:] + link.recv(1 << 16)) > 2:  # a command may come in parts
                self.labels += data.count(b"^XZ")
                self.questions += data.count(b"~HS")
                if b"~HS" in data and not self.is_silent:
                    first = b"030,%d,0,1245,000,0,0,0,000,0,0,0" % (not self.has_paper)
                    lines = (first, b"000,0,0,0,0,2,4,0,00000000,1,000", b"1234,0")
                    link.sendall(b"".join(b"\2%b\3\r\n" % line for line in lines))
            until(lambda: not self.lingers)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("status"), to=STORED_ONLY, waits=WAITS) as running:
        yield running


@pytest.fixture
def printer(server):
    stored = StoredPrinters(server.state)
    with contextlib.closing(LabelPrinter()) as printer:
        stored.add("labels", {"to": printer.uri, "profile": "generic-zpl"})
        yield printer
        stored.remove("labels")


def reasons(server):
    return server.describe()["printer-state-reasons"]


def test_an_idle_printer_is_asked_for_a_client(server, printer):
    printer.has_paper = False
    until(lambda: reasons(server) == "media-empty-error")
    assert "out of paper" in server.page_state()["trouble"]
    printer.has_paper = True
    until(lambda: reasons(server) == "none")
    printer.close()
    until(lambda: reasons(server) == "offline-report")
    assert server.page_state()["state"] == "stopped"


def test_a_job_waits_for_paper_and_says_so(server, printer):
    printer.has_paper, number = False, server.submit(b"text")
    until(lambda: "out of paper" in server.job(number)["job-state-message"])
    assert server.jobs("pending") == [number] and not printer.labels
    printer.has_paper = True
    server.reaches(number, JobState.COMPLETED)
    assert printer.labels == 1 and server.describe()["printer-state"] == PrinterState.IDLE


def test_a_silent_printer_is_asked_once_and_is_still_seen_to_be_off(tmp_path):
    waits = WAITS | {"rip.transport.inquiry.FIRST_ANSWER_SECONDS": 0.05}
    with (
        contextlib.closing(LabelPrinter()) as printer,
        Server(tmp_path, "--profile=generic-zpl", to=printer.uri, waits=waits) as server,
    ):
        printer.is_silent = True
        for _ in range(3):
            server.reaches(server.submit(b"text"), JobState.COMPLETED)
        assert reasons(server) == "none" and (printer.labels, printer.questions) == (3, 1)
        printer.close()
        until(lambda: server.page_state()["state"] == "stopped")


def test_jobs_for_a_busy_printer_wait_and_none_is_held(server, printer):
    printer.is_busy, numbers = True, [server.submit(b"text") for _ in range(2)]
    until(lambda: printer.refusals >= 2)
    printer.is_busy = False
    assert [server.reaches(n, JobState.COMPLETED)["job-id"] for n in numbers] == numbers
    assert printer.labels == 2


def test_a_printer_that_stays_connected_does_not_block_the_queue(server, printer):
    StoredPrinters(server.state).change("labels", {"to": f"{printer.uri}?status=off"})
    printer.lingers = True
    first, second = (server.submit(b"text") for _ in range(2))
    until(lambda: printer.labels)
    server.ask(Operation.CANCEL_JOB, job_id=first)
    until(lambda: printer.labels == 2)
    printer.lingers = False
    server.reaches(second, JobState.COMPLETED)


def test_the_loaded_roll_is_offered_and_printed_on(server):
    port, received = socket.create_server(("127.0.0.1", 0)), bytearray()
    report = b"\x80\x20B".ljust(10, b"\0") + bytes([29, 0x0B, 0, 0, 0, 0, 0, 90])  # 29 x 90 mm

    def answer():
        with contextlib.suppress(OSError):
            while link := port.accept()[0]:
                with link:
                    while data := link.recv(1 << 16):
                        received.extend(data)
                        link.sendall(report.ljust(32, b"\0") * (b"\x1biS" in data))

    threading.Thread(target=answer, daemon=True).start()
    stored, uri = StoredPrinters(server.state), f"socket://127.0.0.1:{port.getsockname()[1]}"
    with port:
        stored.add("ql", {"to": uri, "profile": "brother-ql-710w"})
        server.reaches(server.submit(b"text"), JobState.COMPLETED)
        assert "_29x90mm" in server.describe()["media-ready"]
        assert re.search(rb"(?s)\x1biz.\x0b\x1d\x5a", received)
        stored.change("ql", {"media": "62x100mm"})  # which is not what is loaded
        assert "_29x90mm" in server.describe()["media-ready"]
        stored.remove("ql")
        port.shutdown(socket.SHUT_RDWR)


def test_a_kill_holds_no_job_that_was_rendered_but_not_sent(server):
    stored = StoredPrinters(server.state)
    with ScriptedPrinter() as printer:
        stored.add("far", {"to": printer.uri})
        server.reaches(server.submit(b"text"), JobState.COMPLETED)
        printer.states = [{"printer-is-accepting-jobs": ipp.tagged(ipp.Tag.BOOLEAN, False)}]
        number = server.submit(b"text")
        until(lambda: "printer-stopped" in server.job(number)["job-state-reasons"])
        server.kill()
        printer.states = [{}]
        server.start()
        assert server.jobs("pending-held") == []
        assert server.reaches(number, JobState.COMPLETED)["job-impressions-completed"] == 1
        assert len(printer.documents) == 2
        stored.remove("far")


def test_keywords_get_their_severity_and_supplies_both_forms():
    supplies = (Supply("Black Toner\n", "toner", 7), Supply("Waste box", "waste-toner", None))
    status = Status.of(["media-jam"], ["toner-low"], supplies=supplies)
    printer = SimpleNamespace(
        status=status,
        state=5,
        trouble="",
        status_at=1,
        queue=SimpleNamespace(waiting=list, changed_at=1),
    )
    said = ipp.plain(status_attributes(printer))
    assert said["printer-state-reasons"] == ["media-jam-error", "toner-low-warning"]
    assert (said["marker-levels"], said["marker-colors"]) == ([7, -2], ["#000000", "none"])
    toner, waste = said["printer-supply"]
    assert b"type=toner;unit=percent;maxcapacity=100;level=7;" in toner
    assert b"index=2;class=receptacleThatIsFilled;type=wasteToner;" in waste
