"""Kernels and the cache where the usual way is closed."""

import logging
import os
import struct
from pathlib import Path

import numpy as np
import pytest

from rip.support import cache, compiled
from rip.support.compiled import build, load

unix_only = pytest.mark.skipif(os.name != "posix", reason="needs Unix's owners and modes")


def add_up(values, more):
    return values[0] + values[1] + more


def total():
    return compiled.kernel(add_up)(np.array([200, 100], np.uint8), np.uint64(5))


@pytest.fixture(autouse=True)
def new_process(monkeypatch, caplog, tmp_path):
    monkeypatch.setenv("RIP_CACHE_DIR", "cache")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(compiled, "_has_announced", False)
    caplog.set_level(logging.DEBUG, "rip")


@pytest.fixture
def unwritable(monkeypatch):
    Path("file").touch()
    monkeypatch.setenv("RIP_CACHE_DIR", os.path.join("file", "cache"))


def test_an_untried_platform_runs_plain_numba_and_compiles_once(monkeypatch, caplog):
    monkeypatch.setattr(load, "_machine", lambda: None)
    assert repr(total()) == "305" and "later runs start sooner" in caplog.text
    assert [entry.name.split("-")[0] for entry in Path("cache").iterdir()] == ["numba"]
    caplog.clear()
    monkeypatch.setattr(compiled, "_has_announced", False)
    monkeypatch.setattr("numba.core.compiler.compile_extra", None)
    assert total() == 305 and not caplog.text


@pytest.mark.parametrize("fault", ["machine", "format", "symbol"])
def test_code_that_cannot_be_linked_raises(fault):
    def power(values):
        values[0] **= values[1]

    code = build.object_code(power, (("d", 1),))
    assert load.load_function(code)
    wrong = {
        "machine": code[:18] + struct.pack("<H", 243) + code[20:],
        "format": b"\x64\x86" + code[2:],  # COFF
        "symbol": code.replace(b"\0pow\0", b"\0p_w\0"),
    }[fault]
    with pytest.raises((ValueError, AttributeError)):
        load.load_function(wrong)


def test_arm_relocations_are_those_of_an_assembler():
    moves = [0xD2800008, 0xF2A00008, 0xF2C00008, 0xF2E00008]  # movz and movk of 0, to x8
    image = bytearray(struct.pack("<5I", *moves, 0x94000000))  # then bl
    for place, kind in enumerate((264, 266, 268, 269, 283)):
        load._relocate_arm(image, kind, 4 * place, 0x1111_2222_3333_4444)
    assert struct.unpack("<8IQ", image) == (
        *(0xD2888888, 0xF2A66668, 0xF2C44448, 0xF2E22228, 0x94000002, 0),
        *(0x58000050, 0xD61F0200, 0x1111_2222_3333_4444),
    )


@unix_only
def test_a_private_folder_stands_in_for_an_unwritable_cache(unwritable, monkeypatch, caplog):
    assert total() == 305
    assert "cannot be written; set RIP_CACHE_DIR" in caplog.text and "later" not in caplog.text
    (folder,) = Path().glob("printer-rip-*")
    assert folder.stat().st_mode & 0o777 == 0o700
    monkeypatch.setattr(build, "object_code", None)
    caplog.clear()
    assert total() == 305 and not caplog.text


@unix_only
@pytest.mark.parametrize("taken_by", ["shared folder", "link", "file"])
def test_a_stand_in_that_is_not_private_is_left_alone(taken_by, unwritable):
    name, other = Path(f"printer-rip-{os.geteuid()}"), Path("other")
    other.mkdir(0o700)
    if taken_by == "shared folder":
        other = other.rename(name)
        name.chmod(0o777)
    elif taken_by == "link":
        name.symlink_to(other)
    else:
        name.touch()
    assert cache.cached_array("screen", 1, lambda: np.arange(3)).tolist() == [0, 1, 2]
    assert not any(other.iterdir())
