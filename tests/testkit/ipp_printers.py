"""IPP printers on the loopback interface: CUPS's own, and one that follows a script."""

import contextlib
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
    return sorted(Path(folder).glob("*.pwg"), key=lambda path: int(path.name.partition("-")[0]))


def keywords(*words):
    return tagged(Tag.KEYWORD, *words)


def job_state(state, *reasons):
    return {"job-state": tagged(Tag.ENUM, state), "job-state-reasons": keywords(*reasons)}


class ScriptedPrinter(http.server.HTTPServer):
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
        self.requests, self.documents = [], []
        self.http_status = 200

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def asked(self, operation):
        return [request for request in self.requests if request.code == operation]


def _step(script):
    return script.pop(0) if len(script) > 1 else script[0]


class _Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        printer, decoder = self.server, ipp.Decoder()
        request = decoder.feed(self.rfile.read(int(self.headers["Content-Length"])))
        printer.requests.append(request)
        status = _step(printer.statuses.get(request.code, [0]))
        if decoder.rest and not status:
            printer.documents.append(decoder.rest)
        job = _step(printer.jobs) if request.code == Operation.GET_JOB_ATTRIBUTES else {}
        groups = [
            Group(GroupTag.OPERATION, ipp.opening_attributes()),
            Group(GroupTag.JOB, {"job-id": tagged(Tag.INTEGER, 7)} | job),
            Group(GroupTag.PRINTER, printer.attributes),
        ]
        self.send_response(printer.http_status)
        self.end_headers()
        self.wfile.write(ipp.encode(ipp.Message(status, request.request_id, groups)))

    def log_message(self, *_):
        pass
