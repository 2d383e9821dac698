"""What the tests share: sample pages, outside programs, and ways to look at planes."""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

import rip

PROJECT = Path(__file__).parents[2]
STORED = PROJECT / "tests" / "stored"
PHOTO = PROJECT / "examples" / "photo.jpg"
RIP = [sys.executable, "-m", "rip"]
LETTER = (612, 792)


def missing(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def program(name):
    path = f"{os.environ['PATH']}{os.pathsep}/usr/sbin"
    return shutil.which(name, path=path) or missing(f"the program {name}")


def run(name, *arguments, **options):
    done = subprocess.run([program(name), *map(str, arguments)], capture_output=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def ghostscript(source, device, dpi, *flags, output="gs-%d.out"):
    """The files that Ghostscript writes, in order."""
    for old in Path().glob("gs-*"):
        old.unlink()
    run("gs", "-q", f"-sDEVICE={device}", f"-r{dpi}", *flags, "-o", output, source)
    return sorted(Path().glob("gs-*"))


def system_file(pattern):
    return next(Path("/usr/share").glob(pattern), None) or missing(f"/usr/share/{pattern}")


def job_bytes(inputs, **options):
    out = io.BytesIO()
    rip.print_job(inputs, out, **options)
    return out.getvalue()


def black(inputs, **options):
    """The first side's K plane."""
    return rip.render(inputs, **options)[0]["k"]


def tint(gray, shape=(256, 256)):
    return np.full(shape, gray, np.uint8)


def load_plane(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("L")) < 128


def ink_box(plane):
    """Left, top, right and bottom of the ink."""
    rows, columns = np.flatnonzero(plane.any(axis=1)), np.flatnonzero(plane.any(axis=0))
    return columns[0], rows[0], columns[-1] + 1, rows[-1] + 1


def same_ink(found, expected):
    """Equal dot for dot, where one may stop short of the other's white edge."""
    shared = tuple(map(slice, np.minimum(found.shape, expected.shape)))
    both = np.count_nonzero(np.logical_and(found[shared], expected[shared]))
    return np.count_nonzero(found) == both == np.count_nonzero(expected)


def make_pdf(draw, sizes=(LETTER,), path="page.pdf", **options):
    """`draw` gets the canvas and the page's number from 1."""
    canvas = Canvas(str(path), invariant=True, **options)
    for number, size in enumerate(sizes, 1):
        canvas.setPageSize(size)
        draw(canvas, number)
        canvas.showPage()
    canvas.save()
    return str(path)


def numbered_pdf(pages, size=LETTER, path="numbered.pdf"):
    """Page n has a bar of n quarter inches, one inch from the top left corner."""

    def draw(canvas, n):
        canvas.rect(72, size[1] - 108, 18 * n, 36, stroke=0, fill=1)

    return make_pdf(draw, [size] * pages, path)


def page_number(plane, dpi):
    """Of a page from `numbered_pdf`; 0 for a blank one."""
    if plane is None or not plane.any():
        return 0
    left, _, right, _ = ink_box(plane)
    return round((right - left) * 4 / dpi)


def write_profile(text, name="mine"):
    path = Path(f"{name}.toml")
    path.unlink(missing_ok=True)  # ext4 goes to the disk when a file is overwritten
    path.write_text(f"format = 1\n{text}\n")
    return str(path)
