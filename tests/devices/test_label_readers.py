"""Each reader is proved on another program's encoder, and then reads ours."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from testkit import PHOTO, black, job_bytes, make_pdf, numbered_pdf
from testkit.labels import (
    CODES,
    codes_in,
    cups_filter,
    cups_sample_ppd,
    dots_of,
    draw_label,
    dymo_ppd,
    pattern,
    trimmed,
)

import rip
from rip.jobs import registry
from rip.jobs.driver import Match
from rip.jobs.profile import load_profile
from rip.tools.preview import read_pages

SAMPLES = Path(__file__).parent / "samples"
DOTS = pattern()
OUTSIDE = {
    "epl by CUPS": lambda: cups_filter("rastertolabel", cups_sample_ppd("zebraep2.ppd"), DOTS, 203),
    "dymo by CUPS": lambda: cups_filter("rastertolabel", cups_sample_ppd("dymo.ppd"), DOTS, 300),
    "dymo by Dymo": lambda: cups_filter(
        "raster2dymolw", dymo_ppd("lw450.ppd"), DOTS, 300, "", b"\3"
    ),
    "dymo tape": lambda: cups_filter(
        "raster2dymolm", dymo_ppd("lm400.ppd"), DOTS, 180, "", b"\x40"
    ),
    "brother-ql by ptouch": lambda: cups_filter(
        "rastertoptch", b"", DOTS, 300, "QL BytesPerLine=90 PixelXfer=ULP LabelPreamble"
    ),
    "brother-ql tape": lambda: cups_filter(
        "rastertoptch", b"", DOTS, 180, "PT BytesPerLine=16 PixelXfer=RLE LabelPreamble"
    ),
    "star by ReceiptLine": (SAMPLES / "receiptline.star").read_bytes,
    "tspl by labeljetty": lambda: (
        b"SIZE 20 mm,10 mm\nCLS\n%bPRINT 1\n" % (SAMPLES / "labeljetty.tspl").read_bytes()
    ),
}
OURS = [
    "generic-tspl", "generic-epl", "generic-zpl", "dymo-labelwriter-450", "dymo-labelwriter-550",
    "dymo-labelmanager-450", "brother-ql-800", "brother-ql-710w", "brother-pt-e550w",
    "generic-star-80", "generic-escpos-80",
]  # fmt: skip


def sniffed(job):
    driver, match = registry.sniff(job[:65536], job[-65536:])
    return driver.name if match == Match.CERTAIN else None


@pytest.mark.parametrize("encoder", OUTSIDE)
def test_other_drivers_jobs_read_as_their_bitmap(encoder):
    job = OUTSIDE[encoder]()
    (page,) = read_pages(job)
    assert sniffed(job) == encoder.split()[0]
    assert np.array_equal(trimmed(dots_of(page)), DOTS)


def test_a_job_as_in_dymos_550_reference():
    raster = b"\x1bD\1\2\x30\0\0\0\x40\0\0\0" + np.packbits(DOTS, axis=1).tobytes()
    start = b"\x1bA\1\x1bs\7\0\0\0\x1bC\x64\x1bh\x1bM" + bytes(8)
    (page,) = read_pages(start + b"\x1bn\1\0" + raster + b"\x1bG\x1bA\0\x1bE\x1bQ")
    assert np.array_equal(dots_of(page), DOTS)


@pytest.mark.parametrize("name", OURS)
def test_our_jobs_read_back_with_their_copies(name):
    profile, options = load_profile(name), {"profile": name, "scale": "60%fit"}
    job, expected = job_bytes([PHOTO] * 2, copies=2, **options), trimmed(black(PHOTO, **options))
    pages = list(read_pages(job, profile=profile))
    assert sniffed(job) == profile.device and sum(page.copies for page in pages) == 4
    assert all(np.array_equal(trimmed(dots_of(page)), expected) for page in pages)


@pytest.mark.parametrize(
    "name",
    [
        "generic-tspl", "generic-tspl-300", "zebra-lp2844", "dymo-labelwriter-4xl",
        "dymo-labelwriter-5xl", "brother-ql-1100", "generic-star-80",
    ],
)  # fmt: skip
def test_a_shipping_label_scans(name):
    job = job_bytes(make_pdf(lambda canvas, _: draw_label(canvas), [(288, 432)]), profile=name)
    (page,) = read_pages(job, profile=load_profile(name))
    assert codes_in(dots_of(page)) == CODES


@pytest.mark.parametrize("name", OURS)
def test_damaged_jobs_are_read_or_refused(name):
    profile = load_profile(name)
    job = job_bytes(numbered_pdf(1, (144, 144)), profile=name)
    places = st.one_of(st.integers(0, min(520, len(job) - 1)), st.integers(0, len(job) - 1))

    @given(st.lists(st.tuples(places, st.integers(0, 255)), max_size=3), places)
    def check(changes, lost):
        damaged = bytearray(job)
        for at, byte in changes:
            damaged[at] = byte
        try:
            pages = list(read_pages(bytes(damaged[: len(job) - lost]), profile=profile))
        except rip.RipError as error:
            assert ";" in str(error)
        else:
            assert pages[0].width

    check()


@pytest.mark.parametrize("name", OURS[:5] + OURS[6:-1])
def test_a_job_that_is_cut_short_is_said_to_be(name):
    job = job_bytes(PHOTO, profile=name, scale="fit")
    with pytest.raises(rip.RipError, match="cut off"):
        list(read_pages(job[: len(job) * 2 // 3]))


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("\ufeff\r\n^XA^FO9,9^FDHello^FS^XZ\r\n", "zpl"),
        ("\x10CT~~CD,~CC^~CT~\n^XA~TA000^XZ\n^XA^FDx^FS^XZ", "zpl"),
        ("${\n^XA\n^FDx^FS\n^XZ\n}$", "zpl"),
        ('EPL2\r\nS4\r\nUN\r\nWN\r\nZT\r\nN\r\n\r\nA10,9,0,2,1,1,N,"SHIP TO"\r\nP1\r\n', "epl"),
        ('\nN\nOD10\nq812\nQ1218,24\nD15\nZB\nB40,9,0,1,3,2,160,N,"96"\nP1', "epl"),
        ('SIZE 4,6\r\nGAP 0.12,0\r\nCLS\r\nTEXT 9,9,"3",0,1,1,"Hi"\r\nPRINT 1\r\n', "tspl"),
        ("A label starts with ^XA and ends with ^XZ.\n", None),
        ("N\nS\nE\nW\nP1\nP2 is the second car park\n", None),
        ("CLS\nPRINT 1\nGOTO 10\n", None),
        ("SIZE CHART\nPRINT 2 COPIES\n", None),
    ],
)
def test_carriers_files_are_told_from_text(text, language):
    assert sniffed(text.encode()) == language


def test_preview_names_what_it_cannot_draw(command):
    for text, name in (
        ('N\nA10,9,0,2,1,1,N,"SHIP TO"\nP1\n', "A10"),
        ('SIZE 4,6\nCLS\nBARCODE 9,9,"128",80,1,0,2,2,"1"\nPRINT 1\n', "BARCODE"),
    ):
        Path("job").write_text(text)
        assert re.search(f"cannot read '{name}", command("preview", "job", status=1))
