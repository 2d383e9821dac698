"""IPP printers on the loopback interface: CUPS's own, and one that follows a script."""

import contextlib
import gzip
import http.server
import os
import socket
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from rip.support import ipp
from rip.support.ipp import Group, GroupTag, Operation, Resolution, Tag, tagged
from testkit import program


@contextlib.contextmanager
def _running(*command, **options):
    with subprocess.Popen([program(command[0]), *map(str, command[1:])], **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def ippeveprinter(folder, *flags):
    """Its URI. It keeps its jobs in `folder`, and announces nothing."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with contextlib.ExitStack() as stack:
        own = stack.enter_context(tempfile.TemporaryDirectory())
        # It will not start without a bus.
        bus = ("dbus-daemon", "--session", "--print-address", f"--address=unix:path={own}/bus")
        daemon = stack.enter_context(_running(*bus, stdout=subprocess.PIPE, text=True))
        environment = os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": daemon.stdout.readline().strip()}
        place = ("-n", "localhost", "-p", port, "-r", "off", "-d", folder, "-k", "-K", own)
        printer = stack.enter_context(
            _running("ippeveprinter", *place, *flags, "Test", env=environment)
        )
        while True:
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", port)):
                    break
            assert printer.poll() is None
            time.sleep(0.02)
        yield f"ipp://localhost:{port}/ipp/print"


def kept_jobs(folder):
    jobs = (path for path in Path(folder).glob("[0-9]*-*") if path.suffix != ".prn")
    return sorted(jobs, key=lambda path: int(path.name.partition("-")[0]))


def keywords(*words):
    return tagged(Tag.KEYWORD, *words)


def job_state(state, *reasons):
    return {"job-state": tagged(Tag.ENUM, state), "job-state-reasons": keywords(*reasons)}


def printer_state(state, *reasons):
    return {
        "printer-state": tagged(Tag.ENUM, state),
        "printer-state-reasons": keywords(*reasons or ["none"]),
    }


class ScriptedPrinter(http.server.ThreadingHTTPServer):
    """Each script is a list of steps, whose last repeats."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.uri = f"ipp://127.0.0.1:{self.server_port}/ipp/print"
        self.attributes = {
            "document-format-supported": tagged(Tag.MIME_TYPE, "image/pwg-raster"),
            "pwg-raster-document-type-supported": keywords("black_1", "sgray_8"),
            "pwg-raster-document-resolution-supported": tagged(
                Tag.RESOLUTION, Resolution(150, 150)
            ),
            "media-supported": keywords("iso_a5_148x210mm", "na_letter_8.5x11in"),
        }
        self.statuses = {}  # a script for each operation
        self.jobs = [job_state(9)]  # the script of the job's attributes
        self.states = [{}]  # the script of what is laid over its own
        self.authorization = None  # the header that it demands
        self.tls = None  # a context; it then demands an upgrade
        self.hangs_up_on = self.stalls_on = ()  # operations
        self.is_over = threading.Event()
        self.requests, self.documents = [], []
        self.http_status = 200

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.is_over.set()
        self.shutdown()
        self.server_close()

    def asked(self, operation):
        return [request for request in self.requests if request.code == operation]


def _step(script):
    return script.pop(0) if len(script) > 1 else script[0]


class _Handler(http.server.BaseHTTPRequestHandler):
    def do_OPTIONS(self):
        if not self.server.tls:
            return self.send_error(501)
        self.send_response(101)
        self.end_headers()
        with contextlib.suppress(OSError):  # the first handshake checks for an authority
            secure = self.server.tls.wrap_socket(self.connection, server_side=True)
            with secure:
                secure.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")
                _Handler(secure, self.client_address, self.server)

    def do_POST(self):
        printer, decoder = self.server, ipp.Decoder()
        request = decoder.feed(self.rfile.read(int(self.headers["Content-Length"])))
        if not request:  # the client gave it up midway
            return None
        if printer.tls and not hasattr(self.connection, "cipher"):
            return self.send_error(426)
        if self.headers["Authorization"] != printer.authorization:
            self.send_response(401)
            self.send_header("WWW-Authenticate", 'Basic realm="printer"')
            return self.end_headers()
        printer.requests.append(request)
        if request.code in printer.stalls_on:
            return printer.is_over.wait()
        if request.code in printer.hangs_up_on:
            return None
        status = _step(printer.statuses.get(request.code, [0]))
        if decoder.rest and not status:
            is_zipped = "compression" in request.group(GroupTag.OPERATION)
            printer.documents.append(gzip.decompress(decoder.rest) if is_zipped else decoder.rest)
        state = _step(printer.states) if request.code == Operation.GET_PRINTER_ATTRIBUTES else {}
        job = _step(printer.jobs) if request.code == Operation.GET_JOB_ATTRIBUTES else {}
        groups = [
            Group(GroupTag.OPERATION, ipp.opening_attributes()),
            Group(GroupTag.JOB, {"job-id": tagged(Tag.INTEGER, 7)} | job),
            Group(GroupTag.PRINTER, printer.attributes | state),
        ]
        self.send_response(printer.http_status)
        self.end_headers()
        self.wfile.write(ipp.encode(ipp.Message(status, request.request_id, groups)))

    def log_message(self, *_):
        pass
