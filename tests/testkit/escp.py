"""A strict ESC/P reader for tests. It shares no code with the product, and accepts no slips."""

import io
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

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


def read(job, pins, dpi):
    """The paper: `fed` inches, `form_feeds`, each pass's `inks`, and `forms` of planes by ink."""
    stream, step = io.BytesIO(job), Fraction(1, 216 if pins == 9 else 180)
    paper = SimpleNamespace(fed=Fraction(0), form_feeds=0, inks=[], forms=[], one_way=None)
    x, top, form, spacing, unit, ink, dots = 0, 0, 11, None, Fraction(1, 60), "k", {}

    def number(size=1):
        data = stream.read(size)
        assert len(data) == size
        return int.from_bytes(data, "little")

    def strike(grid, pitch_x, pitch_y):
        nonlocal x
        assert grid.any(), "an empty pass"
        assert (x * dpi[0]).denominator == ((paper.fed - top) * dpi[1]).denominator == 1
        assert pitch_x == dpi[0]
        places = np.argwhere(grid) * (dpi[1] // pitch_y, 1) + (
            int((paper.fed - top) * dpi[1]),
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
        if code == b"\r":
            x = Fraction(0)
            paper.inks.append((paper.fed, ink))
        elif code == b"\n":
            paper.fed += spacing
        elif code == b"\x0c":
            paper.fed = top = top + form * ((paper.fed - top) // form + 1)
            paper.form_feeds += 1
            finish()
        elif code == b"J":
            paper.fed += number() * step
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
            form = value * unit if letter == b"C" else form
            paper.fed += value * unit * (letter == b"v")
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
            assert byte == b"\x1b" and code in (b"@", b"O"), f"{byte + code} is not known"
    if dots:
        finish()
    return paper
