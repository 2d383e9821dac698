"""Links a kernel's object code into memory, ready to call.

LLVM's own linker takes 50 ms or more to import, and ends the process where this one raises.
"""

import ctypes
import functools
import os
import struct
import sys
from collections.abc import Callable
from typing import NamedTuple

from rip.support import system

ENTRY = "rip_kernel"
_ELF_64 = b"\x7fELF\x02\x01"
_CONTENT, _SYMBOLS, _RELOCATIONS, _ZEROS = 1, 2, 4, 8  # ELF section types
_IN_MEMORY = 2  # ELF section flag
_X86_64, _ARM_64 = 62, 183  # ELF machines
# Where `.ci/platforms` or the tests show that this linker works.
_TRIED = {("linux", "x86_64"): _X86_64, ("linux", "aarch64"): _ARM_64, ("win32", "AMD64"): _X86_64}
_ARM_FAR_JUMP = struct.Struct("<2IQ")


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    target: int
    alignment: int
    entry_size: int


@functools.cache
def _machine() -> int | None:
    if sys.maxsize < 1 << 32:
        return None
    if hasattr(os, "uname"):
        return _TRIED.get((sys.platform, os.uname().machine))
    return _TRIED.get((sys.platform, "AMD64" if "(AMD64)" in sys.version else ""))


def can_load() -> bool:
    return _machine() is not None


def _relocate_x86(image: bytearray, kind: int, place: int, address: int) -> None:
    if kind != 1:  # the large model needs only whole addresses
        raise ValueError(f"relocation type {kind} is not handled")
    struct.pack_into("<Q", image, place, address)


def _relocate_arm(image: bytearray, kind: int, place: int, address: int) -> None:
    """The types are numbered in Arm's "ELF for the Arm 64-bit Architecture"."""
    if kind == 257:
        struct.pack_into("<Q", image, place, address)
        return
    if kind in (264, 266, 268, 269):  # a move of 16 of the address's bits
        field = (address >> 16 * ((kind - 263) // 2) & 0xFFFF) << 5
    elif kind in (282, 283):  # a jump or call reaches 128 MB, so it goes by a far jump at the end
        image += bytes(-len(image) % 8)
        field = (len(image) - place) // 4
        image += _ARM_FAR_JUMP.pack(0x58000050, 0xD61F0200, address)  # ldr x16, .+8; br x16
    else:
        raise ValueError(f"relocation type {kind} is not handled")
    struct.pack_into("<I", image, place, struct.unpack_from("<I", image, place)[0] | field)


_RELOCATE: dict[int, Callable[[bytearray, int, int, int], None]] = {
    _X86_64: _relocate_x86,
    _ARM_64: _relocate_arm,
}


def load_function(code: bytes) -> int:
    """The address of the kernel, which lives as long as the process."""
    machine, table, count, index = struct.unpack_from("<18xH20xQ12x2H", code)
    if not code.startswith(_ELF_64) or machine != _machine():
        raise ValueError("the object code is for another machine")
    sections = [
        _Section(*struct.unpack_from("<2I4Q2I2Q", code, table + 64 * n)) for n in range(count)
    ]

    def content(section: _Section) -> bytes:
        return code[section.offset : section.offset + section.size]

    def text(strings: int, at: int) -> str:
        at += sections[strings].offset
        return code[at : code.index(0, at)].decode()

    image, starts = bytearray(), {}
    for n, section in enumerate(sections):
        is_needed = section.kind in (_CONTENT, _ZEROS) and text(index, section.name) != ".eh_frame"
        if section.flags & _IN_MEMORY and is_needed:
            image += bytes(-len(image) % max(section.alignment, 1))
            starts[n] = len(image)
            image += bytes(section.size) if section.kind == _ZEROS else content(section)
    symbol_table = next(section for section in sections if section.kind == _SYMBOLS)
    symbols = [
        (text(symbol_table.link, name), section, value)
        for name, _, _, section, value, _ in struct.iter_unpack("<IBBHQQ", content(symbol_table))
    ]
    relocations = [
        (kind, starts[section.target] + offset, symbols[symbol], addend)
        for section in sections
        if section.kind == _RELOCATIONS and section.target in starts
        for offset, kind, symbol, addend in struct.iter_unpack("<QIIq", content(section))
    ]
    base = system.allocate_pages(len(image) + _ARM_FAR_JUMP.size * (len(relocations) + 1))

    def address(name: str, section: int, value: int) -> int:
        return base + starts[section] + value if section else system.c_function(name)

    for kind, place, symbol, addend in relocations:
        _RELOCATE[machine](image, kind, place, address(*symbol) + addend)
    ctypes.memmove(base, bytes(image), len(image))
    system.make_executable(base, len(image))
    return next(address(*symbol) for symbol in symbols if symbol[0] == ENTRY)
