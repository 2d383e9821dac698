"""Setting printers up in the browser, and the first page. No search leaves the test: the server's
are replaced, and it runs in a network of its own."""

import contextlib
import functools
import json
from urllib.parse import urlencode

import pytest
import usb.core
from testkit import firmware, usb_bus, write_profile
from testkit.browser import ENTER, open_browser
from testkit.ipp_printers import ScriptedPrinter, keywords, printer_state
from testkit.server import ELSEWHERE, HERE, STORED_ONLY, MockPrinter, Server, own_network, until

from rip.server.stored_printers import StoredPrinters
from rip.server.web import finding
from rip.server.web.printer_address import candidates
from rip.support.ipp import Tag, tagged

MARKUP = "<img src=x onerror='document.title=1'>"
DISCOVERY = "rip.transport.ipp.discovery"
FORM = "#printer-form"
pytestmark = pytest.mark.usefixtures("no_printers")


@pytest.fixture(scope="module")
def network():
    with own_network():
        yield


@pytest.fixture(scope="module")
def zebra(network):
    with contextlib.closing(MockPrinter()) as printer:
        yield printer


@pytest.fixture(scope="module")
def server(zebra, tmp_path_factory):
    model = {"MFG": "Zebra Technologies", "MDL": "ZTC ZD420-203dpi ZPL", "CMD": "ZPL"}
    announced = [
        (MARKUP, zebra.uri, "socket", "", ("127.0.0.1",), 1, "", "", "Dock", model),
        (
            "cups",
            "dnssd://cups._ipp._tcp.local/",
            "ipp",
            "",
            (HERE,),
            631,
            "/printers/a",
            "",
            "",
            {},
        ),
    ]
    found = f"[{DISCOVERY}.NetworkPrinter(*p) for p in {announced!r}]"
    replaced = {
        f"{DISCOVERY}._search": f"lambda _, n=None: [p for p in {found} if n in (None, p[0])]",
        f"{DISCOVERY}.is_allowed": "lambda: True",
        "rip.transport.usb_discovery.find_printers": "list",
        "spooler.STATUS_SECONDS": 0.05,
    }
    folder, flags = tmp_path_factory.mktemp("setup"), ("--listen", "0.0.0.0", "--no-announce")
    with Server(folder, *flags, to=STORED_ONLY, waits=replaced) as running:
        yield running


@pytest.fixture
def no_printers(server):
    yield
    for name in (stored := StoredPrinters(server.state)).versions():
        stored.remove(name)


@pytest.fixture(scope="module")
def chromium(network):
    with open_browser() as browser:
        yield browser


@pytest.fixture
def visit(server, chromium):
    def visit(query="", width=1100, host="localhost"):
        chromium.open(f"http://{host}:{server.port}/{query}", width)
        return chromium

    yield visit
    chromium.screenshot("end.png")


@pytest.fixture
def inkjet(network):
    with ScriptedPrinter() as printer:
        printer.attributes |= printer_state(3, "marker-supply-low-warning") | {
            "printer-make-and-model": tagged(Tag.TEXT, "Acme Jet 5"),
            "marker-names": tagged(Tag.NAME, "Black ink", MARKUP, "Drum"),
            "marker-types": keywords("ink", "ink", "opc"),
            "marker-levels": tagged(Tag.INTEGER, 62, 4, -2),
        }
        yield printer


def post(server, path, **form):
    return server.http("POST", f"/api/{path}?{urlencode(form)}")


def test_a_printer_that_is_found_is_added_and_prints_a_test_page(server, zebra, visit):
    page = visit(width=360)
    page.shows("#no-printers", "no printer yet")
    page.click("#add-first")
    page.shows("#search", "Search")
    assert page.text("#found") == ""
    page.click("#search")
    page.shows("#search-result", "Found 1 printer.")  # and not this machine's CUPS queue
    assert page.text("#found .title") == MARKUP
    page.click("#found button")
    page.shows("#suggestion", "suggested")
    assert "zpl" in page.value(f"{FORM} [name=profile]").lower()
    page.screenshot("found.png")
    page.retype(f"{FORM} [name=name]", "two words" + ENTER)
    page.shows("#setup-result", "cannot be named")
    assert page.is_in_view("#setup-result")
    page.retype(f"{FORM} [name=name]", "dock" + ENTER)
    page.shows("#queue-result", "Print a test page")
    page.click("#test-page")
    assert until(lambda: zebra.jobs)[0].count(b"^XZ") == 1
    assert server.at("dock").describe()["printer-location"] == "Dock"


def test_an_ipp_printer_is_added_by_its_address_then_changed_and_removed(server, inkjet, visit):
    page = visit("?add")
    page.shows("#search", "Search")
    page.type("#address", "/dev/null" + ENTER)
    page.shows("#look-up-result", "no printer's address")
    page.retype("#address", inkjet.uri + ENTER)
    page.shows("#suggestion", "found Acme Jet 5")
    page.screenshot("address.png")
    page.click("#store")
    page.shows("#heading .supplies", "62%")
    assert server.at("acme-jet-5").describe()["printer-make-and-model"] == "Acme Jet 5"

    page.click("#settings")
    page.shows("#setup-title", "Settings of acme-jet-5")
    assert "describes itself" in page.value(f"{FORM} [name=profile]")
    page.type(f"{FORM} [name=description]", MARKUP + ENTER)
    page.shows("#heading h1", MARKUP)
    raw = post(server, "printers/change", printer="acme-jet-5", to="127.0.0.1:9")
    assert raw.headers["Rip-Field"] == "profile"  # which a raw port would not tell
    page.click("#settings")
    page.shows("#remove", "Remove")
    page.click("#remove")
    page.call("/alert/accept")
    page.shows("#no-printers", "no printer yet")


def test_the_first_page_has_each_printers_own_state_and_supplies(server, inkjet, visit):
    stored = StoredPrinters(server.state)
    with (
        firmware.on_socket(firmware.Zpl("media-empty")) as empty,
        contextlib.closing(MockPrinter()) as till,
    ):
        stored.add("jet", {"to": inkjet.uri})
        stored.add("labels", {"to": empty, "profile": "generic-zpl"})
        stored.add("till", {"to": till.asked_uri, "profile": "generic-star-80"})
        (stored.folder / "torn.toml").write_text("format = 1\nto = ")
        till.switch_off()
        page = visit()
        for name, state in {"jet": "Ready", "labels": "Stopped", "till": "Offline"}.items():
            page.shows(f"[data-id={name}] .state", state)
        assert "out of paper" in page.text("[data-id=labels] .trouble")
        assert "low on ink" in page.text("[data-id=jet] .trouble")
        assert page.text("[data-id=jet] .supplies").split("%")[0].strip() == "Black ink62"
        assert page.text("[data-id=jet] .low") == f"{MARKUP}4%"
        assert "torn.toml" in page.text("#faults")
        page.screenshot("printers.png")

        page = visit(width=360, host=HERE)
        page.shows("#faults", "cannot be read")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert not page.is_shown("#add") and not page.is_shown("#faults button")
        page.screenshot("phone.png")
        page.click("[data-id=till] a")
        page.shows("#state", "Offline")
        till.switch_on()
        until(lambda: page.text("#state") != "Offline")
        assert post(server, "printers/remove", printer="torn").status == 200


@pytest.mark.parametrize(
    "address",
    [
        *("out.prn/", "/dev/null", "file:///dev/null", " FILE:///dev/null", "fi\tle:///dev/null"),
        *("file:/dev/null", "serial:///dev/null", "cups://office", "C:\\out.prn", "-", ""),
        *("ipp://localhost/printers/office", "ipps://127.0.0.1:8/%70rinters/a", "localhost:631"),
        *(f"ipp://{ELSEWHERE}:8/classes/a", "dnssd://cups._ipp._tcp.local/"),
        *("ipp://cups._ipp._tcp.local/", "ipp://localhost:PORT/ipp/print/a", "socket://[::1"),
    ],
)
def test_the_form_takes_no_file_and_no_local_queue(server, zebra, address):
    stored, address = StoredPrinters(server.state), address.replace("PORT", str(server.port))
    stored.add("old", {"to": zebra.uri, "profile": "generic-zpl"})
    before = stored.versions()
    for answer in (
        post(server, "printers", name="new", to=address, profile="generic-zpl"),
        post(server, "printers/change", printer="old", to=address),
        post(server, "setup/identify", to=address),
    ):
        assert (answer.status, answer.headers["Rip-Field"]) == (400, "to"), answer.body
    assert stored.versions() == before


def test_the_form_takes_no_path_for_a_profile_and_no_other_option(server, zebra, tmp_path):
    write_profile('extends = "generic-zpl"')
    paths = [str(path) for path in tmp_path.rglob("*.toml")]
    assert paths
    wrong = [{"profile": name} for name in (*paths, "../profiles/generic-zpl", "generic-file", "")]
    wrong += [{name: "x", "profile": "generic-zpl"} for name in ("tone", "device", "raw_port")]
    for form in wrong:
        assert post(server, "printers", name="new", to=zebra.uri, **form).status == 400
    assert post(server, "printers", name="new", to=zebra.uri).status == 400
    assert post(server, "printers", name="new", to=zebra.uri, profile="generic-zpl").status == 200
    for form in wrong:
        assert post(server, "printers/change", printer="new", **form).status == 400
    assert post(server, "defaults", printer="new", tone=paths[0]).status == 400
    assert StoredPrinters(server.state).load("new").options == {"profile": "generic-zpl"}


def test_a_bare_host_that_is_off_is_taken_for_a_raw_port(server):
    said = json.loads(post(server, "setup/identify", to=" 127.0.0.1 ").body)
    assert (said["to"], said["profile"]) == ("socket://127.0.0.1:9100", None)
    assert "cannot reach" in said["note"]


def test_another_profile_drops_the_old_drivers_options(server, zebra):
    stored = StoredPrinters(server.state)
    stored.add("a", {"to": zebra.uri, "profile": "generic-zpl", "darkness": 9, "copies": 2})
    assert post(server, "printers/change", printer="a", profile="generic-pcl5").status == 200
    assert stored.load("a").options == {"profile": "generic-pcl5", "copies": 2}


def test_a_tape_printer_is_told_its_roll(server, zebra):
    StoredPrinters(server.state).add("tape", {"to": zebra.uri, "profile": "dymo-labelmanager-400"})
    assert post(server, "defaults", roll="19mm").status == 200
    menus = {menu["name"]: menu["default"] for menu in server.page_state()["defaults"]}
    assert menus["roll"] == "19mm" and server.describe()["media-default"].startswith("custom_19")


def test_a_usb_printer_is_found_and_asked_for_its_profile(monkeypatch):
    monkeypatch.setenv("RIP_DISCOVERY", "off")
    bus = usb_bus.Bus(printer := usb_bus.Printer())
    monkeypatch.setattr(usb.core, "find", functools.partial(usb.core.find, backend=bus))
    (found,) = finding.search(())["found"]
    said = finding.identify(candidates(found["to"], ()))
    assert (said["to"], said["profile"]) == ("usb://04b8:0005?serial=A1", "epson-fx-890")
    assert not printer.received and not printer.claimed


def test_set_up_is_for_the_administrator(server, zebra):
    StoredPrinters(server.state).add("a", {"to": zebra.uri, "profile": "generic-zpl"})
    guest = server.behind_proxy(ELSEWHERE)
    for path in (
        "printers",
        "printers/change",
        "printers/remove",
        "setup/search",
        "setup/identify",
    ):
        assert post(guest, path, printer="a").status == 403
    assert guest.http("GET", "/api/setup?printer=a").status == 403
    assert zebra.uri.encode() not in guest.http("GET", "/api/printers").body
