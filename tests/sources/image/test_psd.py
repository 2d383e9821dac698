import io
import struct

import numpy as np
import pytest
from PIL import Image
from testkit import black
from testkit.pictures import RGB, decoded

import rip
from rip.sources.image import canvas


def psd(planes, mode=3, packed=False, layers=0, depth=8, resources=(), large=False, palette=b""):
    samples = np.asarray(planes).astype({16: ">u2", 32: ">f4"}.get(depth, "u1"))
    channels, height, width = samples.shape
    width *= 8 if depth == 1 else 1
    head = b"8BPS" + struct.pack(">H6xHIIHH", 1 + large, channels, height, width, depth, mode)
    tags = b"".join(
        b"8BIM" + struct.pack(">H2xI", code, len(data)) + data + bytes(len(data) % 2)
        for code, data in dict(resources).items()
    )
    head += b"".join(struct.pack(">I", len(part)) + part for part in (palette, tags))
    wide = 8 if large else 4
    info = (2).to_bytes(wide) + struct.pack(">h", layers) if layers else b""
    head += len(info).to_bytes(wide) + info
    rows = [row.tobytes() for plane in samples for row in plane]
    rows = [bytes([len(row) - 1] * packed) + row for row in rows]
    lengths = b"".join(len(row).to_bytes(wide // 2) for row in rows) * packed
    return head + struct.pack(">H", packed) + lengths + b"".join(rows)


@pytest.mark.parametrize("packed", [False, True])
def test_a_photo_is_read_as_pillow_reads_it(packed, monkeypatch):
    monkeypatch.setattr(canvas, "STRIP_PIXELS", 1000)
    data = psd(np.moveaxis(np.asarray(RGB), 2, 0), packed=packed)
    assert np.array_equal(decoded(data), Image.open(io.BytesIO(data)))
    with pytest.raises(rip.RipError, match="cut off"):
        decoded(data[:-1])


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(("depth", "levels"), [(16, [0, 48316, 65535]), (32, [0, 0.503, 3])])
def test_deep_and_large_files(depth, levels, large):
    data = psd([[levels]], mode=1, depth=depth, large=large, packed=True, layers=1)
    assert decoded(data).ravel().tolist() == [0, 188, 255]


def test_indexed_and_lab_colours():
    palette = bytes([9, 1] * 128 + [9, 2] * 128 + [9, 3] * 128)
    data = psd([[[1, 0]]], mode=2, palette=palette, resources={1047: b"\0\0"})
    assert decoded(data).tolist() == [[[1, 2, 3], [255, 255, 255]]]
    red = decoded(psd([[[138]], [[209]], [[198]]], mode=9))  # L 54, a 81, b 70
    assert red.ravel().tolist() == pytest.approx([255, 0, 0], abs=6)


def test_it_prints_at_its_stated_size():
    resolution = struct.pack(">IHH", 50 << 16, 1, 1) * 2
    data = psd(np.zeros((1, 50, 100)), mode=1, resources={1005: resolution})
    assert black(data, dpi=100, scale="actual", media="letter").sum() == 100 * 200


def test_spot_channels_are_not_lost_in_silence(caplog):
    for kind, said in ((0, False), (2, True)):
        decoded(psd([[[0]]] * 2, mode=1, resources={1077: bytes(16) + bytes([kind])}))
        assert ("spot channels" in caplog.text) == said


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(("mode", "colors"), [(1, 1), (3, 3), (4, 4)])
@pytest.mark.parametrize("spares", [0, 1, 2])
def test_a_psds_spare_channels_are_ignored(mode, colors, spares, packed):
    planes = np.arange((colors + spares) * 6).reshape(-1, 2, 3)
    expected = np.moveaxis(planes[:colors], 0, 2)
    found = decoded(psd(planes.tolist(), mode, packed))
    assert np.array_equal(found, 255 - expected if mode == 4 else expected)


def test_a_psds_transparency_is_already_on_white():
    data = psd([[[255, 127, 0]]] * 3 + [[[0, 128, 255]]], layers=-1)
    assert decoded(data)[0, :, 0].tolist() == [255, 127, 0]
    assert decoded(data, backdrop=(0, 0, 0))[0, :, 0].tolist() == [0, 0, 0]


def test_a_set_bit_of_a_psd_is_black():
    assert decoded(psd([[[0xF0]]], mode=0, depth=1)).ravel().tolist() == [0] * 4 + [255] * 4


def test_a_psd_without_its_merged_picture_is_refused():
    with pytest.raises(rip.RipError, match="Maximize Compatibility"):
        decoded(psd([[[255]]] * 3, resources={1057: b"\0\0\0\1\0"}))
