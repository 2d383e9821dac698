import contextlib
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from testkit import (
    PHOTO,
    ghostscript,
    ink_box,
    job_bytes,
    load_plane,
    make_pdf,
    numbered_pdf,
    run,
    same_ink,
    tint,
)

import rip
from rip.tools.preview import read_pages


def planes(job):
    return [
        {ink: np.unpackbits(p, axis=1, count=page.width) > 0 for ink, p in page.planes.items()}
        for page in read_pages(job)
    ]


def trimmed(plane):
    left, top, right, bottom = ink_box(plane)
    return plane[top:bottom, left:right]


@pytest.mark.parametrize(
    "options",
    [
        {"profile": "generic-pcl5", "dpi": 150, "media": "a4"},
        {"profile": "hp-laserjet-2", "dpi": 150},
        {"profile": "generic-pcl3-cmyk"},
        {"profile": "generic-escp9", "dpi": "240x216"},
        {"profile": "generic-escp9", "color": "cmyk"},
        {"profile": "generic-escp24", "dpi": 360},
        {"profile": "generic-escp2"},
    ],
    ids=str,
)
def test_our_jobs_read_back(options):
    (found,), (expected,) = (
        planes(job_bytes(PHOTO, scale="30%", **options)),
        rip.render(PHOTO, scale="30%", **options),
    )
    assert all(same_ink(found[ink], plane) for ink, plane in expected.items())


def _drawing(canvas, _):
    canvas.drawString(99, 600, "Another driver's page")
    canvas.circle(300, 400, 50, fill=1)


@pytest.mark.parametrize(
    ("device", "dpi"),
    [
        ("ljet4", 600),
        ("ljet3", 300),
        ("ljet2p", 300),
        ("laserjet", 300),
        ("deskjet", 300),
        ("djet500", 300),
        ("epson", "240x72"),
        ("eps9high", "240x216"),
        ("epson", 180),
        ("lq850", "360x360"),
        ("ap3250", 360),
    ],
)
def test_ghostscripts_jobs_read_as_its_own_bitmap(device, dpi):
    pdf = make_pdf(_drawing)
    (found,) = planes(ghostscript(pdf, device, dpi)[0].read_bytes())
    found, expected = trimmed(found["k"]), trimmed(load_plane(ghostscript(pdf, "pbmraw", dpi)[0]))
    assert found.shape == pytest.approx(expected.shape, abs=1)
    assert found.sum() == pytest.approx(expected.sum(), rel=0.5 if device == "lq850" else 0.01)


@pytest.mark.parametrize("flag", ["-packbits", "-delta", "-compress"])
def test_netpbms_jobs(flag):
    art = np.random.default_rng(2).random((50, 9)).repeat(3, 0).repeat(29, 1) < 0.5
    Image.fromarray(~art).save("art.pbm")
    (found,) = planes(run("pbmtolj", flag, "-resolution", 300, "art.pbm"))
    assert np.array_equal(trimmed(found["k"]), trimmed(art))


def test_ghostscripts_inkjet_colours():
    def red(canvas, _):
        canvas.setFillColorRGB(1, 0, 0)
        canvas.rect(144, 144, 144, 144, stroke=0, fill=1)

    (page,) = read_pages(ghostscript(make_pdf(red), "cdj550", 300)[0].read_bytes())
    inches = {ink: share * 8.5 * 11 for ink, share in page.coverage().items()}
    assert inches == pytest.approx({"k": 0, "c": 0, "m": 4, "y": 4}, abs=0.3)


def test_modes_1_and_5():
    rows = (
        b"\x1b*b1m2W\x01\xf0" + b"\x1b*b5m13W" + b"\0\0\1\x0f" + b"\5\0\2" + b"\4\0\1" + b"\5\0\1"
    )
    (found,) = planes(b"\x1bE\x1b*t300R\x1b*r1A" + rows + b"\x1b*rC\x0c")
    assert np.packbits(trimmed(found["k"]), axis=1).tolist() == [[0xF0, 0xF0]] + [[0x0F, 0]] * 3


def test_the_command_corrects_unequal_resolutions_and_reports(command):
    rip.print_job(numbered_pdf(2), "job.prn", profile="generic-escp9")
    out = command("preview", "job.prn", "-o", "page.png", "--dpi", 100)
    assert (
        "page 2: 8.5 x 11 in, 120x72 dpi, ink coverage K 0.3%, 5 head passes" in out
        and "2 pages" in out
    )
    assert Image.open("page-2.png").size == (850, 1100)
    assert ink_box(load_plane("page-2.png")) == pytest.approx((100, 100, 150, 150), abs=2)


def test_the_paper_look_shows_dot_gain(command):
    def middle(tone, *flags):
        rip.print_job(
            tint(128), "job.pcl", dpi=300, scale="pixel", halftone="blue-noise", tone=tone
        )
        command("preview", "job.pcl", "-o", "p.png", "--dpi", 50, *flags)
        return np.asarray(Image.open("p.png"))[260:290, 198:228].mean()

    assert middle("linear") == pytest.approx(128, abs=2)
    assert middle("linear", "--paper") < middle("auto", "--paper") - 10


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (b"\x1bE\x1b*c5P", "ESC*c5P"),
        (b"\x1bE\x1b*b7M", "ESC*b7M"),
        (b"\x1bE\x1b&l0OHello", "text"),
        (b"\x1b@\x1b&\0", "ESC '&'"),
        (b"\x1b@\x1b*\x27\x09\0a", "cut off"),
        (b"\x1bE\x1b*b9Wa", "cut off"),
        (b"%!PS\n", "PostScript"),
        (b"", "no commands that rip can preview"),
        (b"\x1b%-12345X@PJL ENTER LANGUAGE=ZJS\n", "no commands"),
        (b"\x1b@" + b"\f" * 20_000, "over 10000 pages"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(job, words, command):
    Path("job").write_bytes(job)
    assert words in command("preview", "job", status=1)


@pytest.fixture(scope="module")
def small_jobs():
    options = {"scale": "3%", "halftone": "bayer"}
    kinds = [
        ("generic-pcl5", 150),
        ("generic-pcl3-cmyk", 150),
        ("generic-escp9", "60x72"),
        ("generic-escp24", 180),
        ("generic-escp2", 180),
    ]
    return [job_bytes(PHOTO, profile=profile, dpi=dpi, **options) for profile, dpi in kinds]


@settings(max_examples=300)
@given(
    st.integers(0, 4),
    st.lists(
        st.tuples(
            st.integers(0, 260),
            st.binary(max_size=3) | st.sampled_from([b"99999", b"\xff\xff", b"-"]),
        ),
        max_size=4,
    ),
)
def test_damaged_jobs_are_safe(small_jobs, which, changes):
    job = bytearray(small_jobs[which])
    for place, new in changes:
        job[place : place + 1] = new
    tracemalloc.start()
    with contextlib.suppress(rip.RipError):
        for page in read_pages(bytes(job)):
            assert max(page.coverage().values(), default=0) <= 1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
