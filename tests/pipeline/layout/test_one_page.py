"""Turning, mirroring, sizing and placing a page, and the warnings when it must give way."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from testkit import PHOTO, black, ink_box, make_pdf
from testkit.layout import KINDS, LASER, framed, pages_on

import rip
from rip.options.page import ANCHORS, ORIENTATIONS

A3, A4, A5 = (841.89, 1190.55), (595.28, 841.89), (419.53, 595.28)
BAR = np.zeros((50, 100), np.uint8)


@pytest.mark.parametrize("kind", KINDS)
def test_turns_and_mirroring(kind):
    source = framed(kind, 1)
    for options, expected in (
        ({"rotate": 90}, (3, False)),
        ({"rotate": 180}, (2, False)),
        ({"rotate": 270}, (1, False)),
        ({"orientation": "reverse-portrait"}, (2, False)),
        ({"orientation": "reverse-landscape"}, (3, False)),
        ({"rotate": 90, "mirror": True}, (3, True)),
    ):
        assert pages_on(black(source, **LASER, **options))[0][1:3] == expected, options
    plain = black(source, **LASER)
    assert np.array_equal(black(source, **LASER, mirror=True), np.fliplr(plain))


def test_a_wide_page_is_turned_by_the_user_or_by_rip_but_not_by_both():
    pdf = framed("pdf", 1, (792, 612))
    turns = [pages_on(black(pdf, **LASER, rotate=r))[0].turns for r in (None, 0, 90, 180)]
    assert turns == [1, 0, 3, 3]


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_file_takes_the_turned_shape_dot_for_dot(degrees):
    art = np.random.default_rng(1).random((31, 45)) < 0.5
    assert np.array_equal(black(~art, rotate=degrees), np.rot90(art, -degrees // 90))


@pytest.mark.parametrize(
    ("options", "box"),
    [
        ({"position": "top-left"}, (38, 25, 338, 175)),
        ({"position": "right"}, (937, 750, 1237, 900)),
        ({"position": "bottom", "margins": "1in"}, (487, 1350, 787, 1500)),
        ({"position": "1in,2in"}, (150, 300, 450, 450)),
        ({"position": "top-left", "orientation": "landscape"}, (38, 1325, 188, 1625)),
        ({"position": "1in,2in", "orientation": "landscape"}, (300, 1200, 450, 1500)),
        ({"position": "top-left", "mirror": True}, (937, 25, 1237, 175)),
        ({"position": "top-left", "scale": "25ppi"}, (38, 25, 638, 325)),
        ({"position": "top-left", "scale": "50%fit", "rotate": 0}, (38, 25, 638, 325)),
        ({"position": "top-left", "scale": "10in"}, (38, 25, 788, 1525)),
    ],
)
def test_size_and_position(options, box):
    assert ink_box(black(BAR, **LASER | {"scale": "2in"} | options)) == box


@given(
    st.sampled_from(list(ANCHORS)),
    st.sampled_from(["auto", *ORIENTATIONS]),
    st.sampled_from([None, 90, 180, 270]),
    st.booleans(),
    st.sampled_from([1, 2, 6]),
)
def test_a_fitted_page_is_whole_and_true_on_an_uneven_grid(place, way, rotate, mirror, number):
    (side,) = rip.render(
        BAR,
        dpi="60x36",
        media="5x7in",
        margins="0.1in,0.5in,0.8in,0.2in",
        position=place,
        orientation=way,
        rotate=rotate,
        mirror=mirror,
        number_up=number,
    )
    left, top, right, bottom = ink_box(side["k"])
    assert left >= 6 and top >= 18 and right <= 252 and bottom <= 245
    short, long = sorted(((right - left) / 60, (bottom - top) / 36))
    assert long == pytest.approx(2 * short, abs=0.07)


def test_a_printers_errors_are_not_mirrored(command):
    def shift(**options):
        settings = LASER | {"scale": "2in", "position": "2in,2in"} | options
        return (
            ink_box(black(BAR, **settings))[0] - ink_box(black(BAR, **settings, tone="linear"))[0]
        )

    command("calibrate", "--profile", "generic-pcl5", "--left", 28)
    assert abs(shift()) > 5 and shift(mirror=True) == pytest.approx(shift(), abs=1)


@pytest.mark.parametrize("kind", KINDS)
def test_crop_trims_white_and_fills_the_sheet(kind, caplog):
    source = framed(kind, 1)
    (page,) = pages_on(black(source, **LASER, crop="auto"))
    assert page.box[2] - page.box[0] >= 1190 and not caplog.text
    own = black(source, dpi=100, crop="auto")
    assert own.shape == pytest.approx((880, 680), abs=4)
    assert ink_box(own) == pytest.approx((0, 0, *own.shape[::-1]), abs=2)
    assert black(source, dpi=100, crop="0,0,4.25in,1in").shape == (1000, 425)


def test_crop_leaves_a_blank_page_and_sees_inside_a_pdfs_pictures():
    assert black(make_pdf(lambda *_: None), dpi=10, crop="auto").shape == (110, 85)
    scan = Image.new("L", (85, 110), 250)
    scan.paste(0, (10, 20, 40, 60))
    scan.putpixel((20, 30), 128)
    scan.save("scan.png")
    pdf = make_pdf(lambda canvas, _: canvas.drawImage("scan.png", 0, 0, 612, 792))
    assert black(pdf, dpi=50, crop="auto").shape == pytest.approx((200, 150), abs=6)
    with pytest.raises(rip.RipError, match="nothing is left"):
        black(pdf, crop="5in")


def sized(*sizes):
    return make_pdf(lambda canvas, _: canvas.rect(100, 100, 50, 50), sizes)


@pytest.mark.parametrize(
    ("sizes", "options", "words"),
    [
        ([A4, A3], {"duplex": "long"}, "page 2 (a3) is shrunk to 66% to fit the back of a4"),
        ([A4, A5], {"duplex": "long"}, "page 2 (a5) is printed on the back of a4"),
        ([A3] * 3, {"profile": "hp-laserjet-4", "copies": 2}, "page 1 (a3) is shrunk to 65%"),
        ([(500, 700)], {"profile": "hp-laserjet-2"}, "(176x247mm) is printed on letter"),
        ([A3], {"media": "a4"}, "shrunk to 66% to fit a4"),
        ([A4], {"rotate": 90}, "to fit the sheet sideways"),
        ([A4], {"scale": "300ppi"}, "has no pixels"),
    ],
)
def test_one_warning_when_a_page_gives_way(sizes, options, words, caplog):
    rip.render(sized(*sizes), **LASER | options)
    (message,) = caplog.messages
    assert words in message and "; " in message


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ([A4, A4[::-1], A5], {}),
        ([A4], {"media": "letter"}),
        ([A5], {"media": "a4"}),
        ([A4, A3], {"duplex": "long", "scale": "fit"}),
        ([A4], {"margins": "1in"}),
        ([A4, A3], {"number_up": 2}),
    ],
)
def test_no_warning_for_what_was_asked(sizes, options, caplog):
    rip.render([sized(*sizes), PHOTO], **LASER | options)
    assert not caplog.messages


def test_a_shrunk_scan_is_warned_of_and_a_photograph_is_not(caplog):
    Image.new("L", (600, 400)).save("photo.png", dpi=(30, 30))
    Image.new("L", (585, 827)).save("scan.png", dpi=(50, 50))
    rip.render(["photo.png", "scan.png"], **LASER)
    assert [message[:23] for message in caplog.messages] == ["scan.png (a3) is shrunk"]


def test_a_position_without_paper_is_warned_of(caplog):
    black(BAR, position="top")
    assert "does nothing" in caplog.text
