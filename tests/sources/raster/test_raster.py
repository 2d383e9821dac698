import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from testkit import RIP, black, ghostscript, ink_box, make_pdf, numbered_pdf, page_number, pcl, run

import rip

SYNC = {
    (1, ">"): b"RaSt",
    (1, "<"): b"tSaR",
    (2, ">"): b"RaS2",
    (2, "<"): b"2SaR",
    (3, ">"): b"RaS3",
    (3, "<"): b"3SaR",
}
GRAY = np.random.default_rng(9).integers(0, 256, (5, 7), np.uint8).repeat(2, 0).repeat(3, 1)


def header(order=">", version=2, **changes):
    fields = {276: 100, 280: 100, 372: 21, 376: 10, 384: 8, 388: 8, 392: 21, 400: 18}
    fields |= {int(name[1:]): value for name, value in changes.items()}
    data = bytearray(420 if version == 1 else 1796)
    for offset, value in fields.items():
        struct.pack_into(order + "I", data, offset, value)
    return bytes(data)


def stream(version=2, order=">", depth=8):
    lines = GRAY if depth == 8 else (GRAY.astype(np.uint16) * 256 + 77).astype(order + "u2")
    if version == 2:  # each line twice, as runs of three
        body = b"".join(
            b"\1" + b"".join(b"\2" + p.astype(lines.dtype).tobytes() for p in line[::3, None])
            for line in lines[::2]
        )
    else:
        body = lines.tobytes()
    return (
        SYNC[version, order]
        + header(order, version, _384=depth, _388=depth, _392=21 * depth // 8)
        + body
    )


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize(("version", "order"), SYNC)
def test_every_version_and_byte_order(version, order, depth):
    assert np.array_equal(rip.dither(stream(version, order, depth), levels=256), GRAY)


def test_literals_and_the_code_for_a_white_rest():
    data = b"RaS2" + header(_372=4, _376=1, _392=4) + b"\0\xff\x01\x02\x80"
    assert rip.dither(data, levels=256).tolist() == [[1, 2, 255, 255]]


def _patches(canvas, _):
    canvas.rect(72, 684, 72, 36, stroke=0, fill=1)
    canvas.setFillColorRGB(1, 0, 0)
    canvas.rect(288, 288, 72, 72, stroke=0, fill=1)


@pytest.mark.parametrize(
    ("device", "space", "bits", "order"),
    [("cups", space, bits, 0) for space in (0, 1, 3, 6) for bits in (1, 8, 16)]
    + [
        ("cups", 6, 1, 1),
        ("cups", 6, 8, 2),
        ("cups", 1, 8, 1),
        ("cups", 8, 8, 0),
        ("cups", 4, 8, 0),
        ("cups", 3, 2, 0),
        ("cups", 6, 4, 0),
    ]
    + [
        ("pwgraster", 18, 8, 0),
        ("pwgraster", 19, 8, 0),
        ("pwgraster", 3, 1, 0),
        ("appleraster", 18, 8, 0),
        ("appleraster", 19, 8, 0),
    ],
)
def test_what_ghostscript_writes(device, space, bits, order):
    flags = f"-dcupsColorSpace={space}", f"-dcupsBitsPerColor={bits}", f"-dcupsColorOrder={order}"
    (file,) = ghostscript(make_pdf(_patches), device, 100, *flags, output="gs-raster")
    planes = rip.render(file, profile="generic-pcl5c", dpi=150)[0]
    inked = np.any(list(planes.values()), axis=0)
    assert ink_box(inked[:400]) == pytest.approx((150, 150, 300, 225), abs=2)
    red = {ink: plane[920:1030, 620:730].mean() for ink, plane in planes.items()}
    if space in (0, 3, 18):
        assert 0.2 < red["k"] < 0.95 and red["m"] == 0
    else:
        assert red["m"] > 0.6 and red["y"] > 0.6 and red["c"] + red["k"] < 0.1


@pytest.mark.parametrize("kind", ["application/vnd.cups-raster", "image/pwg-raster", "image/urf"])
def test_what_the_cups_filters_write_is_placed_by_its_header(kind, command):
    Path("laser.ppd").write_text(
        command("cups", "ppd", "--profile", "hp-laserjet-3", "--filter", "/bin/cat")
    )
    run("cupsfilter", "--list-filters", "-m", "application/pdf", numbered_pdf(2))
    environment = {
        "PPD": str(Path("laser.ppd").absolute()),
        "FINAL_CONTENT_TYPE": kind,
        "PATH": os.environ["PATH"],
    }
    raster = run(
        "/usr/lib/cups/filter/gstoraster",
        1,
        "user",
        "title",
        1,
        "",
        "numbered.pdf",
        env=environment,
    )
    sides = [side["k"] for side in rip.render(raster, profile="generic-pcl5", dpi=300)]
    assert [page_number(side, 300) for side in sides] == [1, 2]
    assert ink_box(sides[0])[:2] == pytest.approx((300, 300), abs=1)


def test_a_landscape_raster_is_turned():
    wide = make_pdf(lambda canvas, _: canvas.rect(72, 504, 72, 36, stroke=0, fill=1), [(792, 612)])
    (file,) = ghostscript(wide, "pwgraster", 150, output="gs-raster")
    assert ink_box(black(file, profile="generic-pcl5", dpi=150)) == pytest.approx(
        (150, 1350, 225, 1500), abs=1
    )


def test_page_one_is_out_before_page_two_arrives():
    (file,) = ghostscript(numbered_pdf(1), "pwgraster", 150, output="gs-raster")
    page = file.read_bytes()
    with subprocess.Popen(
        [*RIP, "print", "-", "-o", "-", "--dpi", "150"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
    ) as job:
        job.stdin.write(page)
        out = b""
        while not out.endswith(b"\x1b*rC\x0c"):
            out += job.stdout.read(65536) or pytest.fail("the job ended")
        out += job.communicate(page[4:])[0]
    assert [page_number(side.planes["k"], 150) for side in pcl.read(out)] == [1, 1]


def test_a_piped_stream_can_be_reversed_and_copied():
    (file,) = ghostscript(numbered_pdf(3), "cups", 75, output="gs-raster")
    options = ["--dpi", "150", "--reverse", "--copies", "2"]
    out = subprocess.run(
        [*RIP, "print", "-", "-o", "-", *options],
        input=file.read_bytes(),
        capture_output=True,
        check=True,
    ).stdout
    assert [page_number(side.planes["k"], 150) for side in pcl.read(out)] == [3, 2, 1] * 2


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (stream()[:-1], "cut off in page 1"),
        (stream(3) + b"Pwg", "cut off in page 2"),
        (b"RaS2", "no pages"),
        (b"RaS2" + header(_392=20), "do not hold 21 pixels"),
        (b"RaS2" + header(_388=24), "bits to a pixel"),
        (b"RaS2" + header(_400=16), "colour space 16"),
        (b"RaS2" + header(_276=0), "dpi"),
        (b"RaS2" + header(_376=2**31), "past the limit"),
        (b"RaS2" + header() + b"\0\x7f\0", "passes the end"),
        (b"RaS2" + header(_372=900, _392=900, _352=72, _356=72), "larger than"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_streams_give_one_clear_error(data, words, command):
    Path("bad.ras").write_bytes(data)
    assert words in command("print", "bad.ras", "--dpi", 150, status=1)
    assert not Path("bad.pcl").exists()


@given(
    st.lists(
        st.tuples(st.integers(270, 410) | st.integers(1800, 1870), st.integers(0, 255)),
        min_size=1,
        max_size=3,
    )
)
def test_damaged_streams_print_or_fail_cleanly(changes):
    data = bytearray(stream())
    for place, value in changes:
        data[place] = value
    try:
        assert black(bytes(data), media="1x1in", dpi=50).shape == (50, 50)
    except rip.RipError as error:
        assert "; " in str(error)
