"""What both systems must do alike. `.ci/platforms` also runs this file under Wine."""

import ctypes
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from rip.support import system
from rip.support.errors import RipError
from rip.support.whole_files import StagedFiles, whole_file

windows_only = pytest.mark.skipif(not system.IS_WINDOWS, reason="needs Windows or Wine")
PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
# The grandchild holds a lock for as long as it lives.
HOLDER = """
import pathlib, time
from rip.support import system
with system.locked_folder(pathlib.Path("folder"), wait=False):
    print(flush=True)
    time.sleep(120)
"""
CHILD = f"""
import subprocess, sys, time
from rip.support import system
line = system.join_parent(sys.argv[1], 1 << 30)
holder = subprocess.Popen([sys.executable, "-c", {HOLDER!r}], stdout=subprocess.PIPE)
holder.stdout.readline()
line.send(system.peak_memory_bytes())
time.sleep(120)
"""
PARENT = f"""
import sys
from rip.support import system
child = system.Child([sys.executable, "-c", {CHILD!r}], 4096)
print(child.line.recv(), flush=True)
sys.stdin.readline()
child.kill()
sys.stdin.readline()
"""


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # as under Wine it runs without conftest.py


def comes_free(folder):
    def take():
        with system.locked_folder(folder, wait=True):
            taken.set()

    taken = threading.Event()
    threading.Thread(target=take, daemon=True).start()
    return taken.wait(30)


@pytest.mark.parametrize("end", ["child is killed", "parent dies"])
def test_a_child_takes_its_children_and_their_locks_along(end):
    (folder := Path("folder")).mkdir()
    with subprocess.Popen([sys.executable, "-c", PARENT], **PIPES) as parent:
        try:
            assert 2 << 20 < int(parent.stdout.readline()) < 4 << 30
            with pytest.raises(BlockingIOError), system.locked_folder(folder, wait=False):
                pass
            if end == "parent dies":
                parent.kill()
            else:
                os.write(parent.stdin.fileno(), b"\n")
            assert comes_free(folder)
        finally:
            parent.kill()


def test_the_null_device_is_written_to_and_not_replaced():
    assert system.is_device(os.devnull) and not system.is_device("new.prn")
    with whole_file(os.devnull) as file:
        file.write(b"job")
    assert not os.listdir()


def test_wildcards_are_expanded_only_where_no_shell_has():
    for name in ("b [2].pdf", "A [2].pdf", "c 2.pdf"):
        Path(name).touch()
    expanded = ["A [2].pdf", "b [2].pdf"] if system.IS_WINDOWS else ["* [2].pdf"]
    assert system.files_named_by("* [2].pdf") == expanded
    assert system.files_named_by("*.png") == ["*.png"]


@windows_only
def test_no_file_is_replaced_while_a_viewer_holds_one_of_them():
    Path("cyan.tif").write_bytes(b"old")
    with (
        open("black.tif", "wb"),
        pytest.raises(RipError, match="another program has it open; close it"),
        StagedFiles() as files,
    ):
        for name in ("cyan.tif", "black.tif"):
            files.create(name).write(b"new")
    assert Path("cyan.tif").read_bytes() == b"old" and len(os.listdir()) == 2


@windows_only
def test_ports_shared_printers_and_drives():
    assert all(map(system.is_device, ("LPT1", r"\\.\COM12", r"\\till\receipts")))
    assert system.path_in_uri("/C:/jobs/1.prn") == "C:/jobs/1.prn"


@windows_only
def test_the_newest_installed_ghostscript_is_found(monkeypatch, tmp_path):
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    monkeypatch.setenv("PATH", ".")
    for folder in (".", "gs/gs9.56.1/bin", "gs/gs10.03.0/bin"):
        os.makedirs(folder, exist_ok=True)
        Path(folder, "gswin64c.exe").touch()
    assert system.find_ghostscript() == str(tmp_path / "gs/gs10.03.0/bin/gswin64c.exe")


@windows_only
def test_the_memory_limit_lies_where_the_sdk_has_it(monkeypatch):
    """Wine takes the limit but does not enforce it."""

    class Limits(ctypes.Structure):  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION
        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", ctypes.c_uint32),
            ("working_set", ctypes.c_size_t * 2),
            ("processes", ctypes.c_uint32),
            ("affinity", ctypes.c_size_t),
            ("classes", ctypes.c_uint32 * 2),
            ("io_counters", ctypes.c_uint64 * 6),
            ("process_memory", ctypes.c_size_t),
            ("other_memory", ctypes.c_size_t * 3),
        )

    given = []
    kernel = system.windows._kernel
    monkeypatch.setattr(kernel, "SetInformationJobObject", lambda *a: given.extend(a) or 1)
    monkeypatch.setattr(kernel, "AssignProcessToJobObject", lambda *_: 1)
    system.windows._confine(None, 5 << 30)
    limits = Limits.from_buffer_copy(given[2])
    assert (limits.flags & 0x100, limits.process_memory) == (0x100, 5 << 30)
    assert given[3] == ctypes.sizeof(Limits)
