import numpy as np
import pytest
from PIL import Image
from testkit import black, ink_box, run, system_file
from testkit.pdfs import ALL, EXACT, MIDDLE, form, indirect, pdf, stream

FIELDS = "/AcroForm<</Fields[]/DA(/Helv 12 Tf 0 g)%s>>"
CORNER = "/Subtype/Stamp/AP<</N" + form("0 0 64 16 re 0 0 16 64 re f") + ">>"
FIELD = "/Subtype/Widget/T(a)"
SOLID_FIELD = f"{FIELD}/FT/Tx/AP<</N{form(ALL)}>>"
QUAD = "/QuadPoints[8 40 56 40 8 24 56 24]/C[0]"


def noted(*notes, content="", page="", flags=4, catalog=FIELDS % "", box="8 8 56 56", **more):
    listed = "".join(indirect(f"<</Type/Annot/F {flags}/Rect[{box}]{own}>>") for own in notes)
    return pdf(content, page=f"/Annots[{listed}]{page}", catalog=catalog, **more)


def dots(source):
    return black(source, **EXACT)


def poppler(source):
    run("pdftoppm", "-gray", "-r", 288, "-cropbox", "-singlefile", source, "poppler")
    with Image.open("poppler.pgm") as picture:
        return np.asarray(picture) < 128


@pytest.mark.parametrize(
    "note",
    [
        "/Subtype/Square/C[0]/BS<</W 4>>",
        "/Subtype/Circle/C[0]/IC[0 0 0 1]",
        "/Subtype/Line/L[10 10 54 50]/C[0]/BS<</W 4>>",
        "/Subtype/Line/L[12 20 52 20]/LL 15/LLE 4/C[0]/BS<</W 3>>",
        "/Subtype/Polygon/Vertices[12 12 52 12 30 50]/C[0]/IC[0]",
        "/Subtype/PolyLine/Vertices[12 12 52 12 30 50]/C[0]/BS<</W 4>>",
        "/Subtype/Ink/InkList[[12 12 30 50 50 12]]/C[0]/BS<</W 4>>",
        f"/Subtype/Highlight{QUAD}",
    ],
    ids=lambda note: note.split("/")[2],
)
def test_shapes_without_an_appearance_are_popplers(note, caplog):
    found, expected = dots(source := noted(note)), poppler(source)
    assert (found ^ expected).sum() < 0.15 * expected.sum() and not caplog.text


@pytest.mark.parametrize(
    ("note", "box"),
    [
        (f"/Subtype/Underline{QUAD}", (8, 38, 56, 40)),
        (f"/Subtype/StrikeOut{QUAD}", (8, 32, 56, 33)),
        (f"/Subtype/Squiggly{QUAD}", (8, 37, 56, 40)),
        (f"/Subtype/Redact{QUAD}", (8, 24, 56, 40)),
        ("/Subtype/Caret", (8, 8, 56, 56)),
        ("/Subtype/Text", (8, 8, 26, 26)),
        ("/Subtype/FileAttachment", (8, 8, 26, 26)),
        ("/Subtype/Stamp/Name/Approved", (8, 8, 56, 56)),
        ("/Subtype/Link/Border[0 0 1]", (8, 8, 56, 56)),
        ("/Subtype/Link/BS<</S/U/W 2>>", (8, 54, 56, 56)),
        ("/Subtype/Line/L[8 20 56 20]/Cap true/Contents(HH)", (8, 35, 56, 44)),
        ("/Subtype/FreeText/Contents(HH)", (9, 11, 26, 20)),
        ("/Subtype/FreeText/Contents(HH)/DS(font: 24pt Helvetica)", (10, 13, 42, 31)),
        ("/Subtype/FreeText/Contents(HHH HHH)", (9, 11, 34, 34)),
        (f"{FIELD}/FT/Tx/V(HH)", (11, 27, 26, 36)),
        (f"{FIELD}/FT/Tx/V(HH)/Q 2", (38, 27, 53, 36)),
        (f"{FIELD}/FT/Tx/V(HH)/MK<</R 90>>", (27, 40, 36, 55)),
        (f"{FIELD}/FT/Tx/V(HH)/Ff {1 << 24}/MaxLen 2", (16, 27, 48, 36)),
        (f"{FIELD}/FT/Tx/V(H\\rH)/Ff {1 << 12}", (11, 10, 18, 33)),
        (f"{FIELD}/Parent<</FT/Ch/Ff {1 << 17}/V(b)/Opt[[(b)(HH)]]>>", (11, 27, 26, 36)),
        (f"{FIELD}/FT/Ch/V(b)/Opt[[(a)(H)][(b)(H)]]", (10, 10, 54, 36)),
        (f"{FIELD}/FT/Btn/V/Yes", (15, 16, 49, 48)),
        (f"{FIELD}/FT/Btn/Ff {1 << 15}/AS/a", (20, 20, 44, 44)),
        (f"{FIELD}/FT/Btn/Ff {1 << 16}/MK<</CA(HH)>>", (24, 27, 40, 36)),
        (f"{FIELD}/FT/Sig/MK<</BC[0]>>", (8, 8, 56, 56)),
    ],
)
def test_other_kinds_are_drawn_in_their_place(note, box, caplog):
    assert np.array(ink_box(dots(noted(note)))) / 4 == pytest.approx(box, abs=1.5)
    assert not caplog.text


@pytest.mark.parametrize(
    "note", ["/Subtype/Link", "/Subtype/Popup", "/Subtype/Screen", f"{FIELD}/FT/Btn/V/Off"]
)
def test_some_show_nothing(note, caplog):
    assert not dots(noted(note)).any() and not caplog.text


@pytest.mark.parametrize(
    "kind",
    [
        *("Square", "Circle", "Caret", "Highlight", "Underline", "StrikeOut", "Squiggly"),
        *(
            "Link/Border[0 0 1]",
            "Ink/InkList[[9 9 50 50]]",
            "Line/L[9 9 50 50]/Cap true/Contents(H)",
        ),
        *("Polygon/Vertices[9 9 50 9 30 50]", "PolyLine/Vertices[9 9 50 50]/LE[/OpenArrow/Square]"),
    ],
)
def test_an_empty_colour_is_transparent_and_an_absent_one_is_not(kind):
    assert dots(noted(f"/Subtype/{kind}")).any()
    assert not dots(noted(f"/Subtype/{kind}/C[]/IC[]")).any()


@pytest.mark.parametrize("kind", ["Square", "Line/L[32 32 90 32]/LE[/Square/None]/BS<</W 4>>"])
def test_an_inside_is_filled_without_its_outline(kind):
    assert dots(noted(f"/Subtype/{kind}/C[]/IC[0]"))[120:136, 120:136].all()


@pytest.mark.parametrize("kind", ["Text", "FreeText", "Square", "Widget/MK<</BG[]/BC[0]>>"])
def test_an_empty_ground_hides_nothing(kind):
    color = "/C[0]" if kind == "Square" else "/C[]"
    assert dots(noted(f"/Subtype/{kind}{color}", content=ALL)).all()


def test_letters_beyond_latin_1_are_set_in_an_installed_font(caplog):
    system_file("fonts/truetype/dejavu/DejaVuSans.ttf")
    cyrillic, latin = (
        dots(noted(f"{FIELD}/FT/Tx/Q 2/V<FEFF{x}>")) for x in ("041D041D", "00480048")
    )
    assert ink_box(cyrillic) == pytest.approx(ink_box(latin), abs=4) and not caplog.text


@pytest.mark.parametrize("note", ["/Subtype/3D", f"{FIELD}/FT/Tx/V<FEFF05D005D1>"])
def test_what_cannot_be_drawn_is_warned_of(note, caplog):
    dots(noted(note))
    assert "page 1 has a" in caplog.text and "; save it again" in caplog.text


def test_a_password_field_keeps_its_secret():
    hidden = dots(noted(f"{FIELD}/FT/Tx/V(abc)/Ff {1 << 13}"))
    assert np.array_equal(hidden, dots(noted(f"{FIELD}/FT/Tx/V(***)")))


@pytest.mark.parametrize(("state", "printed"), [("Yes", True), ("Off", False)])
def test_a_check_box_shows_the_appearance_of_its_state(state, printed):
    note = f"{FIELD}/FT/Btn/AS/{state}/AP<</N<</Yes{form(ALL)}>>>>"
    assert dots(noted(note)).any() == printed


def test_a_stale_appearance_gives_way_to_the_value():
    stale = dots(noted(SOLID_FIELD + "/V(HH)", catalog=FIELDS % "/NeedAppearances true"))
    assert np.array_equal(stale, dots(noted(f"{FIELD}/FT/Tx/V(HH)")))


@pytest.mark.parametrize("flags", [4, 20], ids=["turning", "upright"])
@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_on_turned_and_cropped_pages(turn, flags):
    page = f"/Rotate {turn}/CropBox[4 8 60 64]"
    source = noted(CORNER, page=page, flags=flags, box="44 20 28 36")
    found, expected = dots(source), poppler(source)
    assert (found ^ expected).sum() < 0.1 * expected.sum()


def test_an_appearance_is_fitted_after_its_own_matrix():
    look = form("0 0 64 16 re f", "/Matrix[0 2 -2 0 500 0]")
    assert ink_box(dots(noted(f"/Subtype/Stamp/AP<</N{look}>>"))) == (176, 32, 224, 224)


@pytest.mark.parametrize(
    "content",
    [".5 0 0 .5 0 0 cm q", "Q Q 2 0 0 2 0 0 cm", "0 0 1 1 re W n 1 g", "/Clear gs BT", "/X BMC q"],
)
def test_what_the_page_leaves_open_does_not_move_a_field(content):
    source = noted(SOLID_FIELD, content=content, resources="/ExtGState<</Clear<</ca 0>>>>")
    found = dots(source)
    assert ink_box(found) == (32, 32, 224, 224) and found[32:224, 32:224].all()


def test_a_field_changes_nothing_else():
    picture = "/Subtype/Image/Width 2/Height 1/BitsPerComponent 8/ColorSpace/DeviceGray"
    inherited = f"/XObject<</I{stream(picture, [40, 200])}>>"
    content, typed = f".3 g {MIDDLE} 64 0 0 24 0 40 cm /I Do", "/Subtype/FreeText/Contents(Note)"
    parts = {"content": content, "resources": inherited}
    plain = dots(pdf(**parts))
    alone = dots(noted(typed, box="0 0 64 15", catalog="", **parts))
    beside = dots(noted(typed, f"{FIELD}/FT/Tx", box="0 0 64 15", **parts))
    assert np.array_equal(alone, beside) and alone[196:].any()
    assert np.array_equal(beside[:196], plain[:196]) and plain[:90].any()


@pytest.mark.parametrize("note", [CORNER, SOLID_FIELD, "/Subtype/Square", f"{FIELD}/FT/Tx/V(H)"])
def test_hidden_layers_hide_annotations(note):
    layer = indirect("<</Type/OCG/Name(Notes)>>")
    unprinted = indirect("<</Type/OCG/Name(Screen)/Usage<</Print<</PrintState/OFF>>>>>>")
    automatic = f"/AS[<</Event/Print/Category[/Print]/OCGs[{unprinted}]>>]"

    def prints(own, off):
        layers = f"/OCProperties<</OCGs[{layer}{unprinted}]/D<</OFF[{off}]{automatic}>>>>"
        return dots(noted(f"{note}/OC{own}", catalog=layers)).any()

    member = f"<</Type/OCMD/OCGs[{layer}]/P/%s>>"
    assert prints(layer, "") and not prints(layer, layer) and not prints(unprinted, "")
    assert prints(member % "AllOff", layer) and not prints(member % "AllOn", layer)
