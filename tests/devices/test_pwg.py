import contextlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rip.devices.pwg.compress import compress_rows
from testkit import (
    PHOTO,
    black,
    cups_raster,
    ghostscript,
    job_bytes,
    load_plane,
    numbered_pdf,
    run,
    write_profile,
)

import rip
from rip.tools.preview import read_pages


def read(inputs, **options):
    rip.print_job(inputs, "job.pwg", **options)
    return cups_raster.read("job.pwg")


def test_rows_to_the_byte():
    rows = np.array([[7, 7, 7, 1, 2, 3]] * 2 + [[0, 0, 0, 0, 0, 9]], np.uint8)
    assert compress_rows(rows) == bytes.fromhex("01 0207 fe010203  00 0400 0009")
    colors = np.frombuffer(bytes.fromhex("010203 010203 040404 050607 080808 080808 090909"), "u1")
    packed = "00 01 010203 ff 040404 050607 01 080808 00 090909"
    assert compress_rows(colors[None], 3) == bytes.fromhex(packed)


@pytest.mark.parametrize(
    ("media", "dpi", "size", "points", "name"),
    [
        ("a4", 600, (4960, 7015), (595, 841), "iso_a4_210x297mm"),
        ("letter", 300, (2550, 3300), (612, 792), "na_letter_8.5x11in"),
    ],
)
def test_cups_reads_the_planes_back(media, dpi, size, points, name):
    options = {"profile": "generic-pwg", "media": media, "dpi": dpi, "tray": "manual"}
    (page,) = read(PHOTO, **options)
    assert (page.size, page.points, page.name, page.source) == (size, points, name, 4)
    assert np.array_equal(page.dots, black(PHOTO, **options))


@given(st.lists(st.tuples(st.sampled_from([0, 1, 85, 255]), st.integers(1, 300)), min_size=1))
def test_any_rows_read_back(runs):
    data = b"".join(bytes([value]) * count for value, count in runs)[:1200].ljust(1200, b"\0")
    art = np.unpackbits(np.frombuffer(data, np.uint8).reshape(4, 300), axis=1) == 0
    options = {"profile": "generic-pwg", "media": "8.5x1in", "dpi": 300, "scale": "pixel"}
    assert np.array_equal(read(art, **options)[0].dots, black(art, **options))


@pytest.mark.parametrize(
    ("rule", "long", "short"),
    [
        ("normal", (1, 1), (1, 1)),
        ("flipped", (1, -1), (-1, 1)),
        ("rotated", (-1, -1), (1, 1)),
        ("manual-tumble", (1, 1), (-1, -1)),
    ],
)
def test_backs_follow_the_printers_rule(rule, long, short):
    profile = write_profile(f'extends = "generic-pwg"\n[pwg]\nsheet_back = "{rule}"')
    for edge, (across, down) in (("long", long), ("short", short)):
        options = {"profile": profile, "dpi": 300, "media": "3.01x3in", "duplex": edge}
        front, back = read([PHOTO] * 2, **options)
        assert (front.transforms, back.transforms) == ((1, 1), (across, down))
        assert (back.duplex, back.tumble) == (1, edge == "short")
        assert np.array_equal(back.dots, front.dots[::down, ::across])
        first, second = read_pages(Path("job.pwg").read_bytes())
        assert np.array_equal(first.planes["k"], second.planes["k"])


def test_cups_filter_turns_it_into_the_same_picture():
    options = {"profile": "generic-pwg", "dpi": 300, "media": "4x4in"}
    rip.print_job(PHOTO, "job.pwg", **options)
    arguments = (1, "user", "title", 1, "", "job.pwg")
    Path("job.pdf").write_bytes(run("/usr/lib/cups/filter/rastertopdf", *arguments))
    found = load_plane(ghostscript("job.pdf", "pbmraw", 300)[0])
    assert np.array_equal(found, black(PHOTO, **options))


def test_preview_reads_ghostscripts_raster(command):
    flags = ("-dcupsColorSpace=3", "-dcupsBitsPerColor=1")
    (job,) = ghostscript(numbered_pdf(1), "pwgraster", 150, *flags, output="gs-job")
    command("preview", job, "-o", "page.png")
    assert np.array_equal(load_plane("page.png"), cups_raster.read(job)[0].dots)
    (job,) = ghostscript("numbered.pdf", "pwgraster", 50, "-dcupsBitsPerColor=16", output="gs-job")
    assert "not black_1" in command("preview", job, status=1)


@pytest.mark.parametrize("device", ["pwg", "urf", "pclm", "zpl", "escpos"])
def test_a_damaged_job_is_previewed_or_refused(device):
    job = job_bytes(
        PHOTO, device=device, media="1x1in", dpi=203 if device in ("zpl", "escpos") else 300
    )
    random, refused = np.random.default_rng(5), 0
    for _ in range(60):
        damaged = bytearray(job[: random.integers(len(job) // 2, 2 * len(job))])
        damaged[random.integers(len(damaged) if random.random() < 0.5 else 30)] ^= 0x55
        refused += 1
        with contextlib.suppress(rip.RipError):
            list(read_pages(bytes(damaged)))
            refused -= 1
    assert 0 < refused < 60
