"""Discovery, and who may do what. All of it runs within a network namespace of its own."""

import base64
import contextlib
import ssl
import subprocess

import pytest
from testkit import RIP, run
from testkit.server import ELSEWHERE, HERE, Client, Server, own_network, until
from zeroconf import ServiceBrowser, ServiceStateChange, Zeroconf

from rip.server import password as passwords
from rip.server.spool.store import Store
from rip.server.stored_printers import StoredPrinters
from rip.support.ipp import JobState, Operation, Status

HELD = {"job_hold_until": "indefinite"}
TWO_SIDES = "/api/defaults?sides=two-sided-long-edge"
KINDS = [
    f"{subtype}_{scheme}._tcp.local."
    for scheme in ("ipp", "ipps")
    for subtype in ("", "_universal._sub.", "_print._sub.")
]


@pytest.fixture(scope="module", autouse=True)
def network():
    with own_network():
        yield


@pytest.fixture(scope="module")
def running(network, tmp_path_factory):
    flags = ["--listen", "0.0.0.0", "--no-announce", "--host-names", "printer.example"]
    with Server(tmp_path_factory.mktemp("serve"), *flags, "--max-connections", 8) as server:
        yield server


@pytest.fixture
def server(running):
    set_password(running, "")
    for number in running.jobs():
        running.ask(Operation.CANCEL_JOB, job_id=number)
    return running


def set_password(server, password):
    with contextlib.closing(Store(server.state)) as store:
        passwords.set_password(store, password)


def remote(server, password=None, source=ELSEWHERE, **given):
    secret = base64.b64encode(f"admin:{password}".encode()).decode()
    headers = {"Authorization": f"Basic {secret}"} if password is not None else {}
    return Client(server.port, HERE, source, headers=headers, **given)


def test_other_machines_see_and_cancel_only_their_own_jobs(server):
    client, namesake = remote(server), remote(server, source=HERE)
    local, own = server.submit(b"x", HELD, job_name="Salaries"), client.submit(b"x", HELD)
    assert (server.jobs(), client.jobs(), namesake.jobs()) == ([local, own], [own], [])
    for operation in (Operation.GET_JOB_ATTRIBUTES, Operation.CANCEL_JOB, Operation.RELEASE_JOB):
        for who, number in ((client, local), (namesake, own), (remote(server, ""), local)):
            answer = who.ask(operation, job_id=number)
            assert answer.status == Status.NOT_AUTHORIZED and "--set-password" in answer.text
    assert b"Salaries" not in client.http("GET", "/api/state").body
    for path in (TWO_SIDES, f"/api/jobs/{local}/cancel"):
        assert client.http("POST", path).status == 403
    client.ask(Operation.CANCEL_MY_JOBS)
    assert server.jobs() == [local] and server.describe()["sides-default"] == "one-sided"


def test_the_password_opens_all_to_other_machines(server):
    setting = [*RIP, "serve", "--state", server.state, "--set-password"]
    subprocess.run(setting, input="pässword\n".encode(), check=True, capture_output=True)
    assert not any(b"\\u00e4ssword" in file.read_bytes() for file in server.state.glob("spool.*"))
    number = server.submit(b"x", HELD)
    for client in (remote(server), remote(server, "wrong")):
        answer = client.ask(Operation.CANCEL_JOB, job_id=number)
        assert answer.status == "HTTP 401" and "Basic" in answer.headers["WWW-Authenticate"]
    assert remote(server).http("POST", TWO_SIDES).status == 401
    admin = remote(server, "pässword", user="root")
    assert admin.jobs() == [number] and admin.http("GET", "/sign-in").status == 303
    assert admin.ask(Operation.CANCEL_JOB, job_id=number).status == Status.OK
    assert server.job(number)["job-state-reasons"] == "job-canceled-by-operator"
    assert admin.http("POST", "/api/defaults?print-quality=3").status == 200
    assert server.describe()["print-quality-default"] == 3
    set_password(server, "another")
    assert not admin.page_state()["admin"]


def test_a_proxy_on_this_machine_is_not_taken_for_the_administrator(server):
    assert server.http("POST", TWO_SIDES, X_Forwarded_For=ELSEWHERE).status == 403


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "printer.example:631"}, 200),
        ({"Host": "LOCALHOST."}, 200),
        ({"Host": "[::1]:8631", "Origin": "http://[::1]:8631"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "localhost.rebound.example"}, 403),
        ({"Host": "localhost/<b>"}, 400),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec_Fetch_Site": "cross-site"}, 403),
    ],
    ids=str,
)
def test_host_and_origin_are_checked(server, headers, status):
    request = server.encoded(Operation.GET_JOBS)
    assert server.http("POST", "/api/defaults", **headers).status == status
    found = server.http("POST", "/ipp/print", request, Content_Type="application/ipp", **headers)
    assert found.status == status


def test_one_machine_cannot_take_all_the_connections(server):
    start = b"POST /api/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\ntext"
    with remote(server).connect() as first, remote(server).connect() as second:
        first.sendall(start)
        second.sendall(start)
        until(lambda: len(server.documents()) == 2)
        with pytest.raises(ConnectionError):
            remote(server).describe()
        assert remote(server, source=HERE).describe()["printer-is-accepting-jobs"]


def test_it_is_announced_and_serves_ipps_when_given_a_certificate(server, tmp_path):
    subject = ["-subj", "/CN=printer", "-addext", f"subjectAltName=IP:{HERE}"]
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "key.pem"]
    run("openssl", "req", "-x509", *key, *subject, "-out", "cert.pem")
    flags = ["--listen", HERE, "--certificate", "cert.pem", "--key", "key.pem", "--name", "Büro 2"]
    seen = set()

    def note(service_type, name, state_change, **_):
        (seen.discard if state_change == ServiceStateChange.Removed else seen.add)(
            (service_type, name)
        )

    with Zeroconf([ELSEWHERE]) as zeroconf:
        with Server(tmp_path, *flags, "--profile", "epson-lq-850", host=HERE) as secure:
            until(lambda: "announced" in secure.log)
            ServiceBrowser(zeroconf, KINDS, handlers=[note])
            until(lambda: len(seen) >= len(KINDS))
            # The other server, with --no-announce, is not among them.
            assert seen == {(kind, "Büro 2." + kind.rpartition("_sub.")[2]) for kind in KINDS}
            info = zeroconf.get_service_info(KINDS[0], f"Büro 2.{KINDS[0]}", timeout=60_000)
            text, printer = info.decoded_properties, secure.describe()
            assert (info.parsed_addresses(), info.port) == ([HERE], secure.port)
            assert (text["rp"], text["Color"], text["Duplex"]) == ("ipp/print", "F", "F")
            assert text["URF"].split(",") == printer["urf-supported"] and text["TLS"] == "1.2"
            assert {"application/pdf", "image/urf", "image/pwg-raster"} < {*text["pdl"].split(",")}
            assert f"urn:uuid:{text['UUID']}" == printer["printer-uuid"]
            assert secure.http("GET", "/", Host=f"{info.server}:{info.port}").status == 200

            set_password(secure, "sesame")
            over_tls = remote(secure, "sesame", tls=ssl.create_default_context(cafile="cert.pem"))
            assert over_tls.page_state()["admin"]
            assert not remote(secure, "sesame").page_state()["admin"]
            assert over_tls.describe()["uri-security-supported"] == ["tls", "none"]
            job = over_tls.reaches(over_tls.submit(b"text"), JobState.COMPLETED)
            assert job["job-uri"].startswith("ipps://") and secure.printer.jobs
            ipps = secure.uri.replace("ipp:", "ipps:")
            # With a timeout, libcups stumbles on session tickets. -E upgrades a plain connection.
            for words in (("-T", "60", ipps), ("-E", secure.uri)):
                run("ipptool", "-t", *words, "get-printer-attributes.test")

            # A stored printer is announced beside it, for as long as it is stored.
            stored, name = StoredPrinters(secure.state), f"till.{KINDS[0]}"
            stored.add("till", {"to": secure.printer.uri, "profile": "generic-escpos-80"})
            until(lambda: len(seen) == 2 * len(KINDS))
            text = zeroconf.get_service_info(KINDS[0], name, timeout=60_000).decoded_properties
            assert (text["rp"], text["PaperMax"]) == ("ipp/print/till", "<legal-A4")
            assert text["mopria-certified"] == printer["mopria-certified"] == "1.3"
            stored.remove("till")
            until(lambda: len(seen) == len(KINDS))
        until(lambda: not seen)
