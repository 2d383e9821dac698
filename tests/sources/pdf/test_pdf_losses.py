"""Content keeps its inks however it is written, and marks that are lost are reported."""

import io
import random
import zlib

import pytest
from PIL import Image
from testkit import PHOTO, black
from testkit.pdfs import ALL, MIDDLE, form, middle, pdf, plates, separation, stream

import rip
from rip.sources.pdf.inks import passes

GAPS = [" ", "\n", "\r", "\t", "\0", "\f", "  \r\n", "% 0 g /X BI ( \n", "%k\r", None]
NOISE = "".join(f"{random.Random(n).random():.6f} w " for n in range(200))
PICTURE = "/Subtype/Image/Width 64/Height 64/BitsPerComponent 8/ColorSpace/DeviceGray/Filter"
INKS = (
    f"/ColorSpace<</O{separation('Orange', '0 .6 .8 0')}/T{separation('Teal', '.8 0 .4 0')}>>"
    "/ExtGState<</Over<</OP true/OPM 1>>/Off<</OP false>>>>"
)


def with_contents(contents, resources=""):
    return pdf("", resources, page=f"/Contents {contents}")


@pytest.mark.parametrize("seed", range(12))
def test_inks_survive_any_spacing_comment_or_split(seed):
    chance, parts = random.Random(seed), [""]
    for word in f"q .6 +.4 0.4 1 k {ALL} /Over gs /O cs .5 scn {MIDDLE} Q".split():
        gap = chance.choice(GAPS)
        parts[-1:] = [parts[-1] + word, ""] if gap is None else [parts[-1] + word + gap]
    source = with_contents(f"[{''.join(stream('', part) for part in parts)}]", INKS)
    assert middle(plates(source)) == pytest.approx(
        {"c": 60, "m": 40, "y": 40, "k": 100, "orange": 50}, abs=1
    )


def flate(data, keys=""):
    return stream(f"{keys}/Filter/FlateDecode", data)


def cut_jpeg():
    Image.open(PHOTO).convert("L").resize((64, 64)).save(file := io.BytesIO(), "JPEG")
    return stream(f"{PICTURE}/DCTDecode", file.getvalue()[:600])


UNDECODABLE = {
    "no zlib": flate(b"x\xef\xbf\xbd" * 9),
    "bad block": flate(b"x\x9c\x07" + bytes(30)),
    "cut off": flate(zlib.compress(f"{NOISE} {ALL}".encode())[:400]),
    "unknown filter": stream("/Filter/Squeeze", "\1\2\3"),
    "bad LZW": stream("/Filter/LZWDecode", b"\xff" * 30),
    "missing": "99 0 R",
}


@pytest.mark.parametrize("kind", UNDECODABLE)
def test_a_page_that_loses_all_its_marks_is_refused(kind):
    with pytest.raises(rip.RipError, match="page 1 is damaged, and all its marks are lost"):
        black(with_contents(UNDECODABLE[kind]), dpi=72)


@pytest.mark.parametrize("color", ["", "0 0 0 1 k"])
@pytest.mark.parametrize("kind", UNDECODABLE)
def test_a_page_that_loses_a_part_says_so(kind, color, caplog):
    found = black(
        with_contents(f"[{stream('', f'{color} {MIDDLE} ')} {UNDECODABLE[kind]}]"), dpi=72
    )
    assert found[32, 32] and "page 1 is damaged, so some of its marks are missing" in caplog.text


@pytest.mark.parametrize(
    "thing",
    [
        lambda: "null",
        lambda: form(b"x\xef\xbf\xbd", "/Filter/FlateDecode"),
        lambda: stream(
            f"{PICTURE}/FlateDecode", zlib.compress(random.Random(1).randbytes(4096))[:99]
        ),
        cut_jpeg,
    ],
    ids=["missing", "form", "picture", "JPEG"],
)
def test_a_lost_form_or_picture_is_reported(thing, caplog):
    black(pdf(f"{MIDDLE} 9 0 0 9 0 0 cm /X Do", f"/XObject<</X {thing()}>>"), dpi=72)
    assert "some of its marks are missing" in caplog.text


def test_harmless_flaws_raise_no_alarm(caplog):
    packer = zlib.compressobj()
    flushed = packer.compress(ALL.encode()) + packer.flush(zlib.Z_SYNC_FLUSH)
    for data in (
        zlib.compress(ALL.encode())[:-4],
        zlib.compress(ALL.encode())[:-1] + b"?",
        flushed,
    ):
        assert black(with_contents(flate(data)), dpi=72).all()
    for empty in ("[]", "null", flate(b""), stream("", "")):
        assert not black(with_contents(empty), dpi=72).any()
    assert not caplog.text


@pytest.mark.parametrize("error", [TypeError, KeyError, ValueError])
def test_a_fault_of_our_own_prints_no_page(error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(passes, "rewrite", fail)
    with pytest.raises(error):
        black(pdf(f"0 0 0 1 k {ALL}"), dpi=72)


JOBS = {
    "gray": {"color": "gray"},
    "cmyk": {"color": "cmyk"},
    "RGB": {"inks": "Red=#e02010,Navy=#102060"},
}


def tones(content, job):
    options = {"color": None} | JOBS[job]
    return middle(plates(pdf(content, INKS), **options))


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("ink", ["/O cs {} scn", "{} 0 0 0 k", "0 {0} {0} 0 k"])
@pytest.mark.parametrize("beneath", [0.5, 1])
def test_an_ink_overprinted_on_itself_takes_its_place(beneath, ink, job):
    alone = tones(f"{ink.format(0.5)} {MIDDLE}", job)
    elsewhere = "/T cs 0 0 2 2 re f"
    again = (
        f"{ink.format(beneath)} {ALL} /Over gs {elsewhere} " + f"{ink.format(0.5)} {MIDDLE} " * 3
    )
    assert alone and tones(again, job) == pytest.approx(alone, abs=2.5)


def test_other_inks_darken_each_other_and_a_knockout_clears_them():
    orange, teal = (tones(f"/{ink} cs .5 scn {ALL}", "gray")["k"] for ink in "OT")
    both = f"/O cs .5 scn {ALL} /Over gs /T cs .5 scn {ALL} /O cs .5 scn {ALL}"
    assert tones(both, "gray")["k"] == pytest.approx(orange + teal - orange * teal / 100, abs=1)
    assert tones(f"{both} /Off gs .9 g {MIDDLE}", "gray")["k"] == pytest.approx(10, abs=1)
