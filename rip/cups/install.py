"""Installs the filter and creates a queue, and undoes that."""

import contextlib
import logging
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import parse_qsl

import rip
from rip.cups import samples
from rip.jobs.attributes.names import FILTER
from rip.support.errors import RipError, UsageError
from rip.support.user_folders import APPLICATION
from rip.support.whole_files import whole_file
from rip.transport.cups_programs import is_queue_name, run_command

_SERVER_FOLDERS = ("/usr/lib/cups", "/usr/libexec/cups", "/usr/local/libexec/cups")
_SERIAL_FLOWS = {"none": "none", "rtscts": "hard", "xonxoff": "soft", "dsrdtr": "dtrdsr"}
_IS_RUNNING = "check that CUPS is running"

log = logging.getLogger("rip")


def filter_file() -> Path:
    usual = next((f for f in _SERVER_FOLDERS if os.path.isdir(f"{f}/filter")), _SERVER_FOLDERS[0])
    return Path(os.environ.get("CUPS_SERVERBIN", usual), "filter", FILTER)


def _cache_folder() -> Path:
    return Path(os.environ.get("CUPS_CACHEDIR", "/var/cache/cups"))


def filter_for_ppd() -> str:
    """The installed filter's bare name; until there is one, this environment's own script."""
    script = Path(sysconfig.get_path("scripts"), FILTER)
    return str(script) if script.exists() and not filter_file().exists() else FILTER


def install(queue: str, ppd: str, uri: str, user: str) -> None:
    _check_request(queue)
    if not filter_file().parent.is_dir():
        raise RipError(
            "CUPS's filter folder is missing; install CUPS (Debian: cups and cups-filters)"
        )
    _check_runnable(user)
    if queue.lower() in _queues() and not _is_ours(queue):
        raise RipError(f"the queue {queue} belongs to another driver; choose another name")
    device = _cups_uri(uri)
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        ppd_file = Path(folder, "queue.ppd")
        ppd_file.write_text(ppd, "ascii")
        log.info("warming the caches as %s", user)
        _warm_caches(ppd_file, user)
        was_there = filter_file().exists()
        _write_filter()
        try:
            command = ["lpadmin", "-p", queue, "-E", "-v", device, "-P", str(ppd_file)]
            run_command(command, f"check the URI against `lpinfo -v`, and {_IS_RUNNING}")
        except BaseException:
            if not was_there:
                _remove_files()
            raise


def uninstall(queue: str | None) -> list[str]:
    """Remove one of our queues, or all. The filter and caches go with the last one."""
    _check_request(queue)
    ours = [name for name in _queues().values() if _is_ours(name)]
    doomed = [name for name in ours if queue is None or name.lower() == queue.lower()]
    if queue and not doomed:
        raise RipError(
            f"{queue} is not one of rip's queues; those are: {', '.join(ours) or 'none'}"
        )
    for name in doomed:
        run_command(["lpadmin", "-x", name], _IS_RUNNING)
    if doomed == ours:
        _remove_files()
    return doomed


def _check_request(queue: str | None) -> None:
    if queue is not None and not is_queue_name(queue):
        raise UsageError(f"a queue cannot be named {queue!r}; use letters, digits, - and _")
    if not hasattr(os, "geteuid"):
        raise RipError("this system has no CUPS; share the printer with `rip serve`")
    if os.geteuid():
        raise RipError("only root may change CUPS's filters; run this command with sudo")


def _queues() -> dict[str, str]:
    """By lowered name, as CUPS ignores case."""
    return {name.lower(): name for name in run_command(["lpstat", "-e"], _IS_RUNNING).split()}


def _is_ours(queue: str) -> bool:
    with contextlib.suppress(RipError):
        return "printer-make-and-model='rip " in run_command(
            ["lpoptions", "-p", queue], _IS_RUNNING
        )
    return False


def _cups_uri(uri: str) -> str:
    """CUPS delivers with its own back ends, whose URIs differ a little from ours."""
    if uri.startswith(("file:///dev/usb/lp", "file:///dev/lp")):
        return "parallel:" + uri.removeprefix("file://")
    if uri.startswith("serial:"):
        return _serial_uri(uri)
    if uri.startswith("cups:") or ":" not in uri:
        raise UsageError(
            f"a queue cannot print to {uri!r}; give a URI from `lpinfo -v`, or socket://host"
        )
    if not uri.startswith("usb:") or uri.partition("?")[0].rstrip("/").count("/") > 2:
        return uri
    listing = run_command(["lpinfo", "--include-schemes", "usb", "-v"], _IS_RUNNING)
    attached = [word for word in listing.split() if word.startswith("usb://")]
    serial = uri.partition("serial=")[2]
    if len(found := [name for name in attached if f"serial={serial}" in name or not serial]) != 1:
        remedy = (
            f"choose from {', '.join(attached)}"
            if attached
            else "check that it is plugged in and on"
        )
        raise RipError(f"CUPS finds {len(found)} USB printers for {uri}; {remedy}")
    return found[0]


def _serial_uri(uri: str) -> str:
    """CUPS would pass over a flow control that it does not know, and the printer lose data."""
    port, _, query = uri.removeprefix("serial:").partition("?")
    settings = {"baud": "9600"} | dict(parse_qsl(query.replace("+", "&")))
    if flow := settings.get("flow", "").lower():
        if flow not in (*_SERIAL_FLOWS, *_SERIAL_FLOWS.values()):
            raise UsageError(f"there is no flow={flow}; choose from {', '.join(_SERIAL_FLOWS)}")
        settings["flow"] = _SERIAL_FLOWS.get(flow, flow)
    return f"serial:/{port.lstrip('/')}?" + "+".join(map("=".join, settings.items()))


def _run_as(user: str, arguments: Sequence[str], **environment: str) -> str | None:
    """Run our interpreter as CUPS will. None if that went well, or else its last words."""
    import pwd  # only Unix has it, and `rip cups ppd` runs anywhere

    try:
        account = pwd.getpwnam(user)
    except KeyError:
        raise UsageError(
            f"there is no user {user}; give --user the one that CUPS runs filters as"
        ) from None
    try:
        done = subprocess.run(
            [sys.executable, "-I", *arguments],
            user=account.pw_uid,
            group=account.pw_gid,
            extra_groups=[],
            cwd="/",
            env={"PATH": os.defpath, **environment},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
        )
    except OSError as error:
        return error.strerror
    return (done.stderr.strip().splitlines() or ["it failed"])[-1] if done.returncode else None


def _check_runnable(user: str) -> None:
    if not (failure := _run_as(user, ["-c", "import rip.cups.filter, numpy"])):
        return
    needed = (Path(sys.executable), Path(sys.executable).resolve(), Path(rip.__file__))
    closed = [folder for path in needed for folder in path.parents if not folder.stat().st_mode & 1]
    cause = f"{closed[0]} is private" if closed else failure
    raise RipError(
        f"CUPS runs filters as {user}, who cannot run {sys.executable} with rip ({cause}); "
        "install rip in a public folder: "
        "sudo /usr/bin/python3 -m venv /opt/rip && sudo /opt/rip/bin/pip install PATH-TO-RIP"
    )


def _warm_caches(ppd_file: Path, user: str) -> None:
    """Print samples to nowhere, which also proves that the queue's jobs will run."""
    with contextlib.suppress(OSError):  # without a cache, jobs are only slower
        (_cache_folder() / APPLICATION).mkdir(mode=0o700)
        shutil.chown(_cache_folder() / APPLICATION, user)
    ppd_file.chmod(0o644)
    for file, options in samples.write_samples(ppd_file.parent):
        arguments = ["-m", "rip.cups.filter", "1", user, "sample", "1", options, str(file)]
        if failure := _run_as(
            user, arguments, PPD=str(ppd_file), CUPS_CACHEDIR=str(_cache_folder())
        ):
            raise RipError(f"a trial job as {user} failed: {failure.removeprefix('ERROR: ')}")


def _write_filter() -> None:
    with whole_file(filter_file()) as file:
        file.write(
            os.fsencode(
                f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -I -m rip.cups.filter "$@"\n'
            )
        )
    os.chown(filter_file(), 0, 0)
    filter_file().chmod(0o755)


def _remove_files() -> None:
    filter_file().unlink(missing_ok=True)
    shutil.rmtree(_cache_folder() / APPLICATION, ignore_errors=True)
