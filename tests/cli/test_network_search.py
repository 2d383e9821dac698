"""DNS-SD. All of it runs within a network namespace of its own."""

import pytest
from testkit import numbered_pdf
from testkit.ipp_printers import ScriptedPrinter
from testkit.server import HERE, own_network
from zeroconf import ServiceInfo, Zeroconf

from rip.transport.ipp import discovery

NAME, URI = "Büro 2 (Flur)", "dnssd://B%C3%BCro%202%20%28Flur%29._ipp._tcp.local/"


@pytest.fixture(scope="module")
def printer():
    with own_network(), ScriptedPrinter() as scripted, Zeroconf([HERE]) as zeroconf:
        facts = {"rp": "ipp/print", "ty": "Acme\x1b 9", "usb_MFG": "HP", "usb_CMD": "PCL"}
        for name, kind, port in (
            (NAME, "ipp", scripted.server_port),
            (NAME, "pdl-datastream", 9100),
            ("Old", "pdl-datastream", 9100),
        ):
            kind = f"_{kind}._tcp.local."
            info = ServiceInfo(
                kind, f"{name}.{kind}", port, properties=facts, server="acme.local.",
                parsed_addresses=["127.0.0.1"],
            )  # fmt: skip
            zeroconf.registry.async_add(info)  # announcing would take a second for each
        yield scripted


@pytest.fixture
def searching(printer, monkeypatch):
    monkeypatch.delenv(discovery.SWITCH)


def test_each_printer_is_listed_once_with_its_uri(searching, printer, command):
    said = command("devices")
    assert said.count(URI) == 1 and printer.uri in said and "Acme\\x1b 9" in said
    assert said.count("socket://127.0.0.1:9100") == 1


@pytest.mark.parametrize("to", [URI, URI.replace("dnssd", "ipp") + "?uuid=1", NAME.upper()])
def test_a_name_is_printed_to(to, searching, printer, command):
    printer.documents.clear()
    command("print", numbered_pdf(1), "--to", to)
    assert len(printer.documents) == 1


def test_a_name_that_nobody_has_is_refused(searching, command):
    to = "dnssd://Gone._ipp._tcp.local/?timeout=0.1"
    assert "Gone is not on the network" in command("print", numbered_pdf(1), "--to", to, status=1)


def test_nothing_else_searches(searching, printer, command, monkeypatch):
    monkeypatch.setattr(discovery, "_multicast", pytest.fail)
    command("devices", "--no-network")
    command("devices", printer.uri)
    command("print", numbered_pdf(1), "--to", printer.uri)
    for mistake in ("job.pcl", "192.0.2.7", "/dev/usb/lp0", "lpd://printer"):
        command("print", numbered_pdf(1), "--to", mistake, status=2)
