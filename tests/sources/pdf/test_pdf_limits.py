"""Each cap on time or memory is reached here. Large ones are lowered, to be reached quickly."""

import gc
import itertools
import random
import weakref
import zlib

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from testkit import black
from testkit.pdfs import ALL, MIDDLE, form, middle, pdf, plates, separation, stream

from rip.model.pages import Box, Printing, RasterRequest
from rip.model.resolution import Resolution
from rip.sources.crisp import hardened
from rip.sources.pdf import loading
from rip.sources.pdf.annotations import drawn, lettering, shapes
from rip.sources.pdf.annotations.sketch import Rectangle, Sketch
from rip.sources.pdf.content import samples, streams, survey
from rip.sources.pdf.content.functions import read_function
from rip.sources.pdf.content.spaces import read_space
from rip.sources.pdf.display import glyph_cache, rules, stamps, walk
from rip.sources.pdf.display.spans import Spans
from rip.sources.pdf.document import PdfDocument
from rip.sources.pdf.inks import images, shadings
from rip.sources.pdf.inks import separation as separating
from rip.sources.pdf.objects import filters
from rip.sources.pdf.objects.file import PdfFile
from rip.sources.pdf.objects.syntax import parse
from rip.sources.pdf.objects.values import Stream, UnreadableError, inherited
from rip.sources.pdf.painting import details, edges, painter, pictures, retouching, strips
from rip.sources.pdf.pdfium import bitmaps
from rip.sources.picture_kind import Treatment

FONT = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>"
RAMP = {"/FunctionType": 2, "/Domain": [0, 1]}


def drawing(source, dpi=288, stamped=False, side=None):
    """A gray page's drawing, and its painter."""
    printing = Printing(Resolution(dpi, dpi), 1, (), lambda x, *_: x[:, -1:], False, True, stamped)
    side = side or 64 * dpi // 72
    request = RasterRequest(False, side, side, True, printing=printing)
    found = PdfDocument(source, "in.pdf").page(0).raster(request).drawing()
    return found, found.parts[0].raster.painters[0]


def noting(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or function(*given))
    return calls


def picture(side=8, is_art=False, seed=0):
    pixels = np.random.default_rng(seed).integers(0, 256, (side, side), np.uint8)
    pixels = (pixels[:1] > 127).repeat(side, 0) * np.uint8(255) if is_art else pixels
    keys = f"/Subtype/Image/Width {side}/Height {side}/BitsPerComponent 8/ColorSpace/DeviceGray"
    return stream(keys, pixels.tobytes())


def tiles(count, size, order="A", side=8):
    """Pictures apart from each other: A is a photograph, and B bars."""
    across = 64 // (size + 2)
    content = " ".join(
        f"q {size} 0 0 {size} {n % across * (size + 2)} {n // across * (size + 2)} cm /{name} Do Q"
        for n, name in zip(range(count), itertools.cycle(order))
    )
    return pdf(content, f"/XObject<</A{picture(side)}/B{picture(side, is_art=True)}>>")


@pytest.mark.parametrize("pages", [50, 400])
def test_a_longer_file_is_reopened_no_more_often(pages, monkeypatch):
    monkeypatch.setattr(loading, "KEPT_BYTES", 1)
    opened = noting(monkeypatch, loading, "PdfiumFile")
    document = PdfDocument(pdf(ALL, pages=pages), "in.pdf")
    for index in range(pages):
        document.page(index).loader.load(index, None)
    assert 10 < len(opened) < 20


def test_only_a_few_files_are_open_and_the_rest_need_no_collection(monkeypatch):
    files = weakref.WeakSet()
    monkeypatch.setattr(loading, "PdfFile", lambda *given: files.add(own := PdfFile(*given)) or own)
    gc.disable()
    try:
        documents = [PdfDocument(pdf(ALL), "in.pdf") for _ in range(9)]
        assert all(own.page(0).size for own in documents) and len(files) == loading.MAX_OPEN
    finally:
        gc.enable()


def test_decoded_pictures_are_kept_within_a_size(monkeypatch):
    decoded = noting(monkeypatch, bitmaps, "_decode")
    drawing(tiles(6, 8, "AB"))
    monkeypatch.setattr(bitmaps, "KEPT_BYTES", 100)
    drawing(tiles(6, 8, "AB"))
    assert len(decoded) == 2 + 6


def test_streams_and_pages_have_a_greatest_size(monkeypatch):
    monkeypatch.setattr(filters, "MAX_BYTES", 100)
    assert len(filters.inflate(zlib.compress(bytes(9999))).data) == 101
    with pytest.raises(UnreadableError, match="over 1 GB"):
        filters.decode(Stream({"/Filter": "/FlateDecode"}, zlib.compress(bytes(101))))
    monkeypatch.setattr(streams, "MAX_BYTES", 100)
    with pytest.raises(UnreadableError, match="over 1 GB"):
        streams.PageStreams({"/Contents": [Stream({}, bytes(60))] * 2}, None)


def test_only_the_start_of_a_long_picture_is_checked(monkeypatch):
    inflated = noting(monkeypatch, survey, "inflate")
    data = zlib.compress(random.Random(1).randbytes(2 * survey.MAX_CHECKED_BYTES), 1)
    assert not survey._is_damaged(Stream({"/Filter": "/FlateDecode"}, data))
    assert len(inflated[0][0]) == survey.MAX_CHECKED_BYTES


def test_what_contains_itself_ends():
    node, space, function = {}, ["/Indexed", None, 1, b""], {"/FunctionType": 3, "/Domain": [0, 1]}
    node["/Parent"], space[1], function["/Functions"] = node, space, [function]
    assert inherited(node, "/Resources") is None
    for read in (
        lambda: parse(b"[" * 99 + b"]" * 99),
        lambda: read_space(space),
        lambda: read_function(function),
    ):
        with pytest.raises(UnreadableError):
            read()


def test_functions_have_a_greatest_size():
    wide = RAMP
    for _ in range(5):
        keys = {"/Functions": [wide] * 8, "/Bounds": [0.5] * 7, "/Encode": [0, 1] * 8}
        wide = RAMP | keys | {"/FunctionType": 3}
    keys = {"/FunctionType": 0, "/Domain": [0, 1] * 13, "/Range": [0, 1], "/BitsPerSample": 8}
    program = Stream(RAMP | {"/FunctionType": 4, "/Range": [0, 1]}, b"{%s}" % (b"dup " * 1001))
    for function, inputs in (
        (wide, 1),
        (Stream(keys | {"/Size": [1] * 13}, b"a"), 13),
        (program, 1),
    ):
        with pytest.raises(UnreadableError):
            read_function(function)(np.zeros((1, inputs)), 1)


@pytest.mark.parametrize(("inks", "nodes"), [(1, 1024), (4, 16)])
def test_a_shading_has_a_greatest_table(inks, nodes):
    table = shadings._sampled(lambda places: places[:, :1].astype(np.uint8), [(0, 1)] * inks)
    assert len(table.raw) == nodes**inks


def test_a_picture_with_inks_is_separated_in_parts_up_to_a_size(monkeypatch, caplog):
    keys = "/Subtype/Image/Width 8/Height 8/BitsPerComponent 8/ColorSpace/DeviceCMYK"
    source = pdf("64 0 0 64 0 0 cm /I Do", f"/XObject<</I{stream(keys, [255, 0, 0, 0] * 64)}>>")
    monkeypatch.setattr(images, "_CHUNK_PIXELS", 10)
    parts = noting(monkeypatch, separating.Separation, "of_bytes")
    assert middle(plates(source)) == {"c": 100} and max(len(part[2]) for part in parts) == 10
    monkeypatch.setattr(samples, "MAX_SAMPLES", 255)
    plates(source)
    assert "a picture has 8 x 8 pixels" in caplog.text


def test_overprint_is_simulated_for_so_many_inks():
    spaces = "".join(f"/S{n}{separation(f'Ink{n}', '0 0 0 .5')}" for n in range(12))
    content = "/Over gs " + " ".join(f"/S{n} cs {MIDDLE}" for n in range(12))
    source = pdf(content, f"/ColorSpace<<{spaces}>>/ExtGState<</Over<</OP true>>>>")
    assert len(drawing(source)[0].parts[0].raster.painters) == 1 + separating.MAX_SIMULATED
    assert middle(plates(source, "gray"))["k"] > 99


def test_annotations_have_a_greatest_length(monkeypatch):
    styled = noting(monkeypatch, lettering, "read_style")
    note = f"/Annots[<</Subtype/FreeText/F 4/Rect[0 0 64 64]/Contents({'a' * 30_000})>>]"
    drawing(pdf(page=note))
    assert len(styled[0][2]) == drawn.MAX_CHARACTERS
    shapes.SHAPES["Squiggly"](
        sketch := Sketch(), {"/Subtype": "/Squiggly"}, Rectangle(0, 0, 1e4, 1)
    )
    assert 2000 < len(sketch.parts) < 2010


def test_long_paths_and_crowded_pages_are_left_to_pdfium(monkeypatch):
    def points(content):
        return len(drawing(pdf(content))[1].page.points)

    line, curve = "1 1 l 9 9 l ", "1 1 5 9 9 1 c "
    assert [points(f"0 0 m {line * n} S") for n in (3999, 4000)] == [walk.MAX_PATH_POINTS - 1, 0]
    assert [points(f"0 0 m {curve * n} S") for n in (21, 22)] == [walk.MAX_CURVED_POINTS, 0]
    assert [points(f"[{'1 ' * n}] 0 d 0 0 m 9 0 l S") for n in (32, 33)] == [2, 0]
    monkeypatch.setattr(walk, "MAX_PAGE_POINTS", 50)
    content = " ".join(f"0 {n} m 9 {n} l S" for n in range(1, 61))
    assert points(content) == 48 and black(pdf(content), dpi=288)[16:250, 9].all()


def test_the_display_list_grows_to_hold_all_of_a_form():
    source = pdf("/X Do", f"/XObject<</X{form(f'{MIDDLE} ' * 5000)}>>")
    assert len(drawing(source)[1].page.objects) == 5000


@pytest.mark.parametrize(
    ("state", "most"),
    [("/ca .5/CA .5", rules.MAX_TRANSLUCENT), ("/BM/Multiply", rules.MAX_BLENDED)],
)
def test_only_so_many_transparent_strokes_are_redrawn(state, most):
    source = pdf("/G gs " + "1 9 m 9 9 l S " * (most + 9), f"/ExtGState<</G<<{state}>>>>")
    assert len(drawing(source)[1].page.rules) == most


@pytest.mark.parametrize(("side", "count"), [(44_000, 1), (46_000, 0)])
def test_nothing_is_redrawn_on_a_page_that_pdfium_would_clamp(side, count):
    assert len(drawing(pdf("1 9 m 9 9 l S"), side=side)[1].page.rules) == count


@pytest.mark.parametrize(("before", "abuts"), [(39, True), (40, False)])
def test_only_so_many_lengths_of_a_rule_are_compared(before, abuts):
    boxes = np.array(
        [(0, 10 * n, 3, 10 * n + 5) for n in range(before + 1)] + [(3, 10 * before, 6, 999)], float
    )
    spans = Spans(boxes, np.arange(len(boxes)), np.zeros(len(boxes), int), 0, 600)
    assert spans.abuts[-1] == abuts


def test_marks_are_compared_only_so_often(monkeypatch):
    source = pdf("1 1 2 2 re f " * 9 + "40 40 m 50 41 l 45 50 l f " * 9)
    monkeypatch.setattr(stamps, "MAX_COMPARISONS", 30)
    assert sum(len(group.table) for group in drawing(source, stamped=True)[0].parts[0].stamps) == 3


@pytest.mark.parametrize(("size", "count"), [(47, 1), (49, 0)])
def test_large_glyphs_are_not_cached(size, count):
    found = drawing(pdf(f"BT /F {size} Tf 1 9 Td (a) Tj ET", FONT), 600, stamped=True)[0]
    assert len(found.parts[0].stamps) == count


def test_the_glyph_cache_grows_and_is_emptied(monkeypatch):
    sizes = (f"/F {20 + n / 9} Tf 0 0 Td (@ABCDEFGHIJKLMNOPQRSTUVWXYZ) Tj" for n in range(45))
    page = PdfDocument(pdf(f"BT {' '.join(sizes)} ET", FONT), "in.pdf").page(0)
    printing = Printing(Resolution(600, 600), 1, (), None, False, False, True)
    found = page.raster(RasterRequest(False, 533, 533, True, printing=printing)).drawing()
    cache = page.loader.glyphs
    assert len(found.parts[0].stamps[0].table) == 45 * 27 and len(cache.runs) > 1 << 19
    monkeypatch.setattr(glyph_cache, "MAX_RUNS", 1 << 19)
    cache.make_room()
    assert len(cache.runs) == 1 << 19


@pytest.mark.parametrize(("colors", "boxes"), [(2, 2), (80, details.MAX_CURVES)])
def test_many_large_curves_share_boxes(colors, boxes):
    curves = (
        f"{n % colors / 400} {n % 2 * 0.6} .3 RG 1 1 m 9 60 50 {n % 9} 60 60 c S" for n in range(80)
    )
    assert len(drawing(pdf(" ".join(curves)))[0].details.boxes) == boxes


def test_the_ground_of_details_is_drawn_small(monkeypatch):
    overviews = noting(monkeypatch, painter.Painter, "overview")
    drawing(pdf(f".9 g {ALL} .5 g 9 9 40 .001 re f"), side=40_000)
    assert overviews[0][2:] == (3000, 3000)


def test_pictures_are_lifted_up_to_a_number_and_a_size(monkeypatch):
    monkeypatch.setattr(pictures, "_SMALLEST", 0)
    assert len(drawing(tiles(40, 6))[0].parts[0].pictures) == pictures.MAX_LIFTED
    monkeypatch.setattr(pictures, "MAX_LIFTED_BYTES", 3 * 64 * 5)
    assert len(drawing(tiles(40, 6))[0].parts[0].pictures) == 5


def test_only_so_many_pictures_are_examined_and_take_turns(monkeypatch):
    examined = noting(monkeypatch, pictures.Picture, "kind")
    monkeypatch.setattr(edges, "MOST_WALKED", 1)
    assert len(drawing(tiles(250, 2, "AB"), 600)[1].edges.turns) == edges.FEWEST_TURNS
    assert len(examined) == edges.MAX_EXAMINED


def test_pictures_are_averaged_up_to_a_number_a_total_and_an_area(monkeypatch):
    def steps():
        return [own.step for own in drawing(tiles(40, 5, "B"))[1].edges.hardened if own.step]

    assert steps() == [4] * edges.MAX_AVERAGED
    monkeypatch.setattr(edges, "AVERAGED_SAMPLES", 25 * 25 * (16 + 9))
    assert steps() == [4, 3]
    monkeypatch.setattr(edges, "_LARGEST_AVERAGED", 0.001)
    assert not steps()


def test_a_picture_is_hardened_in_bands_that_leave_no_seam(monkeypatch):
    bars = np.random.default_rng(1).random((40, 12)).round().repeat(6, 0).repeat(6, 1)
    pixels, treatment = (
        (255 * gaussian_filter(bars, 1)).astype(np.uint8)[..., None],
        Treatment("smooth", 2),
    )
    whole = hardened(pixels, treatment)
    monkeypatch.setattr(retouching, "HARDENED_DOTS", 1)
    bands = noting(monkeypatch, retouching, "hardened")
    assert not np.array_equal(pixels, whole)
    retouching.harden(pixels, treatment)
    assert len(bands) == 4 and np.array_equal(pixels, whole)


def test_a_large_page_is_painted_in_strips_of_which_two_are_kept(monkeypatch):
    monkeypatch.setattr(strips, "STRIP_BYTES", 256 * 64)
    raster = drawing(pdf("0 0 m 64 0 l 0 64 l f"))[0].parts[0].raster
    painted = noting(monkeypatch, painter.Painter, "paint")
    assert raster.read(Box(0, 0, 256, 256)).shape == (256, 256, 1)
    assert [box.height for _, box in painted] == [64] * 4 and len(raster._kept) == 2


def test_a_rewritten_page_leaves_no_stream_for_the_collector():
    source = pdf("1 0 0 0 k 10 10 50 50 re f")
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        black(source, dpi=72, workers=1)
        gc.collect()
        assert not [found for found in gc.garbage if type(found).__name__ == "Stream"]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
