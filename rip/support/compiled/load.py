"""Puts a kernel's object code into memory, ready to call."""

import ctypes
import mmap
import struct
import sys
from typing import NamedTuple

ENTRY = "rip_kernel"
_X86_64_ELF = (b"\x7fELF\x02\x01", b"\x3e\x00")
_SYMBOLS, _RELOCATIONS, _ZEROS = 2, 4, 8  # ELF section types
_IN_MEMORY = 2  # ELF section flag
_ABSOLUTE_64 = 1  # the only relocation in code made for the large model
_loaded: list[object] = []  # code lives as long as the process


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


def load_function(code: bytes) -> int:
    """The address of the kernel. LLVM can link anywhere, but takes 50 ms or more to import."""
    if sys.platform == "linux" and (code[:6], code[18:20]) == _X86_64_ELF:
        return link_elf(code)
    return link_with_llvm(code)


def link_elf(code: bytes) -> int:
    (table,), (count,) = struct.unpack_from("<Q", code, 40), struct.unpack_from("<H", code, 60)
    sections = [
        _Section(*struct.unpack_from("<2I4Q2I2Q", code, table + 64 * n)) for n in range(count)
    ]

    def content(section: _Section) -> bytes:
        return code[section.offset : section.offset + section.size]

    image, starts = bytearray(), {}
    for n, section in enumerate(sections):
        if section.flags & _IN_MEMORY and section.kind in (1, _ZEROS):
            image += bytes(-len(image) % max(section.alignment, 1))
            starts[n] = len(image)
            image += bytes(section.size) if section.kind == _ZEROS else content(section)
    memory = mmap.mmap(-1, len(image), flags=mmap.MAP_PRIVATE)
    base = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    process = ctypes.CDLL(None)

    symbol_table = next(section for section in sections if section.kind == _SYMBOLS)
    names = content(sections[symbol_table.link])
    symbols = [
        (names[name : names.index(0, name)].decode(), section, value)
        for name, _, _, section, value, _ in struct.iter_unpack("<IBBHQQ", content(symbol_table))
    ]

    def address(name: str, section: int, value: int) -> int:
        if section:
            return base + starts[section] + value
        return ctypes.cast(process[name], ctypes.c_void_p).value or 0  # such as memset

    for section in sections:
        if section.kind == _RELOCATIONS and section.target in starts:
            for offset, kind, symbol, addend in struct.iter_unpack("<QIIq", content(section)):
                if kind != _ABSOLUTE_64:
                    raise ValueError(f"relocation type {kind} is not handled")
                place = starts[section.target] + offset
                struct.pack_into("<Q", image, place, address(*symbols[symbol]) + addend)
    memory.write(image)
    runnable = mmap.PROT_READ | mmap.PROT_EXEC
    if process.mprotect(ctypes.c_void_p(base), ctypes.c_size_t(len(image)), runnable):
        raise OSError("memory cannot be made executable")
    _loaded.append(memory)
    return next(address(*symbol) for symbol in symbols if symbol[0] == ENTRY)


def link_with_llvm(code: bytes) -> int:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _loaded.append(engine)
    if not (address := engine.get_function_address(ENTRY)):
        raise ValueError("the object code has no entry point")
    return int(address)
