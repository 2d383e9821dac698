import io
import itertools
import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from testkit import missing, run
from testkit.pictures import GRAY, RGB, decoded, saved, tiff

import rip
from rip.sources.image import canvas

PIXELS = {
    "minisblack": np.asarray(GRAY)[..., None],
    "rgb": np.asarray(RGB),
    "separated": np.dstack([~np.asarray(RGB), np.asarray(GRAY) // 3]),
}
COVER = np.broadcast_to(np.linspace(0, 255, GRAY.width).astype(np.uint8), GRAY.size[::-1])[
    ..., None
]
STORAGE = [
    {},
    {"compression": "lzw", "predictor": True, "rowsperstrip": 7},
    {"compression": "zlib", "tile": (32, 48), "bigtiff": True},
]


@pytest.fixture(autouse=True)
def several_strips(monkeypatch):
    monkeypatch.setattr(canvas, "STRIP_PIXELS", 3000)


def stored(pixels, kind, planar=False, **options):
    top = 1 if np.dtype(kind).kind == "f" else np.iinfo(kind).max
    samples = (pixels / 255 * top + (top > 1) / 2).astype(kind)
    if samples.shape[2] == 1:
        return tiff(samples[..., 0], **options)
    layout = "separate" if planar else "contig"
    return tiff(np.moveaxis(samples, 2, 0) if planar else samples, planarconfig=layout, **options)


@pytest.mark.parametrize("photometric", PIXELS)
@pytest.mark.parametrize("kind", ["u1", "u2", "u4", "i2", "f2", "f4", "f8"])
def test_every_layout_gives_the_same_pixels(photometric, kind):
    for planar, order, storage in itertools.product((False, True), "<>", STORAGE):
        options = {"photometric": photometric, "byteorder": order, **storage}
        found = decoded(stored(PIXELS[photometric], kind, planar, **options))
        assert np.array_equal(found, PIXELS[photometric]), (planar, options)


@pytest.mark.parametrize("photometric", PIXELS)
@pytest.mark.parametrize("extra", ["assocalpha", "unassalpha", "unspecified"])
@pytest.mark.parametrize(("kind", "planar"), [("u1", False), ("u2", True), ("f4", False)])
def test_alpha_shows_the_paper_and_a_spare_channel_does_not(photometric, extra, kind, planar):
    pixels, share = PIXELS[photometric], COVER / 255
    samples = np.dstack([pixels * share if extra == "assocalpha" else pixels, COVER])
    data = stored(samples, kind, planar, photometric=photometric, extrasamples=[extra])
    paper = 0 if photometric == "separated" else 255
    expected = pixels if extra == "unspecified" else pixels * share + paper * (1 - share)
    assert np.abs(decoded(data) - expected).max() <= 1


@pytest.mark.parametrize(
    ("photometric", "expected"),
    [("minisblack", [200, 0, 0]), ("rgb", [200, 0, 0]), ("separated", [0, 255, 255, 55])],
)
def test_clear_takes_the_backdrop(photometric, expected):
    samples = np.dstack([PIXELS[photometric], COVER])
    data = stored(samples, "u1", photometric=photometric, extrasamples=["unassalpha"])
    assert decoded(data, backdrop=(200, 0, 0))[0, 0].tolist() == expected


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "CMYK", "YCbCr", "LAB"])
@pytest.mark.parametrize("compression", ["raw", "packbits", "tiff_lzw", "tiff_adobe_deflate"])
def test_files_from_libtiff(mode, compression):
    image = RGB.convert(mode)
    found = decoded(saved(image, "TIFF", compression=compression)).squeeze()
    expected = image.convert({"1": "L", "L": "L", "CMYK": "CMYK"}.get(mode, "RGB"))
    assert np.abs(found - np.asarray(expected, int)).max() <= (2 if mode == "YCbCr" else 0)


@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK", "YCbCr"])
def test_jpeg_within(mode):
    data = saved(RGB.convert(mode), "TIFF", compression="jpeg", quality=95)
    expected = RGB.convert("RGB" if mode == "YCbCr" else mode)
    assert np.abs(decoded(data).squeeze() - np.asarray(expected, int)).mean() < 3


@pytest.mark.parametrize("flags", [["-g3"], ["-g3", "-2d"], ["-g4", "-minisblack"]])
def test_fax_codes_from_netpbm(flags):
    GRAY.convert("1").save("in.pbm")
    run("pamtotiff", *flags, "-output", "fax.tif", "in.pbm")
    assert np.array_equal(decoded("fax.tif")[..., 0] > 0, Image.open("in.pbm"))


@pytest.mark.parametrize("bits", [2, 4, 12])
def test_odd_depths(bits):
    samples = np.arange(1 << bits, dtype="u2" if bits > 8 else "u1").reshape(2, -1)
    try:
        data = tiff(samples, bitspersample=bits, photometric="miniswhite")
    except NotImplementedError:
        missing("an imagecodecs that writes such samples")
    assert np.array_equal(decoded(data)[..., 0], 255 - np.rint(samples * (255 / samples.max())))


def test_floats_may_count_to_255_or_overshoot_1():
    ramp = np.array([[0, 0.2, 1]], "f4")
    for samples in (ramp * 255, ramp * 65535, ramp + np.array([-1, 0, 4], "f4")):
        assert decoded(tiff(samples)).ravel().tolist() == [0, 51, 255]


def pages(count, **options):
    images = [Image.new("1", (8 * n, 8)) for n in range(1, count + 1)]
    return saved(images[0], "TIFF", save_all=True, append_images=images[1:], **options)


@pytest.mark.parametrize("compression", ["group4", "tiff_lzw"])
def test_each_directory_is_read_a_bounded_number_of_times(compression, monkeypatch):
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

    data, reads = pages(40, compression=compression), []

    def counted(real):
        return lambda *arguments, **options: reads.append(1) or real(*arguments, **options)

    for kind, method in ((tifffile.TiffPage, "__init__"), (ImageFileDirectory_v2, "load")):
        monkeypatch.setattr(kind, method, counted(getattr(kind, method)))
    widths = [side["k"].shape[1] for side in rip.render(data, scale="pixel")]
    assert widths == list(range(8, 328, 8)) and 40 <= len(reads) <= 5 * 40


def test_a_file_cut_between_pages_prints_only_when_asked(command):
    data = pages(3, compression="group4")
    Path("cut.tif").write_bytes(data[: tifffile.TiffFile(io.BytesIO(data)).pages[2].offset + 5])
    assert "--pages 1-2" in command("print", "cut.tif", "-o", "out.pdf", status=1)
    assert len(rip.render("cut.tif", pages="1-2")) == 2


def test_a_chain_of_pages_that_loops_ends():
    data = bytearray(pages(2))
    file = tifffile.TiffFile(io.BytesIO(data))
    struct.pack_into("<I", data, file.pages.next_page_offset, file.pages[0].offset)
    assert len(rip.render(data)) == 2


@pytest.mark.parametrize("compression", [None, "lzw", "jpeg", "packbits"])
def test_missing_pixels_are_refused(compression):
    data = tiff(PIXELS["rgb"], compression=compression)
    with pytest.raises(rip.RipError, match="damaged or cut off"):
        decoded(data[: len(data) * 2 // 3])


def test_a_strip_whose_length_is_wrong():
    def with_last_length(change):
        data = bytearray(tiff(PIXELS["rgb"], compression="lzw", rowsperstrip=10_000))
        tag = tifffile.TiffFile(io.BytesIO(data)).pages[0].tags["StripByteCounts"]
        struct.pack_into("<I", data, tag.valueoffset, change(tag.value[0]))
        return bytes(data)

    assert np.array_equal(
        decoded(with_last_length(lambda n: n + 99)), decoded(with_last_length(int))
    )
    with pytest.raises(rip.RipError, match="damaged or cut off"):
        decoded(with_last_length(lambda n: n // 2 + 1))


def test_inks_that_are_not_cmyk_are_refused():
    data = tiff(PIXELS["separated"], photometric="separated", extratags=[(332, "H", 1, 2, True)])
    with pytest.raises(rip.RipError, match="inks other than CMYK"):
        decoded(data)


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "zstd", "packbits", "jpeg"])
def test_the_last_strip_may_be_filled_out(compression):
    data = tiff(np.asarray(GRAY), compression=compression, rowsperstrip=45)
    file = io.BytesIO(data)
    tifffile.TiffFile(file).pages[0].tags["ImageLength"].overwrite(60)
    assert np.array_equal(decoded(file.getvalue()), decoded(data)[:60])


def test_an_orientation_may_be_one_byte():
    data = tiff(np.asarray(RGB), extratags=[(274, "B", 1, 8, True)])
    assert np.array_equal(decoded(data), np.rot90(RGB))
