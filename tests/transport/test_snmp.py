"""An agent on loopback, whose few bytes of BER are written by hand and not by rip's library."""

import contextlib
import json
import socket
import threading

import pytest
from testkit.firmware import Pjl, on_socket

import rip
from rip.transport import read_device_id, snmp

MIB = (1, 3, 6, 1, 2, 1)
HEALTH, ACTIVITY, ERRORS = (*MIB, 25, 3, 2, 1, 5, 1), *((*MIB, 25, 3, 5, 1, n, 1) for n in (1, 2))
DEVICE_ID = (1, 3, 6, 1, 4, 1, 2699, 1, 2, 1, 2, 1, 1, 3, 1)
SUPPLIES = {
    (*MIB, 43, 11, 1, 1, column, 1, row): value
    for row, values in enumerate([(3, b"Black\0", 8000, 2000), (9, b"Drum", -2, -3)], 1)
    for column, value in zip((5, 6, 8, 9), values, strict=True)
}


def packed(tag, body):
    return bytes([tag, 0x82]) + len(body).to_bytes(2) + body


def items(data):
    while data:
        start = 2 + (data[1] & 127 if data[1] > 127 else 0)
        end = start + (int.from_bytes(data[2:start]) if start > 2 else data[1])
        yield data[start:end]
        data = data[end:]


def name_bytes(oid):
    parts = ([n] if n < 128 else [128 | n >> 7, n & 127] for n in oid[2:])
    return bytes([43, *(byte for part in parts for byte in part)])


def answer(request, table):
    """To GetNext. The packed names sort as the names do, for those that are used here."""
    _, community, pdu = items(*items(request))
    number, _, _, bindings = items(pdu)
    rows, found, error = sorted((name_bytes(oid), value) for oid, value in table.items()), b"", 0
    for asked in (next(items(binding)) for binding in items(bindings)):
        name, value = next((row for row in rows if row[0] > asked), (asked, None))
        error = error or 2 * (value is None)
        if isinstance(value, int):
            body = packed(2, value.to_bytes(2, signed=True))
        else:
            body = packed(4, value or b"")
        found += packed(0x30, packed(6, name) + body)
    pdu = packed(2, number) + packed(2, bytes([error])) + packed(2, b"\0") + packed(0x30, found)
    return packed(0x30, packed(2, b"\0") + packed(4, community) + packed(0xA2, pdu))


@contextlib.contextmanager
def agent(table, garble=lambda reply: [reply]):
    """Its setting for a URI, and the requests that it got."""
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.bind(("127.0.0.1", 0))
        requests = []

        def serve():
            while (got := link.recvfrom(4096))[0] != b"end":
                requests.append(got[0])
                for reply in garble(answer(got[0], table)):
                    link.sendto(reply, got[1])

        (thread := threading.Thread(target=serve)).start()
        try:
            yield f"snmp={link.getsockname()[1]}", requests
        finally:
            link.sendto(b"end", link.getsockname())
            thread.join()


@pytest.fixture(autouse=True)
def long_waits(monkeypatch):
    monkeypatch.setattr(snmp, "FIRST_ANSWER_SECONDS", 20)
    monkeypatch.setattr(snmp, "ANSWER_SECONDS", 20)


@pytest.mark.parametrize(
    ("health", "activity", "errors", "expected"),
    [
        (2, 3, b"\0", "idle"),
        (2, 4, b"", "processing"),
        (5, 5, b"\0", "processing"),
        (3, 3, b"\xa0\0", "idle media-low toner-low"),
        (3, 3, b"\x40", "idle media-empty"),
        (2, 1, b"\x03", "idle"),
        (5, 1, b"\x42", "stopped media-empty"),
        (None, 3, b"\x40", "stopped media-empty"),
        (5, 1, b"\x0c", "stopped media-jam door-open"),
        (5, 1, b"\x10\x28", "stopped toner-empty marker-supply-missing output-area-full"),
        (5, 1, b"\x02", "stopped offline"),
        (5, 1, b"\x01", "stopped other"),
    ],
)
def test_the_error_bits(health, activity, errors, expected):
    table = {ACTIVITY: activity, ERRORS: errors} | ({HEALTH: health} if health else {})
    with on_socket(Pjl()) as uri, agent(table) as (setting, _):
        status = rip.printer_status(uri + setting)
    assert " ".join((status.state, *status.reasons)) == expected


def test_supplies_join_the_printers_own_answer(command):
    def after_garbage(reply):
        return [b"\x30\x84\xff", reply[:-3], reply]

    table = {ACTIVITY: 3, ERRORS: b"\x20", **SUPPLIES}
    with on_socket(Pjl("cover-open")) as uri, agent(table, after_garbage) as (setting, requests):
        words = ["status", "--to", f"{uri}{setting}&community=shop", "--profile", Pjl.PROFILE]
        data = json.loads(command(*words, "--json"))
        assert "Black: 25 % left\nDrum: level unknown" in command(*words)
    assert (data["state"], data["reasons"]) == ("stopped", ["cover-open", "toner-low"])
    assert data["supplies"][0] == {"name": "Black", "kind": "toner", "percent": 25}
    assert all(b"\x04shop" in request for request in requests)


def test_a_printer_with_no_query_of_its_own_is_stopped_by_snmp():
    with on_socket(printer := Pjl()) as uri, agent({ACTIVITY: 1, ERRORS: b"\x04"}) as (setting, _):
        with pytest.raises(rip.StoppedError, match="paper jam"):
            rip.send_job(b"job", f"{uri}{setting}&timeout=0.05")
        rip.send_job(b"forced", f"{uri}{setting}&status=off")
    assert printer.received == b"forced"


def test_the_id_and_the_status_of_a_printer_whose_port_is_taken():
    table = {ACTIVITY: 4, ERRORS: b"\0", DEVICE_ID: b"MANUFACTURER:HP;MDL:LaserJet 4;"}
    with socket.socket() as closed, agent(table) as (setting, _):
        closed.bind(("127.0.0.1", 0))
        uri = f"socket://127.0.0.1:{closed.getsockname()[1]}?{setting}"
        assert read_device_id(uri) == {"MFG": "HP", "MDL": "LaserJet 4"}
        assert rip.printer_status(uri).state == "processing"


def test_a_silent_agent_is_asked_once(monkeypatch):
    monkeypatch.setattr(snmp, "FIRST_ANSWER_SECONDS", 0.02)
    with on_socket(printer := Pjl()) as uri, agent({}, lambda _: []) as (setting, requests):
        for _ in range(2):
            rip.send_job(b"job", uri + setting)
    assert printer.received == b"jobjob" and len(requests) == 1


@pytest.mark.parametrize(
    ("tail", "places"),
    [("", [161]), (":9101", []), (":9101?snmp=true", [161]), ("?snmp=false", [])],
)
def test_only_the_usual_raw_port_is_taken_to_have_an_agent(tail, places, monkeypatch):
    """Nothing is sent here: the exchange is only recorded."""
    asked = []
    monkeypatch.setattr(snmp.Agent, "_exchange", lambda self, _: asked.append(self._place) or [])
    read_device_id("socket://printer.invalid" + tail)
    assert asked == [("printer.invalid", port) for port in places]
