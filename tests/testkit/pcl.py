"""A strict PCL reader for tests. It shares no code with the product, and accepts no slips."""

import io
import re
import struct
from types import SimpleNamespace

import numpy as np

# In 1/300 inch, from HP's tables: width, length, and the logical page's left edge.
SHEETS = {2: (2550, 3300, 75), 3: (2550, 4200, 75), 25: (1748, 2480, 71), 26: (2480, 3507, 71)}
UEL = b"\x1b%-12345X"


def _unpack(mode, data, seed):
    if mode == 0:
        return data
    source, row = io.BytesIO(data), bytearray(seed if mode > 2 else b"")
    place = 0

    def more(value, full):
        extra = 255 if value == full else 0
        while extra == 255:
            (extra,) = source.read(1)
            value += extra
        return value

    while first := source.read(1):
        (code,) = first
        if mode == 2:
            assert code != 128
            skip, count, run = 0, code + 1 if code < 128 else 257 - code, code > 128
        elif mode == 3:
            skip, count, run = more(code % 32, 31), code // 32 + 1, False
        elif code < 128:
            skip, count, run = more(code // 8, 15), more(code % 8, 7) + 1, False
        else:
            skip, count, run = more(code // 32 % 4, 3), more(code % 32, 31) + 2, True
        new = source.read(1) * count if run else source.read(count)
        assert len(new) == count
        row = row.ljust(place + skip, b"\0")
        row[place + skip : place + skip + count] = new
        place += skip + count
    return bytes(row)


def _block_rows(block):
    """No row may count on the seed of the block before: printers differ there."""
    source, seed = io.BytesIO(block), None
    while record := source.read(3):
        kind, number = struct.unpack(">BH", record)
        assert kind in (0, 2, 3, 4, 5) and number and (seed is not None or kind in (0, 2, 4))
        if kind < 4:
            data = source.read(number)
            assert len(data) == number
            seed = _unpack(kind, data, seed)
        elif kind == 4:
            seed = b""
        yield from [seed] * (1 if kind < 4 else number)


def read(job):
    """Pages, each with `planes`, the settings in force, the commands since the last, and modes."""
    pages, state, commands, rows, modes = [], {"&uD": 300, "&lX": 1, "&lS": 0}, [], [], set()
    at, mode, seeds, plane, y = 0, 0, {}, 0, 0
    while at < len(job):
        if frame := re.compile(re.escape(UEL) + rb"(@PJL[ -~]*\r\n)*|\x1bE").match(job, at):
            assert not rows, "a page is left in the printer"
            at = frame.end()
            continue
        if job[at] == 12:
            pages.append(_page(state, rows, commands, modes))
            at, commands, rows, modes = at + 1, [], [], set()
            continue
        assert job[at] == 27, f"byte {at} would print as text"
        group, at, letter = job[at + 1 : at + 3].decode(), at + 3, "a"
        while letter.islower():
            found = re.compile(rb"([-+]?\d*)([A-Za-z])").match(job, at)
            value, letter, at = int(found[1] or 0), found[2].decode(), found.end()
            name = group + letter.upper()
            if name == "*bW" and mode == 5:
                assert value <= min(32767, len(job) - at)
                for row in _block_rows(job[at : at + value]):
                    rows += [(0, y, state["*pX"], row)] * bool(row)
                    y += 1
                modes.add(mode)
                at += value
            elif name in ("*bW", "*bV"):
                assert at + value <= len(job)
                seeds[plane] = _unpack(mode, job[at : at + value], seeds.get(plane, b""))
                rows.append((plane, y, state["*pX"], seeds[plane]))
                modes.add(mode)
                at, plane, y = at + value, (plane + 1) * (name == "*bV"), y + (name == "*bW")
            elif name == "*bM":
                mode = value
            elif name == "*bY":
                y, seeds = y + value, {}
            elif name == "*pY" and found[1].startswith(b"+"):
                y += value * state["*tR"] // state["&uD"]
            else:
                state[name] = value
                commands.append(name)
                if name == "*rA":
                    assert state["&lE"] == 0 and state["*pX"] >= 0
                    y, seeds = state["*pY"] * state["*tR"] // state["&uD"], {}
                mode *= name != "*rC"
    assert not rows, "a page is left in the printer"
    return pages


def _page(state, rows, commands, modes):
    size = SHEETS.get(state["&lA"]) or (state["&fI"] * 5 // 12, state["&fJ"] * 5 // 12, 75)
    dpi, inks = state.get("*tR", 300), {1: "k", -3: "cmy", -4: "kcmy"}[state.get("*rU", 1)]
    planes = {ink: np.zeros((size[1] * dpi // 300, size[0] * dpi // 300), bool) for ink in inks}
    for plane, y, x, data in rows:
        left = (x * 300 + size[2] * state["&uD"]) * dpi / (300 * state["&uD"])
        assert left.is_integer()
        dots = np.unpackbits(np.frombuffer(data, np.uint8)).view(bool)
        row = planes[inks[plane]][y, int(left) :]
        assert left >= 0 and not np.count_nonzero(dots[len(row) :]), "ink past the sheet's edge"
        row[: len(dots)] |= dots[: len(row)]
    return SimpleNamespace(
        planes=planes,
        dpi=dpi,
        paper=state["&lA"],
        copies=state["&lX"],
        duplex=state["&lS"],
        tray=state.get("&lH"),
        commands=commands,
        modes=modes,
    )
