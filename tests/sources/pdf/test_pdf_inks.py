"""Each way of painting, against the specification's amounts and Ghostscript's plates."""

import io
import logging

import imagecodecs
import numpy as np
import pikepdf
import pytest
from PIL import Image
from testkit import system_file
from testkit.pdfs import (
    ALL,
    MIDDLE,
    form,
    indirect,
    middle,
    pdf,
    plates,
    separation,
    stream,
    tiffsep,
)

import rip

ORANGE = separation("Orange", "0 .5 1 0")
TO_CMYK = stream("/FunctionType 4/Domain[0 1 0 1]/Range[0 1 0 1 0 1 0 1]", "{dup .5 mul exch 0}")
DUO = f"[/DeviceN[/Cyan/Orange]/DeviceCMYK{TO_CMYK}]"
SPACES = (
    f"/ColorSpace<</O{ORANGE}/Duo{DUO}/All{separation('All', '1 1 1 1')}"
    f"/None{separation('None', '1 1 1 1')}/M{separation('Magenta', '1 0 0 0')}"
    f"/Under[/Pattern/DeviceCMYK]/UnderO[/Pattern{ORANGE}]"
    "/Pal[/Indexed/DeviceCMYK 1<00000000 33660099>]>>"
)
BLENDS = ("Multiply", "Screen", "Darken", "Lighten", "Difference", "Overlay", "Luminosity", "Color")
STATES = "/Over<</OP true/op true/OPM 1>>/Over0<</OP true/OPM 0>>/Strokes<</OP true/op false>>"
STATES += "/Half<</ca .5/CA .5>>" + "".join(f"/{name}<</BM/{name}>>" for name in BLENDS)
MIX, MIXED = ".2 .4 0 .6", {"c": 20, "m": 40, "k": 60}
PIXEL = bytes([51, 102, 0, 153])
GROUND = f"/O cs .8 scn {ALL} /Over gs .5 0 .3 0 k {ALL} /Off gs "
BENEATH = {"c": 50, "y": 30, "orange": 80}
PLACE = "32 0 0 32 16 16 cm "
SQUARE = "BT /Z 80 Tf 0 4 Td (n) Tj ET"
GROUP = "/Group<</S/Transparency%s>>"


def page(content, more="", states="", fonts="", **keys):
    fonts = f"/Font<</Z<</Type/Font/Subtype/Type1/BaseFont/ZapfDingbats>>{fonts}>>"
    states = f"/ExtGState<<{STATES}/Off<</OP false/op false/OPM 0>>{states}>>"
    return {"content": content, "resources": SPACES + states + fonts + more, **keys}


def picture(space, data, keys="", bits=8, size=(1, 1)):
    head = f"/Subtype/Image/Width {size[0]}/Height {size[1]}/BitsPerComponent {bits}"
    return stream(head + f"/ColorSpace {space}" * bool(space) + keys, data)


def image(*arguments, before="", **keys):
    return page(f"{before} {PLACE} /I Do", f"/XObject<</I{picture(*arguments, **keys)}>>")


def encoded(mode, color, adobe=True):
    file = io.BytesIO()
    Image.new(mode, (16, 16), color).save(file, "JPEG", quality=100)
    return file.getvalue() if adobe else file.getvalue().replace(b"Adobe", b"Other")


def jpeg_2000(pixel):
    samples = np.full((16, 16, 4), list(pixel), np.uint8)
    return imagecodecs.jpeg2k_encode(samples, codecformat="jp2", colorspace="CMYK", reversible=True)


def jpeg(space, data, keys=""):
    return image(space, data, "/Filter/DCTDecode" + keys, size=(16, 16))


def in_form(content, before="", keys=""):
    own = f"/Resources<<{page('')['resources']}>>"
    return page(f"{before} /X Do", f"/XObject<</X{form(content, own + keys)}>>")


def tiled(content, paint, kind=1):
    keys = f"/PatternType 1/PaintType {kind}/TilingType 1/BBox[0 0 8 8]/XStep 8/YStep 8"
    tile = stream(f"{keys}/Resources<<{page('')['resources']}>>", content)
    return page(f"{paint} /P scn {MIDDLE}", f"/Pattern<</P{tile}>>")


def type3(glyph, before):
    font = (
        "/T<</Type/Font/Subtype/Type3/FontBBox[0 0 1 1]/FontMatrix[1 0 0 1 0 0]/FirstChar 97"
        f"/LastChar 97/Widths[1]/Encoding<</Differences[97/a]>>/CharProcs<</a{stream('', glyph)}>>"
        f"/Resources<<{SPACES}>>>>"
    )
    return page(f"{before} BT /T 32 Tf 16 16 Td (a) Tj ET", fonts=font)


def masked(kind, content, keys="", space="/DeviceGray"):
    mask = f"/Mask<</SMask<</S/{kind}/G{form(content, GROUP % ('/CS' + space))}{keys}>>>>"
    return page(f"{GROUND} /Mask gs 0 1 0 0 k {ALL}", states=mask)


def stamped(content):
    look = form(content, f"/Resources<<{SPACES}>>")
    return page("", page=f"/Annots[<</Subtype/Stamp/F 4/Rect[16 16 48 48]/AP<</N{look}>>>>]")


def through(share):
    """Magenta over the ground."""
    return {"m": 100 * share, **{ink: amount * (1 - share) for ink, amount in BENEATH.items()}}


def over(content, state="Over"):
    return page(f"{GROUND} /{state} gs {content}")


def blended(mode):
    return page(f".2 .4 .6 .2 k {ALL} /{mode} gs .5 .1 .8 .6 k {MIDDLE}")


def process(*amounts):
    return dict(zip("cmyk", amounts, strict=True))


INVERTED = tuple(255 - n for n in PIXEL)
HALF_MASK = picture("/DeviceGray", [128])
STENCIL = picture("", [0x80], "/ImageMask true", 1, (2, 1))
MATTE = picture("/DeviceGray", [128], "/Matte[0 0 0 0]")
SAME, NEGATIVE = (f"<</FunctionType 2/Domain[0 1]/N 1/C0[{n}]/C1[{1 - n}]>>" for n in (0, 1))
CASES = {
    "Screen on white": (over(f"0 1 0 0 k {MIDDLE}", "Screen"), {}),
    "fill": (page(f"{MIX} k {MIDDLE}"), MIXED),
    "named device space": (page(f"/DeviceCMYK cs {MIX} sc {MIDDLE}"), MIXED),
    "stroke": (page(f"{MIX} K 32 w 16 32 m 48 32 l S"), MIXED),
    "text": (page(f"{MIX} k {SQUARE}"), MIXED),
    "stroked text": (page(f"/O CS .3 SCN 70 w 1 j 1 Tr {SQUARE}"), {"orange": 30}),
    "initial tint": (page(f"/O cs {MIDDLE}"), {"orange": 100}),
    "initial black": (page(f"{GROUND} /DeviceCMYK cs {MIDDLE}"), {"k": 100}),
    "restored colour": (page(f"/O cs q {MIX} k Q .4 scn {MIDDLE}"), {"orange": 40}),
    "DeviceN": (page(f"/Duo cs .3 .7 scn {MIDDLE}"), {"c": 30, "orange": 70}),
    "process separation": (page(f"/M cs .7 scn {MIDDLE}"), {"m": 70}),
    "indexed fill": (page(f"/Pal cs 1 sc {MIDDLE}"), MIXED),
    "gray": (page(f"{GROUND} .25 g {MIDDLE}"), {"k": 75}),
    "All": (page(f"{GROUND} /All cs .6 scn {MIDDLE}"), dict.fromkeys([*"cmyk", "orange"], 60)),
    "None": (page(f"{GROUND} /None cs 1 scn {MIDDLE}"), BENEATH),
    "knockout": (page(f"{GROUND} 0 1 0 0 k {MIDDLE}"), {"m": 100}),
    "overprint": (over(f".1 1 0 0 k {MIDDLE}"), {**BENEATH, "c": 10, "m": 100}),
    "overprint mode 0": (over(f"0 1 0 0 k {MIDDLE}", "Over0"), {"m": 100, "orange": 80}),
    "overprint of strokes alone": (over(f"0 1 0 0 k {MIDDLE}", "Strokes"), {"m": 100}),
    "overprinted fill and stroke": (
        over("/O cs .3 scn /M CS .5 SCN 32 w 0 0 64 64 re B"),
        {**BENEATH, "orange": 30},
    ),
    "overprinted outline of text": (
        over(f"/O cs .3 scn /M CS .5 SCN 70 w 1 j 2 Tr {SQUARE}"),
        {**BENEATH, "m": 50, "orange": 30},
    ),
    "overprinted stroke": (
        over("0 1 0 0 k /M CS .5 SCN 32 w 16 32 m 48 32 l S", "Strokes"),
        {**BENEATH, "m": 50},
    ),
    "overprinted white": (over(f"0 0 0 0 k {MIDDLE}"), BENEATH),
    "overprinted gray": (over(f".5 g {MIDDLE}"), {"k": 50, "orange": 80}),
    "overprinted text": (over(f"0 0 0 1 k {SQUARE}"), {**BENEATH, "k": 100}),
    "overprinted spot": (over(f"/O cs .1 scn {MIDDLE}"), {**BENEATH, "orange": 10}),
    "overprinted DeviceN zero": (over(f"/Duo cs 0 .5 scn {MIDDLE}"), {"y": 30, "orange": 50}),
    "overprint with opacity": (over(f"/Half gs 0 1 0 0 k {MIDDLE}"), {**BENEATH, "m": 50}),
    "image": (image("/DeviceCMYK", PIXEL), MIXED),
    "Decode": (image("/DeviceCMYK", INVERTED, "/Decode[1 0 1 0 1 0 1 0]"), MIXED),
    "1 bit": (image("/DeviceCMYK", [0xA0], bits=1), {"c": 100, "y": 100}),
    "2 bits": (image("/DeviceCMYK", [0b01101100], bits=2), process(33, 67, 100, 0)),
    "4 bits": (image("/DeviceCMYK", [0x36, 0x09], bits=4), MIXED),
    "16 bits": (image("/DeviceCMYK", np.repeat(list(PIXEL), 2).tolist(), bits=16), MIXED),
    "spot image": (image(ORANGE, [51], "/Decode[1 0]"), {"orange": 80}),
    "spot image of 1 bit": (image(ORANGE, [0x80], bits=1), {"orange": 100}),
    "spot image of 16 bits": (image(ORANGE, [102, 102], bits=16), {"orange": 40}),
    "DeviceN image": (image(DUO, [51, 204]), {"c": 20, "orange": 80}),
    "duotone": (image(f"[/Indexed{DUO}1<0000 33cc>]", [0x10], bits=4), {"c": 20, "orange": 80}),
    "overprinted image": (
        image("/DeviceCMYK", PIXEL, before=GROUND + "/Over gs"),
        {**MIXED, "orange": 80},
    ),
    "overprinted spot image": (
        image(ORANGE, [51], before=GROUND + "/Over gs"),
        {**BENEATH, "orange": 20},
    ),
    "stencil": (
        image("", [0], "/ImageMask true", 1, before=GROUND + "/Over gs 0 1 0 0 k"),
        {**BENEATH, "m": 100},
    ),
    "colour key": (
        image("/DeviceCMYK", PIXEL + bytes(4), "/Mask[50 52 0 255 0 0 9 200]", size=(2, 1),
              before=GROUND),
        BENEATH,
    ),
    "explicit mask": (image("/DeviceCMYK", PIXEL, f"/Mask{STENCIL}", before=GROUND), BENEATH),
    "image's soft mask": (
        image("/DeviceCMYK", [0, 255, 0, 0], f"/SMask{HALF_MASK}", before=GROUND),
        through(0.5),
    ),
    "matte": (image("/DeviceCMYK", [0, 128, 0, 0], f"/SMask{MATTE}", before=GROUND), through(0.5)),
    "JPEG": (jpeg("/DeviceCMYK", encoded("CMYK", tuple(PIXEL)), f"/Decode[{'1 0 ' * 4}]"), MIXED),
    "JPEG without Decode": (jpeg("/DeviceCMYK", encoded("CMYK", INVERTED)), MIXED),
    "JPEG without marker": (jpeg("/DeviceCMYK", encoded("CMYK", INVERTED, adobe=False)), MIXED),
    "spot JPEG": (jpeg(ORANGE, encoded("L", 102)), {"orange": 40}),
    "JPEG 2000": (
        image("/DeviceCMYK", jpeg_2000(PIXEL), "/Filter/JPXDecode",
              size=(16, 16)),
        MIXED,
    ),
    "inline": (page(f"{PLACE} BI /W 1/H 1/BPC 8/CS/CMYK ID 3f\0\x99 EI"), MIXED),
    "inline palette": (
        page(f"{PLACE} BI /W 1/H 1/BPC 8/CS[/I/CMYK 0<33660099>]/F/AHx ID 00> EI"),
        MIXED,
    ),
    "inline spot": (page(f"{PLACE} BI /W 1/H 1/BPC 8/CS/O ID f EI"), {"orange": 40}),
    "inline stencil": (page(f"/O cs {PLACE} BI /W 1/H 1/IM true ID \0 EI"), {"orange": 100}),
    "inline that holds EI": (
        page("144 0 0 32 16 16 cm BI /W 3/H 1/BPC 8/CS/CMYK ID 3f\0\x99 EI \0\0\0\0 EI"),
        MIXED,
    ),
    "tiles": (tiled(f"{MIX} k 0 0 8 8 re f", "/Pattern cs"), MIXED),
    "spot hatch": (tiled("/O cs 0 0 4 8 re f", "/Pattern cs"), {"orange": 50}),
    "hatch knocks out": (tiled("0 1 0 0 k 0 0 4 8 re f", GROUND + "/Pattern cs"), through(0.5)),
    "overprinted spot tiles": (
        tiled("/Over gs /O cs .3 scn 0 0 8 8 re f", GROUND + "/Over gs /Pattern cs"),
        {**BENEATH, "orange": 30},
    ),
    "spot tiles that overprint as a whole": (
        tiled("/O cs .3 scn 0 0 8 8 re f", GROUND + "/Over gs /Pattern cs"),
        {**BENEATH, "orange": 30},
    ),
    "uncoloured hatch": (tiled("0 0 4 8 re f", "/Under cs 0 0 0 1", 2), {"k": 50}),
    "uncoloured spot": (tiled("0 0 8 8 re f", "/UnderO cs .6", 2), {"orange": 60}),
    "Type 3 shape": (type3("1 0 0 0 1 1 d1 0 0 1 1 re f", f"{MIX} k"), MIXED),
    "Type 3 colour": (type3("1 0 d0 /O cs .4 scn 0 0 1 1 re f", f"{MIX} k"), {"orange": 40}),
    "Type 3 that keeps the colour": (type3("1 0 d0 0 0 1 1 re f", "/O cs"), {"orange": 100}),
    "Type 3 overprint": (
        type3("1 0 0 0 1 1 d1 0 0 1 1 re f", GROUND + "/Over gs 0 1 0 0 k"),
        {**BENEATH, "m": 100},
    ),
    "Type 3 colour overprint": (
        type3("1 0 d0 /O cs .4 scn 0 0 1 1 re f", GROUND + "/Over gs 0 1 0 0 k"),
        {**BENEATH, "orange": 40},
    ),
    "form": (in_form(f"{MIX} k {MIDDLE}"), MIXED),
    "form inherits colour": (in_form(MIDDLE, "/O cs .4 scn"), {"orange": 40}),
    "form inherits space": (in_form(f".7 scn {MIDDLE}", "/O cs"), {"orange": 70}),
    "form inherits overprint": (
        in_form(f"0 1 0 0 k {MIDDLE}", GROUND + "/Over gs"),
        {**BENEATH, "m": 100},
    ),
    "form inherits opacity": (in_form(f"0 1 0 0 k {MIDDLE}", GROUND + "/Half gs"), through(0.5)),
    "form overprints with its opacity": (
        in_form(f"/Over gs 0 1 0 0 k {MIDDLE} /Off gs {MIDDLE}", GROUND + "/Half gs"),
        {**through(0.5), "m": 75},
    ),
    "overprint in an isolated group": (
        in_form(f"0 0 0 1 k {MIDDLE} /Over gs 0 1 0 0 k {ALL}", GROUND, GROUP % "/I true"),
        {"m": 100, "k": 100},
    ),
    "opacity": (over(f"0 1 0 0 k {MIDDLE}", "Half"), through(0.5)),
    "group": (
        in_form(f"1 0 0 0 k {MIDDLE} 0 1 0 0 k {MIDDLE}", GROUND + "/Half gs", GROUP % ""),
        through(0.5),
    ),
    "group blends with the page": (
        in_form(f"/Multiply gs 0 1 0 0 k {MIDDLE}", GROUND, GROUP % ""),
        {**BENEATH, "m": 100},
    ),
    "isolated group": (
        in_form(f"/Multiply gs 0 1 0 0 k {MIDDLE}", GROUND, GROUP % "/I true"),
        {"m": 100},
    ),
    "overprint in a group": (
        in_form(f"/Over gs 0 1 0 0 k {MIDDLE}", GROUND, GROUP % ""),
        {**BENEATH, "m": 100},
    ),
    "luminosity mask": (masked("Luminosity", f".25 g {MIDDLE}"), through(0.25)),
    "CMYK mask": (masked("Luminosity", f"0 0 0 1 k {MIDDLE}", space="/DeviceCMYK"), BENEATH),
    "mask's backdrop": (masked("Luminosity", "", "/BC[0 0 0 0]", "/DeviceCMYK"), {"m": 100}),
    "alpha mask": (masked("Alpha", f"0 0 0 1 k {MIDDLE}"), {"m": 100}),
    "mask's transfer": (
        masked("Luminosity", f".25 g {MIDDLE}", f"/TR{NEGATIVE}"),
        through(0.75),
    ),
    "Multiply": (blended("Multiply"), process(60, 46, 92, 68)),
    "Screen": (blended("Screen"), process(10, 4, 48, 12)),
    "Darken": (blended("Darken"), process(50, 40, 80, 60)),
    "Lighten": (blended("Lighten"), process(20, 10, 60, 20)),
    "Difference": (blended("Difference"), process(70, 70, 80, 60)),
    "Overlay": (blended("Overlay"), process(20, 8, 84, 24)),
    "Luminosity": (blended("Luminosity"), process(13.5, 33.5, 53.5, 60)),
    "Color": (blended("Color"), process(56.5, 16.5, 86.5, 20)),
    "Multiply on a spot": (over(f"0 1 0 0 k {MIDDLE}", "Multiply"), {**BENEATH, "m": 100}),
    "annotation": (stamped(f"/O cs .4 scn {ALL}"), {"orange": 40}),
}  # fmt: skip
# Where Ghostscript 10.00 departs from the specification.
NOT_GHOSTSCRIPT = {
    "overprinted fill and stroke",  # the stroke knocks out the fill
    "overprinted spot tiles",  # tiles knock out, whatever they say
    "spot tiles that overprint as a whole",
    "uncoloured hatch",  # it paints nothing
    "uncoloured spot",
    "inline that holds EI",  # it does not smooth the picture
}


@pytest.fixture(autouse=True)
def nothing_falls_back(caplog):
    caplog.set_level(logging.DEBUG, "rip")
    yield
    assert not [r.getMessage() for r in caplog.get_records("call") if "cannot be read" in r.msg]


def assert_alike(found, expected, within=2):
    for ink in {*found, *expected}:
        assert found.get(ink, 0) - expected.get(ink, 0) == pytest.approx(0, abs=within), ink


@pytest.fixture(scope="module")
def ghostscripts(tmp_path_factory):
    """Its plates for each case."""
    folder, names = tmp_path_factory.mktemp("cases"), sorted({*CASES} - NOT_GHOSTSCRIPT)
    files = [pdf(**CASES[name][0], path=folder / f"{n}.pdf") for n, name in enumerate(names)]
    return dict(zip(names, tiffsep(*files), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_inks_are_the_specifications_and_ghostscripts(name, request):
    parts, expected = CASES[name]
    found = plates(pdf(**parts))
    assert_alike(middle(found), expected, 1)
    if name in NOT_GHOSTSCRIPT:
        return
    theirs = request.getfixturevalue("ghostscripts")[name]
    if "hatch" in name or "text" in name:  # it draws edges fatter
        assert_alike(middle(found), middle(theirs), 4)
    else:
        assert_alike(found, theirs)


def shading(kind, space, first, last):
    """From one colour at the left to another at the right, or for a disc from the middle."""
    ends = [" ".join(str(n / 255) for n in color) for color in (first, last)]
    head = f"/ShadingType {kind}/ColorSpace {space}"
    ramp = f"/Function<</FunctionType 2/Domain[0 1]/N 1/C0[{ends[0]}]/C1[{ends[1]}]>>"
    if kind == 1:
        keys = f"/FunctionType 0/Domain[0 1 0 1]/Range[{'0 1 ' * len(first)}]/Size[2 2]"
        table = stream(keys + "/BitsPerSample 8", (first + last) * 2)
        return f"<<{head}/Matrix[64 0 0 64 0 0]/Function{table}>>"
    if kind < 4:
        return f"<<{head}{ramp}/Coords[{'0 0 64 0' if kind == 2 else '32 32 0 32 32 48'}]>>"
    corners = [[x, y, *(last if x else first)] for y in (0, 255) for x in (0, 255)]
    if kind == 4:
        data = [n for k, corner in enumerate(corners) for n in (k // 3, *corner)]
    elif kind == 5:
        data = [n for corner in corners for n in corner]
    else:
        points = "00 01 02 03 13 23 33 32 31 30 20 10" + " 11 12 22 21" * (kind == 7)
        data = [0, *(85 * int(n) for n in points.replace(" ", "")), *first * 2, *last * 2]
    head += "/BitsPerCoordinate 8/BitsPerComponent 8/BitsPerFlag 8/VerticesPerRow 2"
    return stream(f"{head}/Decode[0 64 0 64 {'0 1 ' * len(first)}]", data)


@pytest.mark.parametrize("kind", range(1, 8))
@pytest.mark.parametrize(
    ("space", "inks", "first", "last"),
    [
        ("/DeviceCMYK", "cmyk", [255, 0, 51, 0], [0, 204, 51, 102]),
        (DUO, ["c", "orange"], [204, 0], [0, 255]),
    ],
    ids=["CMYK", "DeviceN"],
)
def test_shadings_of_every_type(kind, space, inks, first, last):
    own = shading(kind, space, first, last)
    more = f"/Shading<</S {own}>>/Pattern<</P<</PatternType 2/Shading {own}>>>>"
    source = pdf(**page("/S sh" if len(inks) == 4 else f"/Pattern cs /P scn {ALL}", more))
    x, y = np.meshgrid(*[np.arange(8, 64, 16)] * 2)
    share = np.hypot(x - 32, y - 32) / 48 if kind == 3 else x / 64
    expected = {
        ink: (a + (b - a) * share) / 2.55 for ink, a, b in zip(inks, first, last, strict=True)
    }
    assert_alike(found := plates(source), expected)
    assert_alike(found, *tiffsep(source), 3)


def test_an_overprinted_shading_keeps_other_plates():
    own = shading(2, ORANGE, [51], [51])
    source = pdf(**page(GROUND + "/Over gs /S sh", f"/Shading<</S {own}>>"))
    assert_alike(middle(plates(source)), {**BENEATH, "orange": 20})


def test_a_mesh_follows_its_function_between_corners():
    keys = (
        f"/ShadingType 5/ColorSpace{ORANGE}/Function<</FunctionType 2/Domain[0 1]/N 2>>"
        "/BitsPerCoordinate 8/BitsPerComponent 8/VerticesPerRow 2/Decode[0 64 0 64 0 1]"
    )
    mesh = stream(keys, [n for y in (0, 255) for x in (0, 255) for n in (x, y, x)])
    found = plates(pdf("/S sh", f"/Shading<</S{mesh}>>"))
    assert_alike(found, {"orange": 100 * (np.arange(8, 64, 16) / 64) ** 2})


@pytest.mark.parametrize(
    "options",
    [{}, {"ink_limit": 200}, {"icc": "default_cmyk"}, {"icc": "default_cmyk", "ink_limit": 220}],
)
@pytest.mark.parametrize("tagged", [False, True])
@pytest.mark.parametrize("color", ["cmyk", "gray"])
def test_cmyk_is_treated_as_a_tiffs(options, tagged, color):
    if "icc" in options:
        name = "default_gray" if color == "gray" else options["icc"]
        options = {**options, "icc": str(system_file(f"color/icc/ghostscript/{name}.icc"))}
    if color == "gray":
        options = {key: value for key, value in options.items() if key == "icc"}
    profile = system_file("color/icc/ghostscript/default_cmyk.icc").read_bytes() if tagged else None
    rich = (204, 153, 230, 102)
    Image.new("CMYK", (256, 256), rich).save("in.tif", dpi=(288, 288), icc_profile=profile)
    space = f"[/ICCBased{stream('/N 4', profile)}]" if profile else "/DeviceCMYK"
    source = pdf(
        f"/C cs .8 .6 .9 .4 scn {ALL} {PLACE} /I Do",
        f"/ColorSpace<</C {space}>>/XObject<</I{picture(space, rich)}>>",
    )
    expected = plates("in.tif", color, scale="actual", **options)
    assert_alike(plates(source, color, **options), expected, 1)
    if color == "cmyk" and not options:
        assert_alike(middle(expected), process(80, 60, 90, 40), 1)


@pytest.mark.parametrize("color", ["cmyk", "gray"])
def test_rgb_beside_inks_is_separated_as_it_is_alone(color):
    more = f"/XObject<</I{picture('/DeviceRGB', [30, 140, 200])}>>"
    art = f".9 .3 .1 rg 0 0 64 16 re f .5 g 0 48 32 16 re f 0 0 0 rg 32 48 32 16 re f {PLACE} /I Do"
    alone = plates(pdf(art, more), color)
    assert_alike(plates(pdf(f"1 0 1 0 k 0 20 1 1 re f {art}", more), color), alone, 1)


@pytest.mark.parametrize(
    "parts",
    [
        page(f"0 0 0 1 k {ALL}"),
        page(f"/All cs {ALL}"),
        image("/DeviceCMYK", [0, 0, 0, 255]),
        image("[/Indexed/DeviceCMYK 1<00000000 000000ff>]", [255], bits=1),
        image(separation("Black", "0 0 0 1"), [255]),
        tiled("0 0 0 1 k 0 0 8 8 re f", "/Pattern cs"),
        page("/S sh", f"/Shading<</S {shading(2, '/DeviceCMYK', *[[0, 0, 0, 255]] * 2)}>>"),
        stamped(f"0 0 0 1 k {ALL}"),
    ],
)  # fmt: skip
def test_full_black_is_solid_on_a_gray_printer(parts):
    assert rip.render(pdf(**parts), dpi=288)[0]["k"][70:186, 70:186].all()


def test_a_black_hatch_stays_a_hatch_on_a_gray_printer():
    assert_alike(middle(plates(pdf(**CASES["uncoloured hatch"][0]), "gray")), {"k": 50})


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (page(f"/O cs .8 scn {MIDDLE}"), {"m": 40, "y": 80}),
        (page(f"/Duo cs .3 .8 scn {MIDDLE}"), {"c": 30, "m": 40, "y": 80}),
        (image(ORANGE, [204]), {"m": 40, "y": 80}),
        (page(f"1 .5 0 0 k {ALL} /Over gs /O cs {MIDDLE}"), {"c": 100, "m": 75, "y": 100}),
        (page(f"1 .5 0 0 k {ALL} /O cs {MIDDLE}"), {"m": 50, "y": 100}),
        (page(f"/O cs {ALL} /Over gs 1 0 0 0 k {MIDDLE}"), {"c": 100, "m": 50, "y": 100}),
    ],
)
def test_spots_fold_into_process_inks(parts, expected):
    found = plates(pdf(**parts), "cmyk")
    assert list(found) == list("cmyk")
    assert_alike(middle(found), expected, 1)


def test_a_spot_with_a_lab_alternate_folds_as_its_colour():
    lab = "[/Lab<</WhitePoint[.9642 1 .8249]/Range[-128 127 -128 127]>>]"
    red = "<</FunctionType 2/Domain[0 1]/N 1/C0[100 0 0]/C1[54.29 80.8 69.89]>>"  # sRGB's, in D50
    found = plates(pdf(f"/R cs {ALL}", f"/ColorSpace<</R[/Separation/Red{lab}{red}]>>"), "cmyk")
    assert_alike(found, plates(pdf(f"1 0 0 rg {ALL}"), "cmyk"))


@pytest.mark.parametrize(
    ("parts", "what"),
    [
        (in_form(f"/Half gs {MIX} k {ALL} {MIDDLE}", "", GROUP % "/K true"), "a knockout group"),
        (in_form(f"/Screen gs {MIDDLE}", GROUND + "/Half gs", GROUP % ""), "translucent group"),
        (over(f"{MIX} k {MIDDLE}", "Color"), "Color beside overprint"),
    ],
)
def test_transparency_that_is_only_approximated_is_warned_of(parts, what, caplog):
    plates(pdf(**parts))
    assert f"{what}, so its inks may mix wrongly" in caplog.text


def test_spot_names_are_safe_and_distinct():
    names = ["Warm#20Orange", "warm-orange", "..#2F..#2Fx", "K", "Gr#FCn"]
    spaces = "".join(f"/S{n}{separation(name, '1 0 0 0')}" for n, name in enumerate(names))
    content = "".join(f"/S{n} cs .{n + 1} scn {ALL} /Over gs " for n in range(len(names)))
    found = middle(plates(pdf(content, f"/ColorSpace<<{spaces}>>/ExtGState<<{STATES}>>")))
    assert list(found)[:2] == ["warm-orange", "warm-orange-2"] and "k" not in found
    assert all(key.replace("-", "").isalnum() for key in found)
    assert list(found.values()) == pytest.approx([10, 20, 30, 40, 50], abs=1)


def test_more_spots_than_the_limit_are_refused_but_can_be_folded():
    spaces = "".join(f"/S{n}{separation(f'Ink{n}', '1 0 0 0')}" for n in range(33))
    source = pdf("".join(f"/S{n} cs {ALL} " for n in range(33)), f"/ColorSpace<<{spaces}>>")
    with pytest.raises(rip.RipError, match="32 is the limit"):
        plates(source)
    assert middle(plates(source, "cmyk")) == {"c": 100}


def test_transfer_functions_act_on_their_own_plates():
    state = f"/T<</TR[{NEGATIVE}{SAME * 3}]>>"
    source = pdf(**page(f"/T gs {MIX} k {MIDDLE}", states=state))
    assert_alike(middle(plates(source)), {**MIXED, "c": 80})


@pytest.mark.parametrize("revision", [3, 4, 6])
@pytest.mark.parametrize("password", ["", "sésame"])
def test_an_encrypted_file_keeps_its_inks(revision, password):
    with pikepdf.open(pdf(**CASES["spot JPEG"][0])) as plain:
        modern = {"aes": revision > 3, "metadata": revision > 3}
        secret = pikepdf.Encryption(owner="owner", user=password, R=revision, **modern)
        plain.save("secret.pdf", encryption=secret)
    assert_alike(middle(plates("secret.pdf", password=password or None)), {"orange": 40})


def test_a_hidden_layer_leaves_no_ink():
    layer = indirect("<</Type/OCG/Name(Die)>>")
    more = f"/Properties<</L{layer}>>/XObject<</I{picture(ORANGE, [255], f'/OC{layer}')}>>"
    catalog = f"/OCProperties<</OCGs[{layer}]/D<</OFF[{layer}]>>>>"
    content = f"{MIX} k {ALL} /OC /L BDC /O cs {ALL} EMC {PLACE} /I Do"
    assert_alike(middle(plates(pdf(**page(content, more, catalog=catalog)))), MIXED)
