"""`rip serve` over loopback: one job beside Ghostscript, and many clients across kills."""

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
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import pages
from timing import print_table, run_once

from rip.support import ipp
from rip.support.ipp import GroupTag, Operation, Tag, tagged

CLIENTS, JOBS = 20, 500
KILLS_AFTER = (20, 45, 70, 95, 120, 150)  # jobs; the rest show the memory of one long life
_END_OF_JOB = b"@PJL EOJ\r\n\x1b%-12345X"
_PATIENCE_SECONDS = 900


class Arrival(NamedTuple):
    title: str
    is_whole: bool
    size: int
    last_byte_at: float


class Rig:
    """A server, and behind it a printer that takes all at once."""

    def __init__(self, folder: str, *flags: str) -> None:
        self.arrivals: list[Arrival] = []
        self.port, self.got_data = 0, threading.Event()
        self._printer = socket.create_server(("127.0.0.1", 0))
        to = f"socket://127.0.0.1:{self._printer.getsockname()[1]}"
        self._flags = ["--to", to, "--state", f"{folder}/state", "--media", "letter", *flags]
        self._log = Path(folder, "log")
        threading.Thread(target=self._take_jobs, daemon=True).start()

    def _take_jobs(self) -> None:
        while True:
            with self._printer.accept()[0] as link:
                data, moment = bytearray(), 0.0
                with contextlib.suppress(ConnectionError):
                    while piece := link.recv(1 << 20):
                        if not data:
                            self.got_data.set()
                        data += piece
                        moment = time.perf_counter()
                if title := re.search(rb'JOB NAME="(.*?)"', data[:200]):
                    is_whole = data.endswith(_END_OF_JOB)
                    self.arrivals.append(Arrival(title[1].decode(), is_whole, len(data), moment))

    @property
    def uri(self) -> str:
        return f"ipp://127.0.0.1:{self.port}/ipp/print"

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
        """Resident now: the server's, and its renderer's."""

        def of(process: object) -> float:
            with contextlib.suppress(OSError):
                resident = int(Path(f"/proc/{process}/statm").read_text().split()[1])
                return resident * os.sysconf("SC_PAGE_SIZE") / 1e6
            return 0.0

        lists = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        return of(self.process.pid), sum(of(n) for f in lists for n in f.read_text().split())

    def ask(self, operation: Operation, given: ipp.Attributes, data: bytes = b"") -> ipp.Message:
        given = ipp.opening_attributes() | {"printer-uri": tagged(Tag.URI, self.uri)} | given
        body = ipp.encode(ipp.Message(operation, 1, [ipp.Group(GroupTag.OPERATION, given)]))
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, 60)) as link:
            link.request("POST", "/ipp/print", body + data, {"Content-Type": "application/ipp"})
            return ipp.decode(link.getresponse().read())

    def titles(self, which: str) -> list[str]:
        asked = {"which-jobs": which, "requested-attributes": "job-name"}
        answer = self.ask(Operation.GET_JOBS, {k: tagged(Tag.KEYWORD, v) for k, v in asked.items()})
        return [group.attributes["job-name"][0].data for group in answer.groups[1:]]


@contextlib.contextmanager
def running(*flags: str) -> Iterator[Rig]:
    with tempfile.TemporaryDirectory(dir=".") as folder:
        rig = Rig(folder, *flags)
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
    with running() as rig:

        def through_server(file: str) -> float:
            time.sleep(0.3)
            before, start = len(rig.arrivals), time.perf_counter()
            subprocess.run(["ipptool", "-f", file, rig.uri, "print-job.test"], check=True)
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
    with running("--max-jobs", "60") as rig, ThreadPoolExecutor(CLIENTS) as clients:

        def send(_: int) -> str:
            def accepted() -> str | None:
                title = f"try {next(tries)}"
                with contextlib.suppress(OSError, http.client.HTTPException):
                    named = {"job-name": tagged(Tag.NAME, title)}
                    if rig.ask(Operation.PRINT_JOB, named, document).code == ipp.Status.OK:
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
        "Lost": len(acknowledged - whole - held),
        "Doubled": sum(times > 1 for times in begun.values()),
    }
    print_table(f"{CLIENTS} clients, {len(KILLS_AFTER)} kills", list(counts), [[*counts.values()]])
    rows = [[count, *(f"{size:.0f}" for size in sizes)] for count, sizes in memory.items()]
    print_table("Memory since the last kill", ["Jobs", "Server's MB", "Renderer's MB"], rows)
    if counts["Lost"] or counts["Doubled"] or len(held) > len(KILLS_AFTER):
        raise SystemExit("jobs were lost, doubled or held without cause")


def main() -> None:
    parts = {"one-job": one_job, "many-clients": many_clients}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9, help="timed runs of each job (9)")
    parser.add_argument("--only", choices=parts, help="one part instead of both")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["RIP_CONFIG_DIR"] = f"{folder}/config"
        pages.write_photo(Path())
        for name in [args.only] if args.only else parts:
            parts[name](args.rounds)


if __name__ == "__main__":
    main()
