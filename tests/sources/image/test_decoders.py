"""JPEG, PNG and TGA in their own ways; large pictures; and running out of memory."""

import io
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps
from testkit import black, run
from testkit.pictures import GRAY, RGB, decoded, saved, tiff

import rip
from rip.options.remedies import explain
from rip.sources.image import canvas, picture, png

JPEGS = [{}, {"progressive": True}, {"restart_marker_rows": 1}, {"optimize": True, "quality": 98}]


@pytest.mark.parametrize("options", JPEGS, ids=str)
@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
def test_a_jpeg_may_lack_its_end_marker_but_no_pixels(mode, options):
    data = saved(RGB.convert(mode), "JPEG", **options)
    for cut in (1, 2):
        assert np.array_equal(decoded(data[:-cut]), decoded(data))
    for end in (-40, len(data) * 9 // 10, len(data) // 2, data.rindex(b"\xff\xda")):
        with pytest.raises(rip.RipError, match=r"damaged"):
            decoded(data[:end])


@pytest.mark.parametrize(("dots", "width"), [(480, 480), (241, 480), (240, 240), (60, 60), (7, 60)])
def test_a_jpeg_is_decoded_no_larger_than_its_place_needs(dots, width):
    image = RGB.resize((480, 480))
    found = decoded(saved(image, "JPEG", quality=95), (dots, dots))
    assert found.shape == (width, width, 3)
    assert np.abs(found - np.asarray(image.reduce(480 // width), int)).mean() < 3


@pytest.fixture
def png_in_strips(monkeypatch):
    monkeypatch.setattr(png, "LEAST_PIXELS", 1)
    monkeypatch.setattr(png, "_READ_BYTES", 500)
    monkeypatch.setattr(png, "_AHEAD_STRIPS", 2)
    monkeypatch.setattr(canvas, "STRIP_PIXELS", 1000)


@pytest.mark.parametrize("row_filter", ["-nofilter", "-sub", "-up", "-avg", "-paeth"])
def test_png_filters_from_libpng(row_filter, png_in_strips):
    for image in (RGB, GRAY):
        image.save("in.pnm", "PPM")
        data = run("pnmtopng", "-force", row_filter, "-comp_buffer_size=300", "in.pnm")
        assert np.array_equal(decoded(data).squeeze(), image)


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("1", {}),
        ("L", {"transparency": GRAY.getpixel((0, 0))}),
        ("LA", {}),
        ("I;16", {}),
        ("P", {"transparency": bytes(range(200))}),
        ("P", {"bits": 4}),
        ("RGB", {}),
        ("RGBA", {}),
    ],
)
def test_a_png_in_strips_is_the_same_as_whole(mode, options, request):
    image = RGB.quantize(16) if mode == "P" else (GRAY if mode == "I;16" else RGB).convert(mode)
    if "A" in mode:
        image.putalpha(ImageOps.mirror(GRAY))
    data = saved(image, "PNG", **options)
    whole, dots = decoded(data), black(data)
    request.getfixturevalue("png_in_strips")
    assert np.array_equal(decoded(data), whole) and np.array_equal(black(data), dots)


@given(st.data())
def test_damage_to_a_png_in_strips_is_noticed(png_in_strips, data):
    file = bytearray(saved(RGB, "PNG"))
    place = data.draw(st.integers(200, len(file) - 40))
    file[place] ^= 0x55
    with pytest.raises(rip.RipError, match="damaged or cut off"):
        decoded(file if data.draw(st.booleans()) else file[:place])


def test_a_tgas_padding_is_not_transparency():
    padded = RGB.copy()
    padded.putalpha(0)
    assert np.array_equal(decoded(saved(padded, "TGA")), RGB)


@pytest.mark.parametrize("mode", ["LA", "RGBA", "P", "I;16"])
def test_clear_takes_the_backdrop(mode):
    key = {} if "A" in mode else {"transparency": 0}
    data = saved(Image.new(mode, (2, 2)), "PNG", **key)
    assert decoded(data, backdrop=(10, 20, 30))[0, 0].tolist() == [10, 20, 30]
    assert decoded(data, backdrop=(0, 0, 0)).max() == 0


@pytest.fixture
def small_budget(monkeypatch, png_in_strips):
    monkeypatch.setattr(canvas, "MAX_HELD_BYTES", 5000)
    monkeypatch.setattr(picture, "_PIXELS_BETWEEN_EVICTIONS", 2000)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF"])
def test_a_picture_past_the_budget_is_the_same_from_its_file(kind, orientation, small_budget):
    exif = Image.Exif()
    exif[274] = orientation
    data = saved(RGB, kind, exif=exif)
    upright = np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(data))))
    assert np.array_equal(decoded(data), upright)
    assert np.array_equal(decoded(data, turned=True), np.rot90(upright))


@pytest.mark.parametrize("image", [RGB, GRAY.convert("1"), RGB.quantize(4), RGB.convert("RGBA")])
def test_the_budget_changes_no_dot_of_an_enlargement(image, request):
    data = saved(image, "TGA")
    usual = black(data, media="1x1in")
    request.getfixturevalue("small_budget")
    assert canvas.spilled("L", image.size).evict
    assert np.array_equal(black(data, media="1x1in"), usual)


@pytest.mark.parametrize("data", [saved(RGB, "PNG"), tiff(np.asarray(RGB))], ids=["PNG", "TIFF"])
def test_a_picture_past_the_budget_is_reduced_to_what_its_place_needs(data, small_budget):
    assert np.array_equal(decoded(data, (53, 40)), RGB.reduce(3))


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on address space")
@pytest.mark.parametrize("spare_megabytes", [130, 230])
def test_running_out_of_memory_says_so(spare_megabytes):
    """One limit is met before the pixels are held, and the other only if numpy comes after."""
    chunks = [
        b"IHDR" + struct.pack(">2I5B", 7000, 7000, 8, 2, 0, 0, 1),
        b"IDAT" + zlib.compress(bytes(1 << 20)),
    ]
    body = b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )
    Path("large.png").write_bytes(b"\x89PNG\r\n\x1a\n" + body)
    code = (
        "import resource, rip.cli, rip.cli.print\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        f"resource.setrlimit(resource.RLIMIT_AS, (used + ({spare_megabytes} << 20),) * 2)\n"
        "rip.cli.run()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "print", "large.png"], capture_output=True, text=True
    )
    assert done.returncode == 1 and done.stderr.splitlines()[-1].startswith("rip: out of memory; ")


def test_libraries_have_many_ways_to_say_that():
    wrapped = ImportError("numpy is not installed rightly")
    wrapped.__context__ = ImportError("libopenblas.so: failed to map segment from shared object")
    for error in (wrapped, OSError(12, "no"), RuntimeError("can't start new thread")):
        assert explain(error).startswith("out of memory; ")
