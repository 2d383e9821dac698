"""A strict ESC/P reader for tests. It shares no code with the product, and accepts no slips."""

import io
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

from rip.jobs.profile import load_profile
from testkit import job_bytes

DENSITIES = {
    0: 60,
    1: 120,
    3: 240,
    4: 80,
    5: 72,
    6: 90,
    7: 144,
    32: 60,
    33: 120,
    38: 90,
    39: 180,
    40: 360,
}

TABLES = {
    1: "cp437",
    3: "cp850",
    7: "cp860",
    8: "cp863",
    9: "cp865",
    10: "cp852",
    12: "cp862",
    14: "cp866",
}


class _Font:
    def __init__(self):
        self.graphics_mode, self.table, self.set = False, "cp437", {}

    def obey(self, escaped, code, number):
        pairs = {b"E": "bold", b"F": "bold", b"4": "italic", b"5": "italic"}
        if not escaped and code in b"\x0f\x12":
            self.set["condensed"] = code == b"\x0f"
        elif escaped and code in pairs:
            self.set[pairs[code]] = code in b"E4"
        elif escaped and code in b"PMg":
            self.set["cpi"] = {b"P": 10, b"M": 12, b"g": 15}[code]
        elif escaped and code in b"xR!tW-6":
            self.set[code.decode()] = code == b"6" or number()
        else:
            return False
        return True

    def cell(self, byte):
        now = self.set
        assert not self.graphics_mode and byte != b"\x7f"
        assert now["R"] == now["!"] == 0, "the panel's settings may be in force"
        assert byte.isascii() or (now["t"] == 1 and now["6"]), "it may be a control code"
        cpi = Fraction(now.get("cpi", 10))
        cpi = {10: Fraction(120, 7), 12: Fraction(20)}[cpi] if now.get("condensed") else cpi
        names = {"bold": "bold", "italic": "italic", "underline": "-", "letter_quality": "x"}
        looks = {look: bool(now.get(name)) for look, name in names.items()}
        looks["cpi"] = cpi / (1 + now.get("W", 0))
        return SimpleNamespace(character=byte.decode(self.table), looks=looks)


def read(job, pins, dpi):
    """The paper: `fed` inches, `form_feeds`, each pass's `inks`, `forms` of planes by ink, and
    the `typed` stretches of text. A move stops at the next form's top, as in ESC/P2."""
    stream, step = io.BytesIO(job), Fraction(1, 216 if pins == 9 else 180)
    paper = SimpleNamespace(fed=Fraction(0), form_feeds=0, inks=[], forms=[], one_way=None)
    x, top, form, spacing, unit, ink, dots = 0, 0, 11, None, Fraction(1, 60), "k", {}
    paper.typed, font, page_top = [], _Font(), 0

    def feed(distance):
        nonlocal top
        paper.fed = min(paper.fed + distance, top + form)
        if paper.fed == top + form:
            top = paper.fed

    def number(size=1):
        data = stream.read(size)
        assert len(data) == size
        return int.from_bytes(data, "little")

    def strike(grid, pitch_x, pitch_y):
        nonlocal x
        assert grid.any(), "an empty pass"
        assert (x * dpi[0]).denominator == ((paper.fed - page_top) * dpi[1]).denominator == 1
        assert pitch_x == dpi[0]
        places = np.argwhere(grid) * (dpi[1] // pitch_y, 1) + (
            int((paper.fed - page_top) * dpi[1]),
            int(x * dpi[0]),
        )
        dots.setdefault(ink, []).append(places)
        x += Fraction(grid.shape[1], pitch_x)

    def finish():
        planes = {}
        for color, parts in dots.items():
            places = np.concatenate(parts)
            planes[color] = np.zeros(places.max(axis=0) + 1, bool)
            planes[color][tuple(places.T)] = True
            assert planes[color].sum() == len(places), "a dot is struck twice"
        paper.forms.append(planes)
        dots.clear()

    while byte := stream.read(1):
        code = stream.read(1) if byte == b"\x1b" else byte
        if byte >= b" ":
            cell = font.cell(byte)
            if not (paper.typed and paper.typed[-1].ends == (x, paper.fed, cell.looks)):
                paper.typed.append(SimpleNamespace(left=x, top=paper.fed, text="", **cell.looks))
            x += 1 / cell.looks["cpi"]
            paper.typed[-1].text += cell.character
            paper.typed[-1].ends = (x, paper.fed, cell.looks)
        elif font.obey(byte == b"\x1b", code, number):
            pass
        elif code == b"2":
            spacing = Fraction(1, 6)
        elif code == b"@":
            font, unit = _Font(), Fraction(1, 60)
        elif code == b"\r":
            x = Fraction(0)
            paper.inks.append((paper.fed, ink))
        elif code == b"\n":
            x = Fraction(0)
            feed(spacing)
        elif code == b"\x0c":
            paper.fed = top = page_top = top + form * ((paper.fed - top) // form + 1)
            paper.form_feeds += 1
            finish()
        elif code == b"J":
            feed(number() * step)
        elif code in (b"3", b"+"):
            spacing = number() * (step if code == b"3" else Fraction(1, 360))
        elif code == b"C":
            lines = number()
            form, top = lines * spacing if lines else number(), paper.fed
            assert lines < 128 and form <= 22
        elif code == b"$":
            x = number(2) * unit
        elif code == b"r":
            ink = {0: "k", 1: "m", 2: "c", 4: "y"}[number()]
        elif code == b"U":
            paper.one_way = bool(number())
        elif code == b"*":
            mode, columns = number(), number(2)
            data = np.frombuffer(stream.read(columns * (pins // 8)), np.uint8).reshape(columns, -1)
            assert mode not in (3, 40) or not (data[1:] & data[:-1]).any(), (
                "a pin fires twice running"
            )
            x = Fraction(x)
            strike(np.unpackbits(data, axis=1).T, DENSITIES[mode], 72 if pins == 9 else 180)
        elif code == b"(":
            letter = stream.read(1)
            value = number(number(2))
            unit = Fraction(value, 3600) if letter == b"U" else unit
            form, top = (value * unit, paper.fed) if letter == b"C" else (form, top)
            font.graphics_mode |= letter == b"G"
            font.table = TABLES[value >> 8] if letter == b"t" else font.table
            feed(value * unit * (letter == b"v"))
        elif code == b".":
            packed, down, across, rows, width, data = (
                number(),
                number(),
                number(),
                number(),
                number(2),
                b"",
            )
            assert packed == 1 and rows in (1, 8, 24)
            while len(data) < rows * width // 8:
                count = number()
                assert count != 128
                data += stream.read(count + 1) if count < 128 else stream.read(1) * (257 - count)
            x = Fraction(x)
            strike(
                np.unpackbits(np.frombuffer(data, np.uint8)).reshape(rows, width),
                3600 // across,
                3600 // down,
            )
        else:
            assert byte == b"\x1b" and code == b"O", f"{byte + code} is not known"
    if dots:
        finish()
    return paper


def typed(text, /, profile="epson-fx-890", **options):
    """The paper after a text file, at the profile's usual resolution."""
    data = text if isinstance(text, bytes) else text.encode()
    known = load_profile(profile)
    job = job_bytes(data, profile=profile, **{"media": "letter", **options})
    return read(job, known.model["pins"], known.resolutions[0])
