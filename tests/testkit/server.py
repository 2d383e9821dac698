"""`rip serve` as a process of its own, a client for it, and the printer behind it."""

import contextlib
import ctypes
import http.client
import json
import os
import re
import select
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import quote

from rip.support import ipp
from rip.support.ipp import GroupTag, JobState, Operation, Tag, tagged
from testkit import RIP, missing, run

FINISHED = (JobState.CANCELED, JobState.ABORTED, JobState.COMPLETED)
HERE, ELSEWHERE = "192.0.2.1", "192.0.2.2"  # both ours, within `own_network`
STORED_ONLY = "stored"
_CLONE_NEWNET = 0x40000000
_TAGS = {
    "compression": Tag.KEYWORD,
    "document-format": Tag.MIME_TYPE,
    "document-name": Tag.NAME,
    "job-name": Tag.NAME,
    "job-uri": Tag.URI,
    "message": Tag.TEXT,
    "orientation-requested": Tag.ENUM,
    "print-quality": Tag.ENUM,
    "printer-uri": Tag.URI,
    "requesting-user-name": Tag.NAME,
}
_TAG_OF_TYPE = {
    bool: Tag.BOOLEAN,
    int: Tag.INTEGER,
    str: Tag.KEYWORD,
    bytes: Tag.OCTETS,
    dict: Tag.COLLECTION,
    ipp.IntegerRange: Tag.RANGE,
    ipp.Resolution: Tag.RESOLUTION,
}


def until(condition, seconds=120):
    """The condition's first true value. The default leaves time for compiling kernels."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.01)
    return found


def attributes(given):
    """Tags follow from names and types, and a list is a set of values."""
    result = {}
    for key, value in given.items():
        name, items = key.replace("_", "-"), value if isinstance(value, list) else [value]
        tag = _TAGS.get(name) or _TAG_OF_TYPE[type(items[0])]
        result[name] = tagged(tag, *(attributes(i) if isinstance(i, dict) else i for i in items))
    return result


def _simple(group):
    return {name: v[0] if len(v) == 1 else v for name, v in ipp.plain(group.attributes).items()}


class Client:
    def __init__(
        self,
        port,
        host="127.0.0.1",
        source=None,
        user="ann",
        tls=None,
        headers=(),
        path="/ipp/print",
    ):
        self.port, self.host, self.source, self.user, self.tls = port, host, source, user, tls
        self.headers, self.path = dict(headers), path

    @property
    def uri(self):
        return f"ipp://{self.host}:{self.port}{self.path}"

    def at(self, name=None, **given):
        """Another client, of a stored printer or of the same one."""
        path = f"/ipp/print/{quote(name)}" if name else self.path
        return Client(self.port, self.host, path=path, **given)

    def behind_proxy(self, address, **given):
        return self.at(headers={"X-Forwarded-For": address}, **given)

    def connect(self):
        source = self.source and (self.source, 0)
        return socket.create_connection((self.host, self.port), 120, source)

    def http(self, method, path, body=None, **headers):
        headers = self.headers | {name.replace("_", "-"): v for name, v in headers.items()}
        with contextlib.closing(http.client.HTTPConnection(self.host, self.port)) as link:
            link.sock = self.connect()
            if self.tls:
                link.sock = self.tls.wrap_socket(link.sock, server_hostname=self.host)
            link.request(method, path, body, headers)
            response = link.getresponse()
            response.body = response.read()
            return response

    def page_state(self):
        return json.loads(self.http("GET", "/api/state").body)

    def encoded(self, operation, job=(), **given):
        given = {"printer_uri": self.uri, "requesting_user_name": self.user} | given
        groups = [ipp.Group(GroupTag.OPERATION, ipp.opening_attributes() | attributes(given))]
        groups += [ipp.Group(GroupTag.JOB, attributes(dict(job)))] * bool(job)
        return ipp.encode(ipp.Message(operation, 1, groups))

    def post(self, body):
        """The answer, in which an attribute with one value is that value."""
        response = self.http("POST", self.path, body, Content_Type="application/ipp")
        if response.status != 200:
            return SimpleNamespace(status=f"HTTP {response.status}", headers=response.headers)
        message = ipp.decode(response.body)
        groups = {tag: [_simple(g) for g in message.groups if g.tag == tag] for tag in GroupTag}
        return SimpleNamespace(
            status=ipp.Status(message.code),
            text=groups[GroupTag.OPERATION][0].get("status-message", ""),
            jobs=groups[GroupTag.JOB],
            printer=next(iter(groups[GroupTag.PRINTER]), {}),
            unsupported=next(iter(groups[GroupTag.UNSUPPORTED]), {}),
        )

    def ask(self, operation, document=b"", job=(), **given):
        data = document if isinstance(document, bytes) else Path(document).read_bytes()
        return self.post(self.encoded(operation, job, **given) + data)

    def submit(self, document, job=(), **given):
        answer = self.ask(Operation.PRINT_JOB, document, job, **given)
        assert answer.status == ipp.Status.OK, answer
        return answer.jobs[0]["job-id"]

    def job(self, number):
        return self.ask(Operation.GET_JOB_ATTRIBUTES, job_id=number).jobs[0]

    def jobs(self, which="not-completed"):
        return [job["job-id"] for job in self.ask(Operation.GET_JOBS, which_jobs=which).jobs]

    def reaches(self, number, *states):
        """The job, once it is in one of these states, or else finished."""
        until(lambda: self.job(number)["job-state"] in (*states, *FINISHED))
        job = self.job(number)
        assert job["job-state"] in states, job["job-state-message"]
        return job

    def describe(self):
        wanted = ["all", "media-col-database"]
        return self.ask(Operation.GET_PRINTER_ATTRIBUTES, requested_attributes=wanted).printer


class MockPrinter:
    """A raw port on loopback, which can be switched off, or stop reading as if out of paper."""

    def __init__(self):
        self.jobs = []  # what each finished connection brought
        self.arriving = bytearray()
        self.takes = None  # bytes of a job that it reads before it stalls
        # Bound but not listening, this keeps the port from others while the printer is off.
        self._claim = socket.socket()
        self._claim.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._claim.bind(("127.0.0.1", 0))
        self._port = self._claim.getsockname()[1]
        self.switch_on()
        self.asked_uri = f"socket://127.0.0.1:{self._port}"
        self.uri = f"{self.asked_uri}?status=off"  # so that it gets nothing but jobs

    def switch_on(self):
        self._socket = socket.create_server(("127.0.0.1", self._port))
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        self._on = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def switch_off(self):
        self._on = False
        self._thread.join()

    def close(self) -> None:
        self.switch_off()
        self._claim.close()

    def _serve(self):
        with self._socket:
            while self._on:
                if select.select([self._socket], [], [], 0.03)[0]:
                    with self._socket.accept()[0] as link:
                        with contextlib.suppress(ConnectionError):
                            self._read(link)
                        self.jobs.append(bytes(self.arriving))
                        self.arriving.clear()

    def _read(self, link):
        while self._on:
            if self.takes is not None and len(self.arriving) >= self.takes:
                time.sleep(0.01)
            elif select.select([link], [], [], 0.03)[0]:
                if not (data := link.recv(1 << 16)):
                    return
                self.arriving += data


def _rip_with(waits: dict[str, float]) -> list[str]:
    """The command, after setting constants such as `run._GRACE_SECONDS` of `rip.server`."""
    lines = ["import rip.cli"]
    for name, seconds in waits.items():
        name = name if name.startswith("rip.") else f"rip.server.{name}"
        lines += [f"import {name.rpartition('.')[0]}", f"assert {name}", f"{name} = {seconds}"]
    return [sys.executable, "-c", "\n".join([*lines, "rip.cli.run()"])]


class Server(Client):
    """A context in which it runs, by default with a `MockPrinter` behind it. With `to=STORED_ONLY`
    the command line names no printer."""

    def __init__(self, folder, *flags, to=None, wrapper=(), host="127.0.0.1", waits=None):
        super().__init__(0, host)
        self._rip = _rip_with(waits) if waits else RIP
        self.printer = None if to else MockPrinter()
        self.folder, self.state = folder, folder / "state"
        self.flags, self._to, self._wrapper = list(flags), to or self.printer.uri, wrapper

    def start(self):
        own = ["--to", self._to] * (self._to != STORED_ONLY)
        own += ["--state", self.state, "--port", self.port]
        command = [*self._wrapper, *self._rip, "serve", *own, *self.flags]
        environment = os.environ | {"RIP_CONFIG_DIR": str(self.folder / "config")}
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen(list(map(str, command)), stderr=log, env=environment)
        until(lambda: "/ipp/print" in self.log or self.process.poll() is not None)
        assert self.process.poll() is None, self.log
        self.port = int(re.search(r":(\d+)/ipp/print", self.log)[1])

    def stop(self):
        self.process.terminate()
        assert self.process.wait(30) == 0 and "Traceback" not in self.log, self.log

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, failure, *_):
        try:
            if self.process.poll() is None and not failure:
                self.stop()
        finally:
            print(self.log)
            self.kill()
            if self.printer:
                self.printer.close()

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def renderers(self):
        lists = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        return [int(number) for file in lists for number in file.read_text().split()]

    def documents(self):
        return list((self.state / "documents").iterdir())

    def printed(self, document, job=(), **given):
        """What the printer gets for a job."""
        self.reaches(self.submit(document, job, **given), JobState.COMPLETED)
        return self.printer.jobs[-1]


@contextlib.contextmanager
def own_network():
    """Moves this thread, and what it starts, into a new network namespace with no way out."""
    libc = ctypes.CDLL(None)
    if not hasattr(libc, "unshare"):
        missing("Linux's network namespaces")
    with open("/proc/thread-self/ns/net") as home:
        if libc.unshare(_CLONE_NEWNET):
            missing("root, to make a network namespace")
        try:
            assert os.stat("/proc/thread-self/ns/net").st_ino != os.fstat(home.fileno()).st_ino
            steps = [
                "link add name lan0 type veth peer name lan1",
                *(f"link set dev {name} up" for name in ("lo", "lan0", "lan1")),
                *(f"address add {address}/24 dev lan0" for address in (HERE, ELSEWHERE)),
            ]
            run("ip", "-batch", "-", input="\n".join(steps).encode())
            yield
        finally:
            assert libc.setns(home.fileno(), _CLONE_NEWNET) == 0
