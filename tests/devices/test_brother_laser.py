"""Brother's host-based lasers. The reader is proved on brlaser's jobs, and then used on ours."""

import os
import re
import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import PHOTO, job_bytes, missing, numbered_pdf, run

import rip
from rip.tools.preview import read_pages

BRLASER = "/usr/lib/cups/filter/rastertobrlaser"
L2300D = {"profile": "brother-hl-l2300d"}


def dots_of(page):
    return np.unpackbits(page.planes["k"], axis=1, count=page.width) > 0


def artwork(width):
    """Noise that fills blocks, rows with more changes than a row may list, runs, and blanks."""
    chance = np.random.default_rng(0)
    dots = chance.random((200, width)) < 0.5
    dots[70:130] = dots[69]
    dots[70:130:2, ::16] ^= True
    dots[130:140], dots[140:150], dots[150:160, 9:] = False, True, False
    return dots


def blocks(job):
    for page in re.finditer(rb"\x1b\*b1030m(?=\d+w)", job):
        at = page.end()
        while found := re.compile(rb"(\d+)w").match(job, at):
            at = found.end() + int(found[1])
            yield job[found.end() : at]
        assert job[at : at + 6] == b"1030M\f"


def test_the_reader_recovers_brlasers_pages():
    if not os.path.exists(BRLASER):
        missing("printer-driver-brlaser")
    dots, header = artwork(4800), bytearray(1796)
    struct.pack_into("<2I", header, 276, 600, 600)
    struct.pack_into("<8I", header, 372, 4800, len(dots), 0, 1, 1, 600, 0, 3)
    struct.pack_into("<I", header, 420, 1)
    header[1732:1738] = b"Letter"
    raster = b"3SaR" + 2 * (header + np.packbits(dots, axis=1).tobytes())
    pages = list(read_pages(run(BRLASER, 1, "user", "title", 1, "", input=raster)))
    assert [(page.width, page.height) for page in pages] == [(5100, 6600)] * 2
    for page in pages:  # the raster starts 8 and 16 points from the sheet's corner
        assert np.array_equal(dots_of(page)[133:333, 67:4867], dots)


@pytest.mark.parametrize("dpi", [300, 600, 1200])
def test_every_dot_comes_back_within_the_limits(dpi):
    picture = Image.fromarray(~artwork(8 * dpi))
    options = {"dpi": dpi, "media": "letter", "scale": "pixel", "orientation": "portrait", **L2300D}
    job = job_bytes(picture, **options)
    assert np.array_equal(dots_of(*read_pages(job)), rip.render(picture, **options)[0]["k"])
    rows = [int.from_bytes(block[:2]) for block in blocks(job)]
    assert max(rows) == 64 and sum(rows) == pytest.approx((11 - 24 / 72) * dpi, abs=1)
    assert (dpi > 300) * 15000 < max(map(len, blocks(job))) < 16350
    assert (b"RAS1200MODE = TRUE" in job) == (dpi == 1200)


def test_a_block_owes_nothing_to_the_one_before():
    job = job_bytes(PHOTO, dpi=300, media="a6", **L2300D)
    start = job.index(b"1030m") + 5
    solid = b"\0\1\1\x9f\x6d\xff"  # one row: 142 bytes of black
    spoiled = b"".join(b"6w%s%dw%s" % (solid, len(block), block) for block in blocks(job))
    (page,), (plain,) = read_pages(job[:start] + spoiled + b"1030M\f"), read_pages(job)
    for n in range(5, 20):  # each block is now a row lower than the one before
        top = 67 + 64 * n
        assert np.array_equal(dots_of(page)[top + n + 1], dots_of(plain)[top])


@pytest.mark.parametrize("duplex", ["long", "short"])
@pytest.mark.parametrize("workers", [1, 2])
def test_backs_are_turned_for_the_long_edge(duplex, workers):
    options = {"duplex": duplex, "dpi": 300, "media": "a5", "workers": workers, **L2300D}
    job = job_bytes(numbered_pdf(4), **options)
    assert job.count(b"\x1b&l2S") == job.count(b"ENTER LANGUAGE") == 1
    sides = zip(read_pages(job), rip.render(numbered_pdf(4), **options), strict=True)
    for number, (page, side) in enumerate(sides):
        step = -1 if duplex == "long" and number % 2 else 1
        assert np.array_equal(dots_of(page), side["k"][::step, ::step])


def test_the_engine_is_set_up_in_pjl(command):
    flags = ["--media", "dl", "--tray", "manual", "--media-type", "envelope", "--copies", 2]
    command("print", PHOTO, "--device", "brother-laser", "--title", 'a"\n', *flags)
    job = Path("photo.prn").read_bytes()
    assert job.startswith(bytes(128) + b'\x1b%-12345X@PJL\n@PJL JOB NAME="a__"\n')
    for setting in (b"PAPER = DL", b"SOURCETRAY = MANUAL", b"MEDIATYPE = ENV", b"RESOLUTION = 600"):
        assert b"@PJL SET " + setting + b"\n" in job
    assert command("preview", "photo.prn").endswith("2 pages\n")


@pytest.mark.parametrize("flags", [("--media", "a3"), ("--duplex", "long"), ("--color", "cmyk")])
def test_what_the_printer_lacks_is_refused(flags, command):
    assert flags[0] in command("print", PHOTO, "--device", "brother-laser", *flags, status=2)


def test_a_cut_off_job_is_told():
    job = job_bytes(PHOTO, dpi=300, media="a6", **L2300D)
    with pytest.raises(rip.RipError, match="cut off"):
        rip.preview(job[: len(job) // 2])
