"""Times whole processes and calls, taking turns so that a busy machine slows all sides alike."""

import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    megabytes: float  # the largest process's peak
    output_bytes: int


def run_once(command: str, **environment: str) -> Run:
    """A shell command that writes into the folder `out`."""
    shutil.rmtree("out", ignore_errors=True)
    os.mkdir("out")
    # GNU time is small, whereas a child of this process would start with this one's peak.
    timed = ["/usr/bin/time", "-f", "%M", "-o", "peak", "sh", "-c", command]
    start = time.perf_counter()
    done = subprocess.run(timed, env=os.environ | environment, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    size = sum(file.stat().st_size for file in Path("out").iterdir())
    return Run(seconds, int(Path("peak").read_text()) * 1024 / 1e6, size)


def take_turns(commands: Sequence[str], rounds: int) -> list[list[Run]]:
    """Each command's runs, after one that warms its caches."""
    table = [[run_once(command) for command in commands] for _ in range(rounds + 1)]
    return [list(runs) for runs in zip(*table[1:], strict=True)]


def median(runs: Sequence[Run]) -> Run:
    seconds, megabytes, size = (statistics.median(column) for column in zip(*runs, strict=True))
    return Run(seconds, megabytes, int(size))


def ratio(ours: Sequence[Run], theirs: Sequence[Run]) -> float:
    return statistics.median(a.seconds / b.seconds for a, b in zip(ours, theirs, strict=True))


def time_calls(calls: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Each call's median seconds, in this process."""

    def timed(call: Callable[[], object]) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    table = [[timed(call) for call in calls] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*table[1:], strict=True)]


def print_table(title: str, heading: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n## {title}\n")
    for row in (heading, ["---"] * len(heading), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
