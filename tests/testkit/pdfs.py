"""PDFs that are written in PDF's own syntax, and the amounts of ink that they print."""

import re
import tempfile
import zlib
from pathlib import Path

import numpy as np
from PIL import Image

import rip
from testkit import run

SIDE, DPI = 64, 288
ALL = "0 0 64 64 re f"
MIDDLE = "16 16 32 32 re f"
EXACT = {"dpi": DPI, "tone": "linear", "halftone": "bayer"}
_KEYS = {"Cyan": "c", "Magenta": "m", "Yellow": "y", "Black": "k"}


def indirect(body):
    """Stands for a reference, within any other text. Equal bodies are one object."""
    return f" @{body.encode('latin-1').hex()}@ "


def stream(keys, data, packed=False):
    data = data if isinstance(data, str) else bytes(data).decode("latin-1")
    if packed:
        keys, data = keys + "/Filter/FlateDecode", zlib.compress(data.encode("latin-1"))
        data = data.decode("latin-1")
    return indirect(f"<<{keys}/Length {len(data)}>>\nstream\n{data}\nendstream")


def form(content, keys="", packed=False):
    return stream(f"/Subtype/Form/BBox[0 0 64 64]{keys}", content, packed)


def separation(name, cmyk):
    tint = f"<</FunctionType 2/Domain[0 1]/N 1/C0[0 0 0 0]/C1[{cmyk}]>>"
    return f"[/Separation/{name}/DeviceCMYK {tint}]"


def pdf(content="", resources="", page="", catalog="", numbered=(), pages=1, path="in.pdf"):
    """Of SIDE points square. The objects of `numbered` count from 3, and can form loops."""
    bodies = [bytes.fromhex(own.strip(" @")).decode("latin-1") for own in numbered]
    leaf = f"/Type/Page/Parent 2 0 R/Contents{stream('', content)}{page}"
    kids = "".join(indirect(f"<<{leaf}/Number {n}>>") for n in range(pages))
    shared = f"/MediaBox[0 0 {SIDE} {SIDE}]/Resources<<{resources}>>"
    bodies[:0] = [
        f"<</Type/Catalog/Pages 2 0 R{catalog}>>",
        f"<</Type/Pages/Count {pages}/Kids[{kids}]{shared}>>",
    ]

    def reference(match):
        if (body := bytes.fromhex(match[1]).decode("latin-1")) not in bodies:
            bodies.append(body)
        return f"{bodies.index(body) + 1} 0 R"

    text, table = "%PDF-1.7\n", "0000000000 65535 f \n"
    for number, body in enumerate(bodies, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{re.sub('@([0-9a-f]{4,})@', reference, body)}\nendobj\n"
    size = len(bodies) + 1
    end = f"xref\n0 {size}\n{table}trailer<</Size {size}/Root 1 0 R>>\nstartxref\n{len(text)}\n"
    Path(path).write_bytes(f"{text}{end}%%EOF\n".encode("latin-1"))
    return path


def _cells(plane):
    """The percentage in the middle of each square of 16 points, from the top left."""
    squares = plane.reshape(len(plane) // 64, 64, -1, 64)
    return 100 * squares[:, 16:48, :, 16:48].mean(axis=(1, 3))


def plates(source, color="separations", **options):
    planes = rip.render(source, color=color, **{**EXACT, **options})[0]
    return {ink: _cells(plane) for ink, plane in planes.items()}


def tiffsep(*sources):
    """The same from Ghostscript, with no colour management, for each of several one-page files.

    Starting it takes far longer than a page does.
    """
    found = [{} for _ in sources]
    flags = ["-q", "-sDEVICE=tiffsep", f"-r{DPI}", "-dUseFastColor"]
    with tempfile.TemporaryDirectory() as folder:
        run("gs", *flags, "-o", f"{folder}/%d.tif", *sources)
        for path in Path(folder).iterdir():
            if name := re.match(r"(\d+)\((.*)\)", path.name):
                with Image.open(path) as plate:
                    cells = _cells(1 - np.asarray(plate) / 255)
                found[int(name[1]) - 1][_KEYS.get(name[2], name[2].lower())] = cells
    assert all(found)
    return found


def middle(found):
    """The inks of a square near the page's middle, without those that it lacks."""
    return {ink: cells[1, 1] for ink, cells in found.items() if cells[1, 1]}
