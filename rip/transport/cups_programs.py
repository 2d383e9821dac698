"""Runs CUPS's own programs. No shell is involved, so names and titles stay text."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from typing import IO, Any

from rip.support.errors import RipError

_TIMEOUT_SECONDS = 300


def is_queue_name(name: str) -> bool:
    return name.isprintable() and bool(re.fullmatch(r"[^-\s/\\?'\"#][^\s/\\?'\"#]{0,126}", name))


def run_command(
    command: Sequence[str], remedy: str, stdin: IO[Any] | None = None, in_english: bool = False
) -> str:
    """The program's output. A failure is reported with its last words and the remedy."""
    program = shutil.which(
        command[0], path=f"{os.environ.get('PATH', os.defpath)}{os.pathsep}/usr/sbin"
    )
    if not program:
        raise RipError(
            f"{command[0]} is not installed; install CUPS (Debian: cups and cups-client)"
        )
    try:
        done = subprocess.run(
            [program, *command[1:]],
            stdin=stdin or subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            env=os.environ | {"LC_ALL": "C", "LC_MESSAGES": "C"} if in_english else None,
            timeout=_TIMEOUT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise RipError(f"{command[0]} did not finish; check that CUPS is running") from None
    if done.returncode:
        said = (done.stderr.strip().splitlines() or [f"{command[0]} failed"])[-1]
        raise RipError(f"{said.rstrip('.')}; {remedy}")
    return done.stdout
