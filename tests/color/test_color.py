import io
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageCms
from skimage.color import deltaE_cie76, rgb2lab
from testkit import PHOTO, make_pdf, system_file

import rip
from rip import color
from rip.model.pages import Box
from rip.pipeline.job_setup import make_job
from rip.sources.image.picture import Picture

CHANNEL = st.integers(0, 255)


def separate(picture, **options):
    """Ink amounts, as (rows, columns, inks)."""
    picture = picture if isinstance(picture, Image.Image) else Image.fromarray(np.uint8([picture]))
    job, raster = make_job({"device": "file", "color": "cmyk", **options}), Picture(picture)
    out = np.zeros((len(job.inks), picture.height, picture.width), np.uint8)
    color.separators(job.color, job.inks)(raster)(raster.read(Box(0, 0, *picture.size)), out, 0, 0)
    return out.transpose(1, 2, 0).copy()


@pytest.fixture
def press():
    return str(system_file("color/icc/ghostscript/default_cmyk.icc"))


def through(press, cmyk):
    picture = Image.frombytes("CMYK", cmyk.shape[1::-1], cmyk.tobytes())
    flags = ImageCms.Flags.BLACKPOINTCOMPENSATION
    return rgb2lab(
        np.asarray(
            ImageCms.profileToProfile(
                picture, press, ImageCms.createProfile("sRGB"), 1, "RGB", flags=flags
            )
        )
    )


def test_grays_are_black_alone_at_their_own_strength():
    ramp = np.arange(256)
    assert np.array_equal(
        separate(np.stack([ramp] * 3, 1))[0], np.stack([0 * ramp] * 3 + [255 - ramp], 1)
    )


def test_an_enlarged_gray_picture_uses_no_colour():
    planes = rip.render(Image.open(PHOTO).convert("L"), color="cmyk", media="2x2in")[0]
    assert [plane.any() for plane in planes.values()] == [False, False, False, True]


def test_the_primaries_take_their_own_inks():
    found = separate([(0, 255, 255), (255, 0, 255), (255, 255, 0), (255, 0, 0)])[0]
    assert found.tolist() == [[255, 0, 0, 0], [0, 255, 0, 0], [0, 0, 255, 0], [0, 255, 255, 0]]


def test_black_generation_and_under_colour_removal():
    gray_and_black = [(100, 100, 100), (0, 0, 0)]
    none = separate(gray_and_black, black_generation=0)[0]
    assert none[0, 3] == 0 and none[0, 0] > none[0, 1] > 100
    rich = separate(gray_and_black, under_color_removal=0)[0]
    assert rich[0, 3] == 155 and rich[0, :3].min() > 100
    assert none[1].tolist() == rich[1].tolist() == [0, 0, 0, 255]
    assert separate([(160, 160, 160)], black_start=50)[0, 0, 3] == 0


@given(st.lists(st.tuples(CHANNEL, CHANNEL, CHANNEL), min_size=1), st.sampled_from([120, 200, 260]))
def test_the_ink_limit_holds(colors, limit):
    assert (
        separate(colors, ink_limit=limit, under_color_removal=0).sum(axis=2).max()
        <= limit * 2.55 + 2
    )


def test_cmyk_passes_through_unless_a_limit_is_set():
    picture = Image.new("CMYK", (1, 1), (255, 240, 230, 200))
    assert separate(picture).tolist() == [[[255, 240, 230, 200]]]
    limited = separate(picture, ink_limit=200)[0, 0]
    assert limited[3] == 200 and 505 <= limited.sum() <= 510


def test_gray_is_pillows_luma():
    picture = Image.open(PHOTO).convert("RGB")
    assert np.array_equal(255 - separate(picture, color="gray")[..., 0], picture.convert("L"))


def test_the_built_in_separation_looks_right_on_a_press(press):
    grays = through(press, separate([(n, n, n) for n in range(0, 256, 15)]))[0]
    assert np.hypot(grays[:, 1], grays[:, 2]).max() < 3.5
    skins = np.uint8([(241, 194, 167), (224, 172, 140), (161, 110, 75), (96, 62, 44)])
    assert deltaE_cie76(through(press, separate(skins))[0], rgb2lab(skins)).max() < 12
    _, a, b = through(press, separate([(0, 0, 255)]))[0, 0]
    assert 260 < np.degrees(np.arctan2(b, a)) % 360 < 285  # full cyan and magenta give 297


@pytest.mark.parametrize(
    ("intent", "number", "compensate"),
    [("perceptual", 0, True), ("relative", 1, True), ("relative", 1, False)],
)
def test_the_baked_table_matches_littlecms(press, intent, number, compensate):
    picture = Image.fromarray(np.random.default_rng(6).integers(0, 256, (90, 90, 3), np.uint8))
    flags = ImageCms.Flags.BLACKPOINTCOMPENSATION * compensate
    direct = ImageCms.profileToProfile(
        picture, ImageCms.createProfile("sRGB"), press, number, "CMYK", flags=flags
    )
    baked = separate(picture, icc=press, intent=intent, black_point_compensation=compensate)
    assert deltaE_cie76(through(press, baked), through(press, np.asarray(direct))).mean() < 0.5


def test_black_text_is_k_only_with_an_icc_profile(press):
    pdf = make_pdf(lambda canvas, _: canvas.drawString(72, 700, "Black text"))
    planes = rip.render(pdf, color="cmyk", icc=press, dpi=150)[0]
    assert np.array_equal(planes["k"], rip.render(pdf, dpi=150)[0]["k"])
    assert planes["k"].any() and not any(planes[ink].any() for ink in "cmy")


def swapped_srgb():
    """sRGB with its red and blue primaries exchanged."""
    data = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    table_end = 132 + 12 * struct.unpack_from(">I", data, 128)[0]
    table = (
        data[:table_end]
        .replace(b"rXYZ", b"####")
        .replace(b"bXYZ", b"rXYZ")
        .replace(b"####", b"bXYZ")
    )
    return table + data[table_end:]


def test_embedded_profiles_are_honoured(caplog):
    def coverage(rgb, profile, **options):
        file = io.BytesIO()
        Image.new("RGB", (300, 300), rgb).save(file, "PNG", icc_profile=profile)
        return [plane.mean() for plane in rip.render(file.getvalue(), **options)[0].values()]

    for options in ({"color": "cmyk"}, {"color": "gray"}):
        expected = coverage((40, 90, 200), None, **options)
        assert coverage((200, 90, 40), swapped_srgb(), **options) == pytest.approx(
            expected, abs=0.01
        )
    assert coverage((99, 99, 99), swapped_srgb(), color="cmyk")[:3] == [0, 0, 0]
    assert coverage((9, 99, 199), b"broken") == coverage((9, 99, 199), None)
    assert "ICC profile is damaged" in caplog.text


def test_cmyk_with_a_profile_keeps_its_plates_and_its_black(press):
    picture = Image.frombytes("CMYK", (2, 1), bytes([200, 0, 30, 0, 0, 0, 0, 255]))
    with open(press, "rb") as file:
        picture.info["icc_profile"] = file.read()
    assert separate(picture).tobytes() == picture.tobytes()
    assert separate(picture, icc=press)[0, 1].tolist() == [0, 0, 0, 255]
    assert separate(picture, color="gray")[0, 1, 0] == 255


def test_wrong_printer_profiles_are_refused(press, command, tmp_path):
    (tmp_path / "rgb.icc").write_bytes(swapped_srgb())
    job = ["print", PHOTO, "--profile", "generic-pcl5c", "--icc"]
    assert "is for RGB" in command(*job, "rgb.icc", status=2)
    assert "no ICC profile" in command(*job, PHOTO, status=1)
    assert "--color cmyk" in command(*job, press, "--color", "gray", status=2)
