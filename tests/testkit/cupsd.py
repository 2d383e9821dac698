"""A private CUPS scheduler on a Unix socket, and a copy of rip that its `lp` user can run."""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy

from rip.support.user_folders import cache_folder
from testkit import PROJECT, missing, program, run

SYSTEM_PYTHON = "/usr/bin/python3"
_NOT_NEEDED = (
    "__editable__*",
    "rip",
    "scipy*",
    "skimage",
    "mypy*",
    "networkx",
    "pip",
    "hypothesis",
)


def _link_or_copy(source, target):
    try:
        os.link(source, target)
    except OSError:
        shutil.copy(source, target)


def public_python(folder):
    """An environment of the system's interpreter, with this one's packages and our source."""
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    if f" {version}." not in run(SYSTEM_PYTHON, "--version").decode():
        missing(f"{SYSTEM_PYTHON} of version {version}")
    run(SYSTEM_PYTHON, "-m", "venv", "--without-pip", folder)
    packages = folder / "lib" / f"python{version}" / "site-packages"
    ours = str(Path(numpy.__file__).parents[1])

    def left_out(parent, names):
        return shutil.ignore_patterns(*_NOT_NEEDED)(parent, names) if parent == ours else ()

    shutil.copytree(
        ours, packages, ignore=left_out, copy_function=_link_or_copy, dirs_exist_ok=True
    )
    for source, target in (
        ("rip", "rip"),
        ("devices", "rip/devices"),
        ("profiles", "rip/profiles"),
    ):
        shutil.copytree(PROJECT / source, packages / target)
    run(SYSTEM_PYTHON, "-m", "compileall", "-q", packages / "rip")  # which lp could not save
    borrower = shutil.copy(Path(__file__).with_name("borrowed_cache.py"), packages)
    (hook := packages / "borrowed_cache.pth").write_text("import borrowed_cache\n")
    (spare := folder / "spare-cache").mkdir()
    for entry in cache_folder().glob("*"):
        if not entry.suffix:  # else another worker is still writing it
            _link_or_copy(entry, spare / entry.name)
    run("chmod", "-R", "a+rX", packages / "rip", borrower, hook, spare)
    return folder / "bin" / "python"


class Scheduler:
    def __init__(self, folder):
        self.folder = folder
        for name in ("etc", "spool/tmp", "cache", "state", "log", "out", "bin/filter"):
            (folder / name).mkdir(parents=True)
        for name in ("daemon", "backend", "notifier"):
            (folder / "bin" / name).symlink_to(f"/usr/lib/cups/{name}")
        for system_filter in Path("/usr/lib/cups/filter").iterdir():
            if not system_filter.name.startswith("rip-"):
                (folder / "bin/filter" / system_filter.name).symlink_to(system_filter)
        (folder / "etc/cupsd.conf").write_text(
            f"Listen {folder}/socket\nBrowsing No\nLogLevel warn\nWebInterface No\n"
            "PageLogFormat %j %{job-media-sheets-completed}\n"
            "<Location />\nOrder allow,deny\nAllow all\n</Location>\n"
            "<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>\n"
        )
        places = {
            "ServerRoot": "etc",
            "RequestRoot": "spool",
            "TempDir": "spool/tmp",
            "CacheDir": "cache",
            "StateDir": "state",
            "ServerBin": "bin",
            "ErrorLog": "log/error",
            "AccessLog": "log/access",
            "PageLog": "log/page",
            "Printcap": "state/printcap",
        }
        lines = [f"{key} {folder / place}" for key, place in places.items()]
        (folder / "etc/cups-files.conf").write_text(
            "\n".join([*lines, "FileDevice Yes", "User lp", "Group lp", ""])
        )
        self.environment = {
            "PATH": os.environ["PATH"],
            "CUPS_SERVER": f"{folder}/socket",
            "PAPERSIZE": "letter",
            "HOME": str(folder),
            "CUPS_SERVERBIN": f"{folder}/bin",
            "CUPS_CACHEDIR": f"{folder}/cache",
            "LC_ALL": "C",
        }
        self._process = subprocess.Popen(
            [
                program("cupsd"),
                "-f",
                "-c",
                folder / "etc/cupsd.conf",
                "-s",
                folder / "etc/cups-files.conf",
            ]
        )
        self.wait_for(self._is_listening)

    def _is_listening(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            return not probe.connect_ex(str(self.folder / "socket"))

    def stop(self):
        self._process.terminate()
        self._process.wait(30)

    @property
    def log(self):
        return (self.folder / "log/error").read_text(errors="replace")

    def run(self, *command):
        return run(*command, env=self.environment).decode()

    def wait_for(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline and self._process.poll() is None, self.log[-3000:]
            time.sleep(0.05)

    def arrived(self, queue):
        """What the queue's device got, once the queue is idle."""
        self.wait_for(
            lambda: (
                not self.run("lpstat", "-o")
                and "now printing" not in self.run("lpstat", "-p", queue)
            )
        )
        return (self.folder / "out" / queue).read_bytes()

    def print(self, queue, *arguments):
        self.run("lp", "-d", queue, *arguments)
        return self.arrived(queue)
