"""Finds where a ready job can be broken off, without taking its data for commands."""

import re
from collections.abc import Callable


def rest_of_command(
    job: bytes,
    sent: int,
    command: bytes,
    data_bytes: Callable[[re.Match[bytes]], int] = lambda found: 0,
) -> bytes:
    """What is missing of the `command`, or of the data after it, that `sent` bytes end within."""
    pattern, end = re.compile(command, re.S), 0
    while end < sent and (found := pattern.search(job, end)) and found.start() < sent:
        end = found.end() + data_bytes(found)
    return job[sent:end]


def number(digits: bytes) -> int:
    return int.from_bytes(digits, "little")
