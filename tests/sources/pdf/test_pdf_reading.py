"""Page units, scans, fonts, endless nesting and files that cannot be read."""

import subprocess
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from PIL import Image
from testkit import RIP, black, ink_box, system_file
from testkit.pdfs import ALL, EXACT, MIDDLE, form, indirect, middle, pdf, plates, separation, stream

import rip

GREEN = f"1 0 1 0 k {ALL}"
SCAN = "/Subtype/Image/Width 200/Height 200/ColorSpace %s/BitsPerComponent %d"


def packed(source):
    with pikepdf.open(source) as file:
        file.save("packed.pdf", object_stream_mode=pikepdf.ObjectStreamMode.generate)
    return "packed.pdf"


@pytest.mark.parametrize("color", ["", "0 0 0 1 k "])
def test_user_unit_scales_the_page(color):
    for source in (own := pdf(color + MIDDLE, page="/UserUnit 2.5"), packed(own)):
        plane = black(source, dpi=180)
        assert plane.shape == (400, 400) and ink_box(plane) == (100, 100, 300, 300)


@pytest.mark.parametrize("place", ["64 1.3 -1.3 64 0 0", "61.7 0 0 59.3 1 2", "0 63 -62 0 63 0"])
@pytest.mark.parametrize(
    ("space", "bits", "white"),
    [
        ("/DeviceGray", 1, b"\xff" * 5000),
        ("/DeviceGray", 8, b"\xff" * 40000),
        ("/DeviceRGB", 8, b"\xff" * 120000),
        ("/DeviceCMYK", 8, bytes(160000)),
    ],
    ids=["bilevel", "gray", "RGB", "CMYK"],
)
@pytest.mark.parametrize("color", ["gray", "cmyk"])
def test_the_white_of_a_scan_has_no_dots(place, space, bits, white, color):
    source = pdf(f"{place} cm /I Do", f"/XObject<</I{stream(SCAN % (space, bits), white, True)}>>")
    planes = rip.render(source, dpi=600, color=color, tone="linear", halftone="blue-noise")[0]
    assert not any(plane.any() for plane in planes.values())


def in_fonts(*names, mode=0):
    fonts = (f"/F{n}<</Type/Font/Subtype/TrueType/BaseFont/{x}>>" for n, x in enumerate(names))
    shown = "".join(f"/F{n} 20 Tf (Hi) Tj " for n in range(len(names)))
    return pdf(f"BT {mode} Tr 4 20 Td {shown} ET", f"/Font<<{''.join(fonts)}>>", pages=2)


def test_a_missing_font_is_named_once_with_a_remedy(caplog):
    black(in_fonts("ABCDEF+Nowhere-Bold"), dpi=150)
    (message,) = caplog.messages
    assert "font Nowhere-Bold" in message and "install it" in message


def test_a_missing_japanese_font_is_named(caplog):
    face = (
        "<</Type/Font/Subtype/CIDFontType0/BaseFont/Nowhere/FontDescriptor<</Flags 6>>"
        "/CIDSystemInfo<</Registry(Adobe)/Ordering(Japan1)/Supplement 2>>>>"
    )
    font = (
        f"/Type/Font/Subtype/Type0/BaseFont/Nowhere/Encoding/UniJIS-UCS2-H/DescendantFonts[{face}]"
    )
    black(pdf("BT /F 20 Tf 4 20 Td <65E5672C> Tj ET", f"/Font<</F<<{font}>>>>"), dpi=150)
    assert "font Nowhere" in caplog.text


def test_standard_fonts_and_unseen_text_raise_no_alarm(caplog):
    standard = "Helvetica-Oblique Times-Roman Arial,Bold ArialMT TimesNewRomanPS-BoldMT CourierNew"
    black(in_fonts(*standard.split(), "Symbol"), dpi=150)
    black(in_fonts("Nowhere", mode=3), dpi=150)
    assert not caplog.text


@pytest.mark.parametrize("name", ["LiberationSerif-Bold", "DejaVuSans", "DejaVuSerif-Bold"])
def test_an_installed_font_is_used(name, caplog, command):
    system_file(f"fonts/**/{name}.ttf")
    own = black(in_fonts(name), dpi=150)
    assert not caplog.text and "missing fonts: none" in command("inspect", "in.pdf")
    assert own.any() and not np.array_equal(own, black(in_fonts("Nowhere"), dpi=150))


def nested(kind, depth, times=3):
    """Each level draws the next several times, and with a depth of 0 itself."""
    table, use = {
        "form": ("/XObject<</X %d 0 R>>", "/X Do "),
        "tile": ("/Pattern<</X %d 0 R>>", f"/Pattern cs /X scn {ALL} "),
        "mask": ("/ExtGState<</X<</SMask<</S/Alpha/G %d 0 R>>>>>>", f"/X gs {ALL} "),
        "glyph": ("/Font<</X %d 0 R>>", "BT /X 1 Tf (a) Tj ET "),
    }[kind]

    def level(number):
        last = depth and number == 3 + depth
        own = f"/Resources<<{table % (number + bool(depth))}>>"
        content = f"{number} w {MIDDLE} " + use * (0 if last else times)
        if kind == "glyph":
            return indirect(
                "<</Type/Font/Subtype/Type3/FontBBox[0 0 64 64]/FontMatrix[1 0 0 1 0 0]/Widths[0]"
                f"/FirstChar 97/LastChar 97/Encoding<</Differences[97/a]>>{own}"
                f"/CharProcs<</a{stream('', '0 0 0 0 64 64 d1 ' + content)}>>>>"
            )
        tile = "/PatternType 1/PaintType 1/TilingType 1/XStep 64/YStep 64"
        return form(content, own + tile * (kind == "tile"), packed=True)

    return pdf(use, table % 3, numbered=[level(n) for n in range(3, 4 + depth)])


def finished(*words):
    """In a process of its own, which can be stopped."""
    return subprocess.run([*RIP, *words], capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("kind", ["form", "tile", "mask", "glyph"])
def test_content_that_contains_itself_prints_once(kind):
    done = finished("print", nested(kind, 0), "--dpi", "72", "-o", "out.png")
    assert done.returncode == 0 and "contain themselves" in done.stderr
    with Image.open("out.png") as page:
        assert not page.getpixel((32, 32))


@pytest.mark.parametrize("kind", ["form", "tile", "mask", "glyph"])
def test_nesting_that_multiplies_is_refused(kind):
    done = finished("print", nested(kind, 30), "--dpi", "72", "-o", "out.png")
    assert done.returncode == 1 and "past counting; leave it out" in done.stderr


def test_inspect_ends_on_a_form_that_contains_itself():
    assert "contain themselves" in finished("inspect", nested("form", 0)).stdout


@pytest.mark.parametrize(("depth", "warned"), [(12, False), (300, True)])
def test_a_chain_of_forms_prints(depth, warned, caplog):
    assert black(nested("form", depth, times=1), dpi=72)[32, 32]
    assert ("over 40 deep" in caplog.text) == warned


@pytest.mark.parametrize(
    "keys",
    [
        "",
        "/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>",
        "/Resources<</ExtGState<</T<</TR<</FunctionType 2/Domain[0 1]/N 1>>>>>>>>",
    ],
)
def test_inks_in_a_form_are_found_whatever_its_keys(keys):
    source = pdf("/X Do", f"/XObject<</X{form(GREEN, keys, packed=True)}>>")
    assert middle(plates(source)) == middle(plates(packed(source))) == {"c": 100, "y": 100}


def test_an_unreadable_page_prints_with_a_warning(caplog):
    broken = "/ColorSpace<</B[/Separation/Gold/DeviceCMYK<</FunctionType 9>>]>>"
    found = plates(pdf(f"{GREEN} /B cs 0 0 1 1 re f", broken), "cmyk")
    assert "page 1 is partly unreadable, so its inks were separated anew" in caplog.text
    assert found["c"].min() > 50 and found["y"].min() > 50


def test_an_excerpt_with_high_object_numbers_keeps_its_inks(caplog):
    data = Path(pdf(GREEN)).read_bytes()
    root, table = b"90000 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n", data.index(b"xref\n")
    update = b"xref\n90000 1\n%010d 00000 n \ntrailer<</Size 90001/Root 90000 0 R/Prev %d>>\n"
    end = b"startxref\n%d\n%%%%EOF\n" % len(data + root)
    found = plates(data + root + update % (len(data), table) + end)
    assert middle(found) == {"c": 100, "y": 100} and not caplog.text


def test_workers_print_inks_alike():
    source = pdf(
        f"/S cs .4 scn {MIDDLE}", f"/ColorSpace<</S{separation('Gold', '0 0 1 0')}>>", pages=12
    )
    first, *others = rip.render(source, color="separations", **EXACT)
    assert first["gold"].any() and len(others) == 11
    assert all(np.array_equal(first["gold"], page["gold"]) for page in others)
