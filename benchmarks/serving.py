"""`rip serve` over loopback: one job beside Ghostscript, many clients across kills, and the
memory of idle printers."""

import argparse
import collections
import contextlib
import http.client
import itertools
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import pages
from timing import print_table, run_once

from rip.server.stored_printers import StoredPrinters
from rip.support import ipp
from rip.support.ipp import GroupTag, Operation, Tag, tagged

CLIENTS, JOBS, PRINTERS = 20, 500, 4
SHOP = (
    *("hp-laserjet-4", "generic-zpl", "generic-escpos-80", "epson-lq-850", "generic-ps"),
    *("generic-pwg", "hp-laserjet-4050", "generic-escpos-58", "generic-escp24", "generic-pcl5"),
)
KILLS_AFTER = (20, 45, 70, 95, 120, 150)  # jobs; the rest show the memory of one long life
_END_OF_JOB = b"@PJL EOJ\r\n\x1b%-12345X"
_PATIENCE_SECONDS = 900
_REST_SECONDS = 8  # in which spare rendering processes end


class Arrival(NamedTuple):
    printer: int
    title: str
    is_whole: bool
    size: int
    last_byte_at: float


class Rig:
    """A server, and behind it printers that take all at once and never answer."""

    def __init__(self, folder: str, profiles: Sequence[str], *flags: str) -> None:
        self.arrivals: list[Arrival] = []
        self.port, self.got_data = 0, threading.Event()
        self._flags, self._log = ["--state", f"{folder}/state", *flags], Path(folder, "log")
        for number, profile in enumerate(profiles):
            port = socket.create_server(("127.0.0.1", 0))
            given = {"to": f"socket://127.0.0.1:{port.getsockname()[1]}", "profile": profile}
            given |= {"media": "letter"} if profile == "generic-pcl5" else {}
            StoredPrinters(Path(folder, "state")).add(f"p{number}", given)
            threading.Thread(target=self._take_jobs, args=[number, port], daemon=True).start()
        self.printers = range(len(profiles))

    def _take_jobs(self, printer: int, port: socket.socket) -> None:
        while True:
            with port.accept()[0] as link:
                data, moment = bytearray(), 0.0
                with contextlib.suppress(ConnectionError):
                    while piece := link.recv(1 << 20):
                        if not data:
                            self.got_data.set()
                        data += piece
                        moment = time.perf_counter()
                if title := re.search(rb'JOB NAME="(.*?)"', data[:400]):
                    facts = (_END_OF_JOB in data[-400:], len(data), moment)
                    self.arrivals.append(Arrival(printer, title[1].decode(), *facts))

    def uri(self, printer: int = 0) -> str:
        return f"ipp://127.0.0.1:{self.port}/ipp/print/p{printer}"

    def start(self) -> None:
        command = [sys.executable, "-m", "rip", "serve", "--port", str(self.port), *self._flags]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, stderr=log)
        found = wait_for(lambda: re.search(r":(\d+)/ipp/print", self._log.read_text()))
        self.port = int(found[1])

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def megabytes(self) -> tuple[float, float]:
        """Resident now: the server's, and its renderers'."""

        def of(process: object) -> float:
            with contextlib.suppress(OSError):
                resident = int(Path(f"/proc/{process}/statm").read_text().split()[1])
                return resident * os.sysconf("SC_PAGE_SIZE") / 1e6
            return 0.0

        lists = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        return of(self.process.pid), sum(of(n) for f in lists for n in f.read_text().split())

    def ask(
        self, printer: int, operation: Operation, given: ipp.Attributes, data: bytes = b""
    ) -> ipp.Message:
        given = (
            ipp.opening_attributes() | {"printer-uri": tagged(Tag.URI, self.uri(printer))} | given
        )
        body = ipp.encode(ipp.Message(operation, 1, [ipp.Group(GroupTag.OPERATION, given)]))
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, 60)) as link:
            link.request("POST", "/ipp/print", body + data, {"Content-Type": "application/ipp"})
            return ipp.decode(link.getresponse().read())

    def titles(self, which: str) -> list[str]:
        asked = {"which-jobs": which, "requested-attributes": "job-name"}
        given = {name: tagged(Tag.KEYWORD, word) for name, word in asked.items()}
        answers = (self.ask(printer, Operation.GET_JOBS, given) for printer in self.printers)
        return [job.attributes["job-name"][0].data for a in answers for job in a.groups[1:]]


@contextlib.contextmanager
def running(profiles: Sequence[str], *flags: str) -> Iterator[Rig]:
    with tempfile.TemporaryDirectory(dir=".") as folder:
        rig = Rig(folder, profiles, *flags)
        try:
            rig.start()
            yield rig
        finally:
            rig.kill()


def wait_for(condition: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise SystemExit("the server has stopped working")
        time.sleep(0.01)
    return found


def one_job(rounds: int) -> None:
    """From the start of ipptool to the printer's last byte. The server is idle before each."""
    pages.write_invoice(Path("invoice.pdf"))
    rows = []
    with running(["generic-pcl5"]) as rig:

        def through_server(file: str) -> float:
            time.sleep(0.3)
            before, start = len(rig.arrivals), time.perf_counter()
            subprocess.run(["ipptool", "-f", file, rig.uri(), "print-job.test"], check=True)
            wait_for(lambda: len(rig.arrivals) > before and not rig.titles("not-completed"))
            return rig.arrivals[-1].last_byte_at - start

        for file, for_peer in (
            ("photo.jpg", "photo.pdf"),
            ("photo.pdf", "photo.pdf"),
            ("invoice.pdf", "invoice.pdf"),
        ):
            peer = f"gs -q -sDEVICE=ljet4 -r600 -o out/job {for_peer}"
            pairs = [(through_server(file), run_once(peer).seconds) for _ in range(rounds + 1)][1:]
            ours, theirs = (statistics.median(side) for side in zip(*pairs, strict=True))
            ratio = statistics.median(a / b for a, b in pairs)
            rows.append([file, f"{ours:.3f}", f"{theirs:.3f}", f"{ratio:.2f}"])
    heading = ["Job to PCL, 600 dpi", "Seconds", "gs ljet4", "rip's time over its"]
    print_table("Through `rip serve`", heading, rows)


def many_clients(_: int = 0) -> None:
    """Each try has a title of its own, as a kill may cut off the answer to one that was stored."""
    pages.write_invoice(Path("invoice.pdf"))
    document, tries = Path("invoice.pdf").read_bytes(), itertools.count()
    # The short queue keeps the clients sending all through the kills.
    with (
        running(["generic-pcl5"] * PRINTERS, "--max-jobs", "15") as rig,
        ThreadPoolExecutor(CLIENTS) as clients,
    ):

        def send(job: int) -> str:
            def accepted() -> str | None:
                title = f"for {job % PRINTERS} try {next(tries)}"
                with contextlib.suppress(OSError, http.client.HTTPException):
                    named = {"job-name": tagged(Tag.NAME, title)}
                    answer = rig.ask(job % PRINTERS, Operation.PRINT_JOB, named, document)
                    if answer.code == ipp.Status.OK:
                        return title
                time.sleep(0.4)
                return None

            return str(wait_for(accepted))

        sent, memory = clients.map(send, range(JOBS)), {}
        for turn, count in enumerate(KILLS_AFTER):
            wait_for(lambda count=count: len(rig.arrivals) >= count)
            if turn % 2:  # in mid-print
                rig.got_data.clear()
                rig.got_data.wait(_PATIENCE_SECONDS)
            rig.kill()
            rig.start()
        for count in range(200, JOBS, 70):
            wait_for(lambda count=count: len(rig.arrivals) >= count)
            memory[count] = rig.megabytes()
        acknowledged = set(sent)
        wait_for(lambda: rig.titles("not-completed") == rig.titles("pending-held"))
        held = set(rig.titles("pending-held"))
    begun = collections.Counter(arrival.title for arrival in rig.arrivals)
    whole = {arrival.title for arrival in rig.arrivals if arrival.is_whole}
    counts = {
        "Acknowledged": len(acknowledged),
        "Printed once": sum(begun[title] == 1 for title in acknowledged & whole - held),
        "Held as cut off": len(acknowledged & held),
        "Held, though none of it came": len(held - begun.keys()),
        "Lost": len(acknowledged - whole - held),
        "Doubled": sum(times > 1 for times in begun.values()),
        "At the wrong printer": sum(a.title.split()[1] != str(a.printer) for a in rig.arrivals),
    }
    title = f"{CLIENTS} clients, {PRINTERS} printers, {len(KILLS_AFTER)} kills"
    print_table(title, list(counts), [[*counts.values()]])
    rows = [[count, *(f"{size:.0f}" for size in sizes)] for count, sizes in memory.items()]
    print_table("Memory since the last kill", ["Jobs", "Server's MB", "Renderers' MB"], rows)
    faults = counts["Lost"] + counts["Doubled"] + counts["At the wrong printer"]
    if faults or len(held) > len(KILLS_AFTER) * PRINTERS:
        raise SystemExit("jobs were lost, doubled, misdirected or held without cause")


def idle_printers(_: int = 0) -> None:
    """Resident megabytes of all processes: after the start, and after a job on each at once."""
    pages.write_invoice(Path("invoice.pdf"))
    document, rows = Path("invoice.pdf").read_bytes(), []
    for count in (1, len(SHOP)):
        with running(SHOP[:count]) as rig:
            time.sleep(_REST_SECONDS)
            fresh = sum(rig.megabytes())
            for printer in rig.printers:
                rig.ask(printer, Operation.PRINT_JOB, {}, document)
            wait_for(lambda: not rig.titles("not-completed"))
            time.sleep(_REST_SECONDS)
            rows.append([count, f"{fresh:.0f}", f"{sum(rig.megabytes()):.0f}"])
    print_table("Idle printers", ["Printers", "MB at the start", "MB after a job on each"], rows)


def main() -> None:
    parts = {"one-job": one_job, "many-clients": many_clients, "idle-printers": idle_printers}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9, help="timed runs of each job (9)")
    parser.add_argument("--only", choices=parts, help="one part instead of all")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["RIP_CONFIG_DIR"] = f"{folder}/config"
        pages.write_photo(Path())
        for name in [args.only] if args.only else parts:
            parts[name](args.rounds)


if __name__ == "__main__":
    main()
