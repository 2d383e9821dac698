"""Our reading and writing of objects, against qpdf's."""

import base64
import io
import subprocess
import sys
import zlib
from decimal import Decimal
from pathlib import Path

import pikepdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from testkit.pdfs import ALL, middle, pdf, plates

from rip.sources.pdf.objects.file import PdfFile
from rip.sources.pdf.objects.filters import decode
from rip.sources.pdf.objects.syntax import parse, write_pdf
from rip.sources.pdf.objects.values import Stream, entries, entry, items

NAMES = st.text("ab#/ (%1é", min_size=1, max_size=4).map(lambda name: f"/{name}")
VALUES = st.recursive(
    st.booleans()
    | st.integers(-(10**6), 10**6).map(lambda n: n / 8)
    | st.binary(max_size=9)
    | NAMES,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3),
    max_leaves=8,
)
GREEN = f"1 0 1 0 k {ALL}"


def for_qpdf(value):
    if isinstance(value, dict):
        return pikepdf.Dictionary({key: for_qpdf(own) for key, own in value.items()})
    if isinstance(value, list):
        return pikepdf.Array(map(for_qpdf, value))
    kinds = {str: pikepdf.Name, bytes: pikepdf.String, float: Decimal, bool: bool}
    return kinds[type(value)](value)


def plain(value):
    if isinstance(value, dict):
        return {plain(key): plain(own) for key, own in entries(value)}
    if isinstance(value, list):
        return list(map(plain, items(value)))
    return value.encode("latin-1").decode() if isinstance(value, str) else value


@given(VALUES)
def test_objects_survive_a_round_trip_through_qpdf(value):
    ours = parse(pikepdf.Array([for_qpdf(value)]).unparse())[0]
    assert plain(ours) == [value]
    tree = {"/Type": "/Pages", "/Kids": [], "/Count": 0}
    written = write_pdf({"/Type": "/Catalog", "/Pages": tree, "/Own": ours})
    with pikepdf.open(io.BytesIO(written)) as file:
        assert not file.get_warnings()
        file.save(again := io.BytesIO(), object_stream_mode=pikepdf.ObjectStreamMode.generate)
    assert plain(entry(PdfFile(again.getvalue()).catalog, "/Own")) == [value]


def test_odd_syntax():
    data = b"<</A%)\n[1 2 0 R+.5 -. --3 (a\\\r\nb\\053\\)(c))<4 1 4>]/B#41\0null/C<<>>>>"
    found = parse(data, 0, lambda number, _: f"/Object{number}")[0]
    assert items(found["/A"])[:4] == [1, "/Object2", 0.5, None]
    assert found["/A"][4:] == [-3, b"ab+)(c)", b"A@"] and found["/BA"] is None and found["/C"] == {}


@given(st.binary(max_size=40))
def test_filters(data):
    data += bytes(4)
    runs = b"".join(bytes([0, byte]) for byte in data) + b"\x80"
    packed = base64.a85encode(zlib.compress(runs), wrapcol=9) + b"~>"
    assert decode(Stream({"/Filter": ["/A85", "/FlateDecode", "/RunLengthDecode"]}, packed)) == (
        data,
        True,
    )
    assert decode(Stream({"/Filter": "/ASCII85Decode"}, base64.a85encode(data))) == (data, True)


def saved(**how):
    with pikepdf.open(pdf(GREEN, pages=3)) as file:
        file.save("saved.pdf", **how)
    return Path("saved.pdf").read_bytes()


def updated():
    data = Path(pdf(f"0 1 0 0 k {ALL}")).read_bytes()
    new = b"4 0 obj<</Length %d>>stream\n%s\nendstream endobj\n" % (len(GREEN), GREEN.encode())
    table = b"xref\n4 1\n%010d 00000 n \ntrailer<</Size 5/Root 1 0 R/Prev %d>>\n"
    end = b"startxref\n%d\n%%%%EOF\n" % len(data + new)
    return data + new + table % (len(data), data.index(b"xref\n")) + end


SOUND = {
    "plain": saved,
    "packed": lambda: saved(object_stream_mode=pikepdf.ObjectStreamMode.generate),
    "linearized": lambda: saved(linearize=True),
    "updated": updated,
}
OTHERS = {
    "encrypted": lambda: saved(encryption=pikepdf.Encryption(owner="a")),
    "old encryption": lambda: saved(
        encryption=pikepdf.Encryption(owner="a", R=3, aes=False, metadata=False)
    ),
    "shifted": lambda: saved().replace(b"\n", b"\n% more\n", 1),
    "no table": lambda: saved().replace(b"xref", b"none"),
    "wrong length": lambda: Path(pdf(GREEN)).read_bytes().replace(b"/Length 2", b"/Length 1"),
}


@pytest.mark.parametrize("kind", SOUND | OTHERS)
def test_inks_are_read_however_the_file_is_stored(kind, monkeypatch, caplog):
    data = (SOUND | OTHERS)[kind]()
    if kind in SOUND:
        monkeypatch.delattr(pikepdf, "open")
    assert middle(plates(data, pages="1")) == {"c": 100, "y": 100} and not caplog.text


def test_a_filled_form_with_inks_loads_no_other_library():
    field = "/Annots[<</Subtype/Widget/F 4/Rect[0 0 64 20]/FT/Tx/V(Hi)>>]"
    script = f"import rip, sys; rip.render({pdf(GREEN, page=field)!r}, dpi=72); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "pypdfium2_raw" in loaded and not {"pikepdf", "reportlab"} & {*loaded}
