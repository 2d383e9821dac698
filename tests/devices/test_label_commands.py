"""The commands round the dots, against the makers' references and other drivers' output."""

import io
import re
import struct
from pathlib import Path

import numpy as np
import pytest
from testkit import PHOTO, ink_box, job_bytes, make_pdf, numbered_pdf
from testkit.labels import dots_of

import rip
from rip.jobs.rolls import with_roll
from rip.model.status import Roll
from rip.pipeline.job_setup import make_job
from rip.tools.preview import read_pages

MM = 72 / 25.4


@pytest.fixture
def label():
    return numbered_pdf(1, (288, 144))


def solid(**options):
    """A job that inks all that can be inked."""
    return job_bytes(np.zeros((8, 8), np.uint8), scale="fill", **options)


def test_tspl(label):
    options = {"darkness": 12, "speed": 2.5, "tracking": "mark", "cut": "page", "ribbon": True}
    job = job_bytes(label, device="tspl", copies=3, top_offset="-1mm", **options)
    assert job.partition(b"BITMAP 0,0,102,406,1,\xff")[0].decode().split("\r\n") == [
        "SIZE 101.6 mm,50.8 mm", "BLINE 3 mm,0 mm", "DENSITY 12", "SPEED 2.5", "SET RIBBON ON",
        "SET PEEL OFF", "SET CUTTER 1", "SHIFT -8", "DIRECTION 0,0", "REFERENCE 0,0", "CLS", "",
    ]  # fmt: skip
    assert job.endswith(b"\xff\r\nPRINT 1,3\r\n")
    assert b"GAP 0 mm,0 mm" in job_bytes(label, device="tspl", tracking="continuous")
    assert b"GAP 3 mm,0 mm\r\nSET PEEL ON" in job_bytes(label, device="tspl", peel=True)
    steps = re.findall(rb"CUTTER \w+|PRINT", job_bytes([label] * 2, device="tspl", cut="job"))
    assert steps == [b"CUTTER OFF", b"PRINT", b"CUTTER OFF", b"CUTTER BATCH", b"PRINT"]
    # The last four bits of a row lie beyond the label, and are white.
    assert b"BITMAP 0,0,102,1218,1," + bytes(101) + b"\x0f" in solid(device="tspl", media="4x6in")


def test_epl(label, command):
    job = job_bytes(label, profile="zebra-lp2844", darkness=0, speed=3.5, cut="page", copies=2)
    assert job.startswith(b"\nN\nq816\nQ406,24\nZT\nD0\nS4\nOC,D\nGW0,")
    assert job.endswith(b"\nP2\n") and len(job) < 102 * 110  # blank rows are left out
    for options, commands in (
        ({"tracking": "mark", "speed": 4}, b"Q406,B24+0\nZT\nD10\nS4\nGW"),
        ({"tracking": "continuous", "peel": True, "ribbon": True}, b"Q406,0\nZT\nD10\nOP\n"),
    ):
        assert commands in job_bytes(label, device="epl", **options)
    assert job_bytes([label] * 2, device="epl", cut="job").endswith(b"P1\nC\n")
    said = command("print", label, "--profile", "zebra-lp2824", "--speed", 3, status=2)
    assert "1.5, 2, 2.5, 3.5" in said


def test_a_labelwriter_gets_the_area_that_dymos_driver_prints():
    job = solid(profile="dymo-labelwriter-twin-turbo", media="99010", darkness=4, tray="right")
    start = b"\x1b" * 168 + b"\x1bQ\0\0\x1bB\0\x1bh\x1bg\x1bq2\x1bL\x04\x1b\x1bD\x26"
    assert job == start + (b"\x16" + b"\xff" * 37 + b"\xe0") * 963 + b"\x1bG\x1bE"
    assert solid(profile="dymo-labelwriter-330").endswith(b"\x80\x1bE")
    assert b"\x1bL\xff\xff" in solid(device="dymo", media="57x200mm", tracking="continuous")
    (page,) = read_pages(solid(device="dymo", media="28x89mm", margins="10mm"))
    assert ink_box(dots_of(page))[:2] == (119 - 18, 119 - 69)


def test_the_labelwriter_550_has_a_protocol_of_its_own(command):
    job = solid(profile="dymo-labelwriter-5xl", media="30334", darkness=1, speed="low", copies=2)
    raster = b"\x1bD\1\2" + struct.pack("<II", 339, 656) + (b"\xff" * 81 + b"\xe0") * 339
    labels = b"\x1bn\1\0%b\x1bG\x1bn\2\0%b\x1bG" % (raster, raster)
    assert job == b"\x1bA\1\x1bs\1\0\0\0\x1bC\x4b\x1bi\x1bL\0\0" + labels + b"\x1bE\x1bQ"
    assert b"\x1bh\x1bT\x20" in solid(profile="dymo-labelwriter-550", speed="high")
    for option, value in (("--speed", "low"), ("--cut", "page"), ("--tracking", "mark")):
        assert f"leave out {option}" in command(
            "print", PHOTO, "--device", "dymo", option, value, status=2
        )


@pytest.mark.parametrize(
    ("cut", "lengths"), [("page", [354, 354]), ("job", [708]), ("none", [708])]
)
def test_dymo_tape_is_centred_and_as_long_as_asked(cut, lengths):
    job = solid(profile="dymo-labelmanager-400", media="12x50mm", cut=cut, copies=2)
    pages = list(read_pages(job))
    assert [page.height for page in pages] == lengths and job.endswith(b"\x1bE") == (cut != "none")
    assert ink_box(dots_of(pages[0]))[::2] == (12, 84)


@pytest.mark.parametrize(
    ("profile", "media", "code", "before", "dots", "rows"),
    [  # as brother_ql has them
        ("brother-ql-700", "29x90mm", (0x0B, 29, 90), 6, 306, 991),
        ("brother-ql-700", "DK-11209", (0x0B, 62, 29), 12, 696, 271),
        ("brother-ql-800", "62x50mm", (0x0A, 62, 0), 12, 696, 591 - 70),
        ("brother-ql-710w", "12x40mm", (0x0A, 12, 0), 29, 106, 472 - 70),
        ("brother-ql-1100", "4x6in", (0x0B, 102, 153), 56, 1164, 1660),
        ("brother-ql-1100", "62x100mm", (0x0B, 62, 100), 56, 696, 1109),
        ("brother-pt-e550w", "12x30mm", (0, 12, 0), 29, 70, 213 - 28),
    ],
)
def test_a_brother_roll_is_named_and_lies_at_its_place_on_the_head(
    profile, media, code, before, dots, rows
):
    job = solid(profile=profile, media=media)
    assert struct.unpack_from("<3BI", job, job.index(b"\x1biz") + 4) == (*code, rows)
    (page,) = read_pages(job)
    assert ink_box(dots_of(page)[:, ::-1]) == (before, 0, before + dots, rows)


def test_brothers_cuts_and_models():
    def commands(profile, **options):
        job = job_bytes(np.full((9, 9), 255, np.uint8), profile=profile, **options)
        return re.sub(rb"(g\0Z\0{90}|Z)+", b"|", job.lstrip(b"\0"))

    first, second = (b"\x1biz\xce\x0a\x3e\0\x96\0\0\0%c\0" % n for n in (0, 1))
    rest = b"\x1biM\x40\x1biA\1\x1biK\x08\x1bid\x23\0M\2|"
    two = commands("brother-ql-710w", media="62x13mm", copies=2)
    assert two == b"\x1b@\x1bia\1" + first + rest + b"\x0c" + second + rest + b"\x1a"
    assert commands("brother-ql-500", media="62x29mm").endswith(b"\0\0\x1bid\0\0|\x1a")
    assert b"\x1biM\0\x1biK\x08" in commands("brother-ql-700", cut="job")
    assert b"\x1biM\0\x1biK\0" in commands("brother-ql-700", cut="none")
    assert commands("brother-ql-700", speed="high", darkness=5).startswith(
        b"\x1b@\x1biD\5\x1biz\x8e"
    )
    with pytest.raises(rip.RipError, match="no cutter"):
        commands("brother-ql-500", cut="page")


@pytest.mark.parametrize("profile", ["brother-ql-800", "brother-ql-810w"])
def test_black_and_red(profile):
    def draw(canvas, _):
        for place, color in enumerate([(0, 0, 0), (1, 0, 0), (0.8, 0.1, 0.1), (0.5, 0.5, 0.5)]):
            canvas.setFillColorRGB(*color)
            canvas.rect(10 + 40 * place, 20, 36, 40, stroke=0, fill=1)

    job = job_bytes(make_pdf(draw, [(62 * MM, 29 * MM)]), profile=profile, color="black-red")
    (page,) = read_pages(job)
    black, red = dots_of(page, "k"), dots_of(page, "m")
    shares = [
        [ink[80:190, 60 + 167 * n :][:, :100].mean() for n in range(4)] for ink in (black, red)
    ]
    assert b"\x1biK\x09" in job and not (black & red).any()
    assert shares[0][:2] == [1, 0] and shares[1][:2] == [0, 1] and shares[1][2] > 0.9
    assert 0.2 < shares[0][3] < 0.7 and shares[1][3] < 0.01
    with pytest.raises(rip.RipError, match="has no color"):
        job_bytes(PHOTO, profile="brother-ql-700", color="black-red")


def test_only_real_rolls_are_taken(command):
    for profile, media in (("brother-ql-800", "45x30mm"), ("brother-ql-800", "102mm")):
        said = command("print", PHOTO, "--profile", profile, "--media", media, status=2)
        assert "62mm" in said
    command("print", PHOTO, "--device", "zpl", "--media", "99012", status=2)
    command("print", PHOTO, "--device", "file", "--media", "62mm", status=2)
    job = solid(profile="brother-ql-700", media="62x100mm", tracking="continuous")
    assert b"\x1biz\xce\x0a\x3e\0" + struct.pack("<I", 1181 - 70) in job


@pytest.mark.parametrize(
    ("asked", "loaded", "size"),
    [
        ({}, Roll(29, 90), (29, 90)),
        ({"media": "29x90mm"}, Roll(29, 90), (29, 90)),
        ({"media": "62x100mm"}, Roll(62), (62, 100)),
        ({"media": "62x100mm"}, Roll(29, 90), None),
        ({"media": "62x40mm"}, Roll(62, 29), None),
        ({"media": "62mm"}, Roll(62, 100), None),
        ({"media": "29mm"}, Roll(62), None),
        ({"tracking": "continuous"}, Roll(62, 100), None),
        ({}, Roll(102), None),
    ],
)
def test_the_loaded_roll_is_used_and_another_refused(asked, loaded, size):
    job = make_job({"profile": "brother-ql-800", **asked})
    if size:
        job = with_roll(job, loaded)
        assert job.page.media.has_size(size[0] / 25.4, size[1] / 25.4)
        assert job.profile.stock_for(job.page.media).roll == loaded
    else:
        with pytest.raises(rip.RipError, match=f"the printer has {loaded}"):
            with_roll(job, loaded)


def test_a_label_on_a_continuous_roll_has_its_own_length_and_runs_along_tape():
    def rows(source, media="62mm", profile="brother-ql-700"):
        return next(read_pages(job_bytes(source, profile=profile, media=media))).height

    for size in ((62 * MM, 40 * MM), (40 * MM, 62 * MM)):
        assert (
            rows(make_pdf(lambda canvas, _: canvas.drawString(20, 90, "Top"), [size])) == 472 - 70
        )
    assert rows(np.zeros((300, 696), np.uint8)) == 300
    assert rows(np.zeros((70, 700), np.uint8), "12mm", "brother-pt-e550w") == 700
    assert rows(np.zeros((10, 696), np.uint8)) == 150  # the shortest that it can cut


@pytest.mark.parametrize("profile", ["brother-pt-e550w", "dymo-labelmanager-400"])
def test_text_runs_along_tape(profile):
    Path("cable.txt").write_text("HHHHHHHHHH\n")
    (page,) = read_pages(job_bytes("cable.txt", profile=profile, font_size=24))
    left, top, right, bottom = ink_box(dots_of(page))
    assert bottom - top == pytest.approx(2 * 180, abs=8) and 30 < right - left < 45
    assert page.height < 2 * 180 + 160


def test_star(label, command):
    job = job_bytes(label, device="star", darkness=6, speed="low", drawer=True, copies=2)
    start = b"\x1b@\x1b\x1ed0\x1b*rR\x1b*rA\x1b*rQ2\0\x1b*rD1\0\x1b*rP0\0\x1b*rF13\0\x1b*rE1\0"
    assert job.startswith(start + b"\x1b*rY") and job.endswith(b"\x1b\x0c\0\x1b*rB")
    assert job.count(b"\x1b\x0c\0") == 2
    assert job_bytes(label, device="star", copies=2, cut="job").count(b"\x1b\x0c\0") == 1
    assert b"\x1b*rF3\0" in job_bytes(label, device="star", cut="none")


@pytest.mark.parametrize("profile", ["generic-tspl", "brother-ql-700", "dymo-labelwriter-550"])
def test_a_job_that_stops_ends_after_its_last_whole_label(profile, label):
    def stop(progress):
        if progress.side == 2 and progress.done < 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rip.print_job([label] * 2, out := io.BytesIO(), profile=profile, progress=stop)
    assert out.getvalue() == job_bytes(label, profile=profile)


def test_die_cut_labels_are_not_taken_for_a_continuous_roll():
    with pytest.raises(rip.UsageError, match="die-cut"):
        job_bytes(PHOTO, device="brother-ql", media="DK-11201", tracking="continuous")
