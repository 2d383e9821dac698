import base64
import gzip
import select
import socket
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import black, ink_box, system_file
from testkit.pictures import saved

import rip

SQUARE = '<rect x="10" y="10" width="50" height="25"/>'


def svg(body, size='width="2in" height="1in"'):
    names = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'<svg {names} {size} viewBox="0 0 200 100">{body}</svg>'.encode()


def warned(caplog):
    return [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize(
    "source",
    [
        svg(SQUARE),
        svg(SQUARE, 'width="50.8mm" height="25.4mm"'),
        svg(SQUARE, 'width="192" height="96px"'),
        gzip.compress(svg(SQUARE)),
        svg(SQUARE).decode().encode("utf-16"),
        b"\xef\xbb\xbf" + svg(SQUARE),
        b'<?xml version="1.0" encoding="Shift_JIS"?><!-- \x90\x7d -->' + svg(SQUARE),
        b'\n<?xml version="1.0" encoding="ISO-8859-1"?>\n<!-- \xe9'
        + b"x" * 5000
        + b"-->"
        + svg(SQUARE),
        b'<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [<!ENTITY w "50">]>'
        + svg(SQUARE.replace("50", "&w;")),
        f'<svg width="2in" height="1in" viewBox="0 0 200 100">{SQUARE}</svg>'.encode(),
        svg(f'<defs><g id="a">{SQUARE}</g></defs><a href="page.html"><use xlink:href="#a"/></a>'),
    ],
    ids=lambda _: "",
)
def test_a_drawing_prints_at_its_size(source, caplog):
    plane = black(source, dpi=600)
    assert plane.shape == (600, 1200) and ink_box(plane) == (60, 60, 360, 210)
    assert plane.sum() == 300 * 150 and not warned(caplog)


def test_one_without_a_size_fills_the_sheet():
    source = svg('<rect width="200" height="100"/>', 'width="100%"')
    assert ink_box(black(source, media="8x8in", orientation="portrait", dpi=50)) == (
        0,
        100,
        400,
        300,
    )


def test_a_curve_has_the_devices_resolution():
    plane = black(svg('<circle cx="50" cy="50" r="40"/>'), dpi=1200)
    y, x = np.indices(plane.shape) + 0.5
    assert (
        np.abs(np.hypot(x - 600, y - 600)[plane != (np.hypot(x - 600, y - 600) < 480)] - 480).max()
        < 1.5
    )


def test_black_is_k_alone_and_tints_keep_their_tone():
    planes = rip.render(svg(SQUARE), color="cmyk", dpi=100)[0]
    assert [int(planes[ink].sum()) for ink in "cmyk"] == [0, 0, 0, 50 * 25]
    half = black(svg('<style>rect { opacity: .5 }</style><rect width="200" height="100"/>'))
    assert half.mean() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    "paint", ["#fff icc-color(press, 0, 0, 0, 0)", "light-dark(rgb(255, 255, 255), var(--a, #000))"]
)
def test_a_colour_with_an_alternative(paint, caplog):
    label = "<switch><foreignObject> a b</foreignObject><text y='-9'>a b</text></switch>"
    assert not black(svg(f'<rect width="99" height="99" style="fill: {paint}"/>{label}')).any()
    assert not warned(caplog)


def test_an_embedded_picture_prints(caplog):
    data = base64.b64encode(saved(Image.new("L", (4, 4)), "PNG")).decode()
    source = svg(f'<image width="100" height="100" href="data:image/png;base64,{data}"/>')
    assert black(source, dpi=100).mean() == pytest.approx(0.5, abs=0.01) and not warned(caplog)


def test_nothing_outside_is_loaded(caplog, tmp_path):
    Image.new("L", (4, 4)).save("black.png")
    Path("black.svg").write_bytes(svg('<rect id="a" width="200" height="100"/>'))
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/black.png"
        links = ["black.png", tmp_path / "black.png", (tmp_path / "black.png").as_uri(), url]
        pictures = [f'<image width="99" height="99" xlink:href="{link}"/>' for link in links]
        styles = [f"<style>@import url({url});</style>", '<use href="black.svg#a"/>']
        for body in pictures + styles:
            caplog.clear()
            Path("in.svg").write_bytes(svg(body + SQUARE))
            assert black("in.svg", dpi=100).sum() == 50 * 25
            assert "which is not loaded" in warned(caplog)[0]
        assert not select.select([server], [], [], 0)[0]
    nested = base64.b64encode(svg(pictures[1])).decode()
    source = svg(f'<image width="99" height="99" href="data:image/svg+xml;base64,{nested}"/>')
    assert not black(source, dpi=100).any()


def test_an_outside_entity_is_not_read():
    Path("words.txt").write_text("words")
    with pytest.raises(rip.RipError, match="entity"):
        black(b'<!DOCTYPE svg [<!ENTITY x SYSTEM "words.txt">]>' + svg("<text>&x;</text>"))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("<foreignObject><p>words</p></foreignObject>", "HTML"),
        ("<switch><foreignObject>Long words</foreignObject><text>Lo...</text></switch>", "HTML"),
        ('<rect width="2rem" height="9"/>', "lengths in rem"),
        ('<radialGradient spreadMethod="reflect"/>', "repeats"),
        ('<filter><feBlend in2="BackgroundImage"/></filter>', "BackgroundImage"),
        ("<flowRoot><flowPara>words</flowPara></flowRoot>", "flowed text"),
        ('<rect style="fill: var(--ink)"/>', "var()"),
        ('<image href="data:image/bmp;base64,Qk0="/>', "data:image/bmp"),
        ('<text y="50" font-family="Unheard Of">words</text>', "Unheard Of"),
        ('<text y="50">\u0378</text>', "no installed font"),
    ],
)
def test_what_is_lost_is_said(body, words, caplog):
    black(svg(body), dpi=50)
    (warning,) = warned(caplog)
    assert words in warning and "; " in warning


@pytest.mark.parametrize("family", ["Nimbus Roman", "DejaVu Sans"])
def test_missing_letters_are_said_whether_the_font_shows_a_box_or_a_blank(family, caplog):
    system_file("fonts/**/NimbusRoman-Regular.otf")
    system_file("fonts/**/DejaVuSans.ttf")
    line = f'<text y="50" font-family="{family}" style="text-decoration: none">{{}}</text>'
    plain = black(svg(line.format("ae")), dpi=200)
    accented = black(svg(line.format("\xe4\xe9")), dpi=200)
    assert not warned(caplog) and ink_box(accented)[3] == ink_box(plain)[3], "no underline prints"
    black(svg(line.format("\u0378\u0379")), dpi=50)
    (warning,) = warned(caplog)
    assert "no installed font" in warning


def test_text_takes_a_font_of_its_kind(caplog):
    system_file("fonts/truetype/dejavu/DejaVuSans.ttf")

    def width(style, letter):
        return ink_box(black(svg(f'<text y="50" {style}>{letter * 8}</text>'), dpi=200))[2]

    for style in ('font-family="monospace"', "style=\"font: bold 16px 'Courier New'\""):
        assert width(style, "i") == pytest.approx(width(style, "m"), rel=0.05)
    assert width('font-family="Arial"', "i") < 0.9 * width("", "i") < width("", "m") / 2
    assert not warned(caplog)


@pytest.mark.parametrize(
    "source", [svg(SQUARE)[:-9], gzip.compress(svg(SQUARE))[:-9], svg("", 'width="0" height="0"')]
)
def test_a_bad_drawing_is_refused(source, command):
    Path("in.svg").write_bytes(source)
    assert "in.svg" in command("print", "in.svg", status=1)
