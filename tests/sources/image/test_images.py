import io
import struct
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps
from testkit import black, ink_box, run
from testkit.pictures import GRAY, RGB, levels, saved, tiff

import rip

DEEP = np.asarray(GRAY).astype(np.uint16) * 257


def png(width, depth, color_type, rows, **chunks):
    parts = {"IHDR": struct.pack(">2I2B3x", width, len(rows), depth, color_type), **chunks}
    parts |= {"IDAT": zlib.compress(b"".join(b"\0" + row for row in rows)), "IEND": b""}
    bodies = (name.encode() + data for name, data in parts.items())
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(b) - 4) + b + struct.pack(">I", zlib.crc32(b)) for b in bodies
    )


@pytest.mark.parametrize(
    "source",
    [
        saved(GRAY, "PNG"),
        saved(RGB, "PNG"),
        saved(GRAY.convert("P"), "PNG"),
        saved(GRAY.convert("LA"), "PNG"),
        saved(RGB.convert("RGBA"), "PNG"),
        saved(Image.fromarray(DEEP), "PNG"),
        saved(GRAY, "GIF"),
        saved(RGB, "BMP"),
        saved(RGB, "PPM"),
        saved(Image.fromarray(DEEP), "PPM"),
        saved(RGB, "WEBP", lossless=True),
        saved(RGB, "TGA"),
        saved(RGB, "PCX"),
        saved(RGB, "JPEG2000"),
        saved(RGB, "TIFF", compression="tiff_lzw"),
        tiff(DEEP),
        tiff(DEEP, byteorder=">"),
        tiff(~DEEP, photometric="miniswhite"),
        tiff((DEEP / 65535).astype("f4")),
        tiff(~np.asarray(GRAY), photometric="miniswhite"),
        tiff(np.asarray(RGB).astype("u2") * 257, photometric="rgb"),
        tiff(np.moveaxis(np.asarray(RGB), 2, 0), photometric="rgb", planarconfig="separate"),
        RGB,
        np.asarray(RGB),
        DEEP,
        DEEP / 65535,
        io.BytesIO(saved(RGB, "PNG")),
    ],
    ids=lambda source: type(source).__name__,
)
def test_one_picture_prints_the_same_however_it_was_saved(source):
    assert np.array_equal(black(source, media="1x1in"), black(GRAY, media="1x1in"))


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize("orientation", range(9))
def test_exif_orientation(kind, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    data = (
        saved(GRAY, kind, exif=exif, quality=98) if kind != "TIFF" else saved(GRAY, kind, exif=exif)
    )
    expected = np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(data))).convert("L"), int)
    assert expected.shape == ((121, 90) if orientation > 4 else (90, 121))
    assert np.abs(rip.dither(data, levels=256, gray=True) - expected).max() <= 1
    assert black(data, scale="pixel").shape == expected.shape


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (png(2, 8, 4, [bytes([0, 0, 0, 128])]), [255, 127]),
        (png(2, 8, 3, [b"\0\1"], PLTE=bytes(3) + b"ddd", tRNS=b"\0"), [255, 100]),
        (png(2, 8, 0, [b"\x07\x09"], tRNS=b"\0\x07"), [255, 9]),
        (png(2, 4, 0, [b"\x35"], tRNS=b"\0\x03"), [255, 85]),
        (png(2, 2, 0, [b"\x60"], tRNS=b"\0\x01"), [255, 170]),
        (png(2, 1, 0, [b"\x40"], tRNS=b"\0\0"), [255, 255]),
        (png(2, 16, 0, [b"\x10\x01\x10\x02"], tRNS=b"\x10\x01"), [255, 16]),
        (png(2, 16, 2, [b"\x10\x01" * 3 + b"\x20\x00" * 3], tRNS=b"\x10\x01" * 3), [255, 32]),
    ],
    ids=lambda _: "",
)
def test_clear_is_paper(source, expected):
    assert rip.dither(source, levels=256, gray=True).tolist() == [expected]


def test_png_orientation_that_follows_the_pixels():
    exif = Image.Exif()
    exif[274] = 6
    data = saved(GRAY, "PNG", exif=exif)
    start, end = data.index(b"eXIf") - 4, data.index(b"IDAT") - 4
    moved = data[:start] + data[end:-12] + data[start:end] + data[-12:]
    assert np.array_equal(levels(moved), np.rot90(GRAY, -1))


def test_progressive_jpeg_equals_baseline():
    assert np.array_equal(black(saved(RGB, "JPEG", progressive=True)), black(saved(RGB, "JPEG")))


def test_each_ink_stays_on_its_plate():
    picture = Image.new("CMYK", (300, 300), (204, 0, 51, 102))
    Path("inks.tif").write_bytes(saved(picture, "TIFF"))
    # Adobe's YCCK: the same JPEG data, with C, M and Y turned into luma and chroma.
    luma = Image.new("RGB", (1, 1), (204, 0, 51)).convert("YCbCr").getpixel((0, 0))
    ycck = bytearray(
        saved(Image.new("CMYK", (300, 300), (*(255 - n for n in luma), 102)), "JPEG", quality=98)
    )
    ycck[ycck.index(b"Adobe") + 11] = 2
    for source in ("inks.tif", saved(picture, "JPEG", quality=98), bytes(ycck)):
        found = [plane.mean() for plane in rip.render(source, color="cmyk")[0].values()]
        assert found == pytest.approx([0.8, 0, 0.2, 0.4], abs=0.012)


def exif_with(**tags):
    exif = Image.Exif()
    exif.update(
        {{"x": 282, "y": 283, "unit": 296, "make": 271}[name]: v for name, v in tags.items()}
    )
    return exif


@pytest.mark.parametrize(
    ("kind", "options", "dots"),
    [
        ("PNG", {"dpi": (300, 150)}, (200, 400)),
        ("JPEG", {"dpi": (200, 200)}, (300, 300)),
        ("JPEG", {"exif": exif_with(x=200, y=100, unit=2)}, (300, 600)),
        ("JPEG", {"exif": exif_with(make="Camera")}, (100, 100)),
        ("TIFF", {"resolution": 100, "resolution_unit": 3}, (236, 236)),
        ("TIFF", {}, (100, 100)),
        ("PNG", {"dpi": (0, 0)}, (100, 100)),
    ],
)
def test_true_size(kind, options, dots):
    assert black(saved(Image.new("L", (100, 100)), kind, **options)).shape[::-1] == dots


def test_a_fax_has_pages_and_unequal_resolutions():
    pages = [Image.new("1", (204 * n, 98)) for n in (1, 2)]
    fax = saved(
        pages[0],
        "TIFF",
        compression="group3",
        dpi=(204, 98),
        save_all=True,
        append_images=pages[1:],
    )
    boxes = [ink_box(side["k"]) for side in rip.render(fax, profile="generic-pcl5", dpi=300)]
    assert [(right - left, bottom - top) for left, top, right, bottom in boxes] == [
        (300, 300),
        (600, 300),
    ]


def test_only_real_pages_count():
    frames = {"save_all": True, "append_images": [ImageOps.invert(GRAY)]}
    assert len(rip.render(saved(GRAY, "GIF", **frames))) == 1
    with tifffile.TiffWriter("thumb.tif") as file:
        file.write(np.asarray(GRAY))
        file.write(np.asarray(GRAY)[::4, ::4], subfiletype=1)
    assert len(rip.render("thumb.tif")) == 1


def test_content_decides_and_not_the_name():
    Path("scan.pdf").write_bytes(saved(GRAY, "PNG"))
    assert np.array_equal(black("scan.pdf"), black(GRAY))


@pytest.mark.skipif(sys.version_info >= (3, 15), reason="pi-heif has no wheel for this Python")
def test_heic():
    GRAY.resize((128, 96)).save("in.png")
    run("heif-enc", "-q", 95, "-o", "photo.heic", "in.png")
    assert (
        np.abs(
            rip.dither("photo.heic", levels=256, gray=True) - levels("in.png").astype(int)
        ).mean()
        < 3
    )


def test_the_callers_image_is_left_alone():
    image = RGB.convert("RGBA")
    before = (image.tobytes(), dict(image.info))
    black(image, orientation="landscape")
    assert (image.tobytes(), image.info) == before


def test_a_damaged_tiff_makes_no_noise_of_its_own(capfd):
    data = bytearray(saved(RGB, "TIFF", compression="tiff_lzw"))
    data[300:700] = b"\xff" * 400
    with pytest.raises(rip.RipError, match="damaged"):
        black(bytes(data))
    assert capfd.readouterr().err == ""


def test_a_huge_picture_is_refused_from_its_header():
    Path("huge.png").write_bytes(png(100_000, 8, 2, [b""] * 100_000))
    with pytest.raises(rip.RipError, match="past the limit"):
        black("huge.png")


@given(st.sampled_from(["PNG", "JPEG", "TIFF", "GIF", "BMP"]), st.data())
@pytest.mark.filterwarnings("ignore")
def test_damaged_pictures_print_or_fail_cleanly(kind, data):
    file = bytearray(saved(RGB.resize((24, 16)), kind))
    file[data.draw(st.integers(0, 180))] = data.draw(st.integers(0, 255))
    try:
        assert black(
            bytes(file[: data.draw(st.integers(9, 2 * len(file)))]), media="1x1in", dpi=50
        ).shape == (50, 50)
    except rip.RipError as error:
        assert "; " in str(error)
