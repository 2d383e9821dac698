"""Stamped glyphs and rectangles, against PDFium drawing everything itself."""

import random

import numpy as np
import pikepdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pikepdf import Array, Dictionary, Name
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from scipy.ndimage import binary_dilation
from testkit import job_bytes, make_pdf, system_file

import rip
from rip.pipeline.rendering import stamping
from rip.sources.pdf import raster
from rip.sources.pdf.content.shown import Shown
from rip.sources.pdf.content.streams import PageStreams
from rip.sources.pdf.display import glyph_cache
from rip.sources.pdf.objects.values import Stream

SIZE = (200, 100)
LINE = "BT /F 10 Tf 20 50 Td (Quick wavy fjords 0189) Tj ET"
OPTIONS = {"dpi": 600, "pages": "2", "tone": "linear", "halftone": "bayer", "workers": 1}


def document(content, forms=None):
    pdf = pikepdf.new()
    hidden = pdf.make_indirect(Dictionary(Type=Name.OCG, Name="notes"))
    pdf.Root.OCProperties = Dictionary(OCGs=[hidden], D=Dictionary(OFF=[hidden]))
    ramp = Dictionary(FunctionType=2, N=1, Domain=[0, 1], C0=[0], C1=[1])
    shading = Dictionary(
        ShadingType=2, ColorSpace=Name.DeviceGray, Coords=[0, 0, 200, 0], Function=ramp
    )
    invert = Dictionary(FunctionType=2, N=1, Domain=[0, 1], C0=[1], C1=[0])
    fonts = {
        key: pdf.make_indirect(Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name(name)))
        for key, name in (("F", "/Times-Roman"), ("G", "/Helvetica-Bold"))
    }
    resources = pdf.make_indirect(
        Dictionary(
            Font=Dictionary(**fonts),
            Properties=Dictionary(Off=hidden),
            Pattern=Dictionary(P=Dictionary(PatternType=2, Shading=shading)),
            ExtGState=Dictionary(
                Half=Dictionary(ca=0.5),
                Minus=Dictionary(BM=Name.Difference),
                Invert=Dictionary(TR=invert),
            ),
            XObject=Dictionary(),
        )
    )
    for name, (words, keys) in (forms or {}).items():
        keys = {key: hidden if key == "OC" else value for key, value in keys.items()}
        resources.XObject[name] = pdf.make_stream(
            words.encode(),
            Subtype=Name.Form,
            Resources=resources,
            **{"BBox": [0, 0, *SIZE], **keys},
        )
    for _ in range(2):
        page = pdf.add_blank_page(page_size=SIZE)
        page.Resources, page.Contents = resources, pdf.make_stream(content.encode("latin-1"))
    pdf.save("text.pdf")
    return "text.pdf"


@pytest.fixture
def compare(monkeypatch):
    """Checks that no dot moves by more than one, and returns how many stamps there were."""
    counts, take = [], raster.take_stamps

    def counting(*arguments):
        drawn, found = take(*arguments)
        counts.append(sum(len(table) for _, table in found))
        return drawn, found

    monkeypatch.setattr(raster, "take_stamps", counting)

    def run(pdf, **options):
        counts.clear()
        monkeypatch.delenv("RIP_GLYPH_CACHE", raising=False)
        cached, stamped = rip.render(pdf, **OPTIONS | options)[0], sum(counts)
        monkeypatch.setenv("RIP_GLYPH_CACHE", "off")
        plain = rip.render(pdf, **OPTIONS | options)[0]
        assert sum(counts) == stamped  # the switch works
        for ink in plain:
            a, b = cached[ink], plain[ink]
            reach = np.ones((3, 3) if "halftone" in options else (7, 7), bool)  # a tint has gaps
            for first, second in ((a, b), (b, a), (~a, ~b), (~b, ~a)):
                assert (first & ~binary_dilation(second, reach)).sum() <= 1  # a corner's very tip
            assert a.sum() == pytest.approx(b.sum(), rel=0.04)
        return stamped

    return run


@pytest.mark.parametrize(
    "content",
    [
        LINE,
        "BT /F 10 Tf 20 50 Td 1.5 Tc 4 Tw 80 Tz 3 Ts (Quick wavy fjords 0189) Tj ET",
        "BT /F 1 Tf 9 2 -2 9 20 20 Tm "
        "[-900 (Quick) -333.5 () 80 (wavy)<666a6f7264 73>-250(0189) 9] TJ ET",
        r"BT /F 10 Tf 12 TL 20 80 Td (Quick) ' 5 1 (wavy \146jo\162ds) "
        + '" () Tj (\\(18\\)) Tj ET',
        "q 2 Tc /G 9 Tf Q BT /F -10 Tf 150 50 Td (Quick wavy) Tj /G 8 Tf ( fjords 0189) Tj ET",
        f"0 0 m 400 0 l 0 200 l f 1 g {LINE}",
        f"{LINE} 20 52 m 120 53 l S",
        f"20 53 100 20 re W n {LINE}",
        f"10 10 180 80 re W n /Span BMC {LINE} EMC",
    ],
)
def test_plain_text_is_stamped_where_pdfium_would_draw_it(compare, content):
    assert compare(document(content), halftone="threshold") == 19


@pytest.mark.parametrize(
    "content",
    [
        f"20 40 m 120 50 l 20 60 l W n {LINE}",
        f"{LINE} 1 g 40 40 m 70 40 l 50 70 l f",
        f"{LINE} /Invert gs 40 40 20 30 re f",
        f"/Half gs {LINE}",
        f"0 0 60 100 re f 1 g /Minus gs {LINE}",
        f"0 0 200 100 re f /Invert gs {LINE}",
        f"/OC /Off BDC {LINE} EMC",
        f"/Pattern cs /P scn {LINE}",
        f"1 Tr {LINE}",
        f"3 Tr {LINE}",
        f"7 Tr {LINE} 0 0 60 100 re f",
    ],
)
def test_what_is_not_sure_is_left_to_pdfium(compare, content):
    assert compare(document(content)) == 0


@pytest.mark.parametrize(
    ("before", "keys", "stamped"),
    [
        ("", {"Matrix": [0, 0.9, -0.9, 0, 150, -12]}, 19),
        ("", {"BBox": [0, 0, 60, 100]}, 19),
        ("", {"OC": True}, 0),
        ("/OC /Off BDC", {}, 0),
        ("0.5 g", {}, 19),
        ("/Half gs", {}, 0),
    ],
)
def test_text_in_a_form(compare, before, keys, stamped):
    assert compare(document(f"{before} /X Do", {"/X": (LINE, keys)})) == stamped


@pytest.mark.parametrize(
    ("content", "stamped"),
    [
        ("20.3 30.7 50.2 20.9 re f", 1),
        ("20 30 100 .1 re 20 40 100 .5 re f", 2),
        ("30 30 50 20 re W n 20 40 100 30 re f", 1),
        ("20.1 30 m 120.2 30 l 40 20.3 m 40 70.4 l S", 2),
        ("2 J 3 w 20 30 m 120 30 l S", 1),
        ("2 w 20 30 100 40 re S", 4),
        (f"0 0 200 100 re f 1 g {LINE} 0 g 40 40 20 30 re f", 21),
        (f"{LINE} 1 g 40 40 20 30 re f 0 g 45 50 5 5 re f", 21),
        ("1 J 3 w 20 30 m 120 30 l S", 0),
        ("1 j 1 J .2 w 20 30 100 40 re 20 20 m 90 20 l S", 5),
        ("1 j 3 w 20 30 100 40 re S", 0),
        ("[4 2] 0 d 20 30 m 120 30 l S", 0),
        ("1 g 20 30 100 40 re B", 5),
        ("20 30 m 20 70 90 70 90 30 c f", 0),
        ("20 30 m 20 70 l 90 70 l 90 30 l 50 10 l f", 0),
        ("/OC /Off BDC 20 30 100 40 re f EMC", 0),
        ("20 40 m 120 50 l 20 60 l W n 20 30 100 40 re f", 0),
    ],
)
def test_plain_rectangles_and_rules_are_stamped(compare, content, stamped):
    assert compare(document(content), halftone="threshold") == stamped


@pytest.mark.parametrize(
    ("content", "stamped"),
    [
        (f"q 7 Tr {LINE} 0 0 60 100 re f Q", 0),
        (f"q 7 Tr {LINE} 0 Tr q 0 0 9 9 re f Q 0 0 60 100 re f /X Do Q", 0),
        (f"9 9 9 9 re f q 7 Tr {LINE} 0 0 60 100 re f Q 99 9 9 9 re f 150 9 9 9 re f", 1),
        ("/Y Do", 0),
        ("7 Tr /Z Do", 0),
    ],
)
def test_what_text_may_clip_is_left_to_pdfium(compare, content, stamped):
    bars = "0 0 30 100 re f 40 0 30 100 re f 80 0 30 100 re f"
    forms = {"/X": (bars, {}), "/Y": (f"7 Tr {LINE} {bars}", {}), "/Z": (f"{LINE} {bars}", {})}
    assert compare(document(content, forms)) == stamped


def test_a_hidden_annotation_is_not_stamped():
    with pikepdf.open(document("", {"/X": ("0 0 200 100 re f", {})})) as pdf:
        page, (hidden,) = pdf.pages[1], pdf.Root.OCProperties.OCGs
        note = Dictionary(Subtype=Name.Stamp, F=4, Rect=[9, 9, 99, 99], OC=hidden)
        note.AP = Dictionary(N=page.Resources.XObject.X)
        page.Annots = [note]
        pdf.save("hidden.pdf")
        del page.Annots[0].OC
        pdf.save("shown.pdf")
    inked = [rip.render(name, **OPTIONS)[0]["k"].any() for name in ("hidden.pdf", "shown.pdf")]
    assert inked == [False, True]


@pytest.mark.parametrize("seed", range(4))
def test_a_table_has_pdfiums_very_dots(seed, monkeypatch):
    chance, content = random.Random(seed), []
    for _ in range(40):
        x, y, wide, high = (chance.uniform(0, most) for most in (190, 90, 60, 30))
        gray, pen = chance.choice([0, 0, 0.3, 0.8, 1]), chance.choice([0, 0.25, 0.5, 1, 2])
        shapes = [f"{x} {y} {wide} {high} re f", f"{x} {y} {wide} {pen} re f"]
        shapes.append(f"{pen} w {x} {y} {wide + 3} {high + 3} re S")
        shapes.append(f"{shapes[-1][:-1]}B")
        content.append(f"{gray} g {chance.choice([0, gray])} G {chance.choice(shapes)}")
    pdf = document(" ".join(content))
    stamped = rip.render(pdf, **OPTIONS)[0]["k"]
    monkeypatch.setenv("RIP_GLYPH_CACHE", "off")
    assert stamped.any() and np.array_equal(stamped, rip.render(pdf, **OPTIONS)[0]["k"])


def test_a_rule_that_ends_in_mid_dot_still_meets_the_next():
    pdf = document(".5 w 50 20 m 50 49.98 l 50 49.98 m 50 80 l S")
    dots = rip.render(pdf, **OPTIONS, media="200x100pt", scale="actual")[0]["k"]
    assert np.diff(np.flatnonzero(dots.any(axis=1))).max() == 1


@pytest.mark.parametrize("options", [{}, {"number_up": 2}, {"toner_save": 40}])
def test_black_set_as_dots_is_black_that_is_screened(options, monkeypatch):
    pdf = document(f".8 g 10 40 50 30 re f 0 g {LINE} -9 9 300 2 re f .5 g 70 40 9 30 re f")
    direct = rip.render(pdf, **OPTIONS | options)[0]["k"]
    monkeypatch.setattr(stamping.Stamper, "is_solid", False)
    assert direct.any() and np.array_equal(direct, rip.render(pdf, **OPTIONS | options)[0]["k"])


def test_text_under_text_that_pdfium_draws_stays_beneath(compare):
    assert compare(document(f"{LINE} 1 G 1 Tr {LINE}")) == 0


@pytest.mark.parametrize(
    "options", [{"color": "cmyk"}, {"rotate": 90}, {"mirror": True}, {"dpi": "600x1200"}]
)
@pytest.mark.parametrize("color", ["1 0 0 rg", "0 1 0 1 k"])
def test_colours_and_placements(compare, color, options):
    assert compare(document(f"{color} {LINE}"), **options) >= 19


def test_an_embedded_font_with_two_bytes_to_a_code(compare):
    import typst

    with open("words.typ", "w") as file:
        file.write(
            "#set page(width: 3in, height: 1in)\n" + "#pagebreak()".join(["Žluťoučký kůň"] * 2)
        )
    typst.compile("words.typ", output="words.pdf")
    with pikepdf.open("words.pdf") as pdf:
        assert {font.Subtype for _, font in pdf.pages[1].Resources.Font.items()} == {"/Type0"}
    assert compare("words.pdf", halftone="threshold") == 12


def test_a_page_has_the_same_dots_in_any_file():
    def draw(canvas, number):
        canvas.drawString(9.3, 50.7, "The same words" if number == 1 else "Other words, or none")

    alone, *others = (rip.render(make_pdf(draw, [SIZE] * n), reverse=True)[-1] for n in (1, 5, 6))
    assert alone["k"].any() and all(np.array_equal(alone["k"], own["k"]) for own in others)


def test_workers_order_and_a_full_cache_change_no_byte(monkeypatch):
    pdfmetrics.registerFont(TTFont("DejaVu", system_file("fonts/truetype/dejavu/DejaVuSans.ttf")))

    def draw(canvas, number):
        chance = random.Random(number)
        for row in range(6):
            canvas.setFont(chance.choice(["DejaVu", "Courier"]), chance.choice([8, 9.5]))
            canvas.drawString(9 + chance.random(), 9 + 14.1 * row, str(chance.random()))

    pdf, options = make_pdf(draw, [SIZE] * 13), {"device": "ps", "media": "letter"}
    alone = job_bytes(pdf, workers=1, **options)
    assert job_bytes(pdf, workers=3, **options) == alone
    monkeypatch.setattr(glyph_cache, "MAX_RUNS", 1)
    assert job_bytes(pdf, workers=1, **options) == alone
    forwards, backwards = (rip.render(pdf, reverse=way) for way in (False, True))
    assert all(
        np.array_equal(a["k"], b["k"]) for a, b in zip(forwards, backwards[::-1], strict=True)
    )


@given(st.lists(st.binary(min_size=1, max_size=9) | st.integers(-999, 999), min_size=1, max_size=6))
def test_strings_are_read_as_qpdf_wrote_them(parts):
    shown = Array([pikepdf.String(x) if isinstance(x, bytes) else x for x in parts]).unparse()
    page = {"/Contents": Stream({}, b"BT /F 9 Tf " + shown + b" TJ ET")}
    codes, kerns, kern = b"", [], 0
    for part in parts:
        if isinstance(part, bytes):
            kerns += [kern * bool(codes)] + [0] * (len(part) - 1)
            codes, kern = codes + part, 0
        else:
            kern += part
    runs, characters = Shown(PageStreams(page, None).content).text()
    assert characters.tolist() == list(zip(codes, kerns, strict=True))
    assert len(runs) == bool(codes)
