import base64
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from rip.devices.ps.encoding import ascii85
from rip.devices.ps.screens import spot_procedure
from testkit import (
    PHOTO,
    ghostscript,
    job_bytes,
    load_plane,
    make_pdf,
    measure,
    numbered_pdf,
    page_number,
    run,
    tint,
)

import rip
from rip.model.spot_functions import SHAPES, spot_function

PS = {"profile": "generic-ps"}
SMALL = {**PS, "media": "2x2in", "scale": "fill", "tone": "linear"}


def separations(path, dpi):
    (file,) = ghostscript(path, "pamcmyk4", dpi)
    data = file.read_bytes()
    width, height = (int(re.search(rb"%s (\d+)" % key, data)[1]) for key in (b"WIDTH", b"HEIGHT"))
    dots = np.frombuffer(data[-width * height * 4 :], np.uint8).reshape(height, width, 4) > 0
    return dict(zip("cmyk", dots.transpose(2, 0, 1), strict=True))


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize(("media", "dpi"), [("letter", 300), ("a4", 600), ("101x77mm", 1200)])
def test_prescreened_gray_renders_back_dot_for_dot(level, media, dpi):
    options = {**PS, "media": media, "dpi": dpi, "screening": "rip", "ps_level": level}
    rip.print_job(PHOTO, "job.ps", **options)
    assert np.array_equal(
        load_plane(ghostscript("job.ps", "pbmraw", dpi)[0]), rip.render(PHOTO, **options)[0]["k"]
    )


def test_prescreened_cmyk_renders_back_dot_for_dot():
    options = {**PS, "media": "a5", "dpi": 300, "color": "cmyk", "halftone": "blue-noise"}
    rip.print_job(PHOTO, "job.ps", **options)
    found, expected = separations("job.ps", 300), rip.render(PHOTO, **options)[0]
    assert all(np.array_equal(found[ink], expected[ink]) for ink in "cmyk")


@pytest.mark.parametrize("accurate", [False, True])
@pytest.mark.parametrize("y_up", [False, True])
def test_the_printers_screen_has_our_angle_whichever_way_y_runs(accurate, y_up):
    rip.print_job(tint(170), "job.ps", **SMALL, lpi=50, angle=15, accurate_screens=accurate)
    job = Path("job.ps").read_text()
    assert ("AccurateScreens" in job) == accurate and ("setscreen" in job) != accurate
    if y_up:  # a device whose first row is the bottom of the sheet
        flip = "<< /Install { 0 144 translate 1 -1 scale } >> setpagedevice\n"
        Path("job.ps").write_text(job.replace("%%BeginProlog", flip + "%%BeginProlog"))
    plane = load_plane(ghostscript("job.ps", "pbmraw", 600)[0])[150:-150, 150:-150]
    found = measure.frequency(plane[::-1] if y_up else plane, 600, 600)
    assert measure.angle_error(found, 15) < (0.5 if accurate else 2)
    assert abs(found) == pytest.approx(50, rel=0.04)
    assert plane.mean() == pytest.approx(1 / 3, abs=0.02)


@pytest.mark.parametrize("accurate", [False, True])
def test_each_ink_gets_its_own_angle_and_amount(accurate):
    amounts = (60, 90, 120, 150)
    rip.print_job(
        Image.new("CMYK", (9, 9), amounts),
        "job.ps",
        **SMALL,
        color="cmyk",
        lpi=50,
        accurate_screens=accurate,
    )
    planes = separations("job.ps", 600)
    for ink, angle, amount in zip("cmyk", (15, 75, 0, 45), amounts, strict=True):
        plane = planes[ink][150:-150, 150:-150]
        assert measure.angle_error(measure.frequency(plane, 600, 600), angle) < 2
        assert plane.mean() == pytest.approx(amount / 255, abs=0.02)


def test_the_tone_curve_goes_to_the_printer():
    options = {**SMALL, "tone": "auto"}
    rip.print_job(tint(128), "job.ps", **options)
    ours = rip.render(tint(128), **options)[0]["k"].mean()
    assert load_plane(ghostscript("job.ps", "pbmraw", 600)[0]).mean() == pytest.approx(
        ours, abs=0.015
    )
    assert ours < rip.render(tint(128), **SMALL)[0]["k"].mean() - 0.03


def test_spot_functions_agree_in_both_forms():
    points = np.random.default_rng(8).uniform(-1, 1, (60, 2)).round(4).tolist()
    for shape in (*SHAPES, "inverted-ellipse-a"):
        source = "".join(f"{x} {y} {spot_procedure(shape, 7)} == " for x, y in points) + "count =="
        *found, left_on_stack = map(
            float, run("gs", "-q", "-dNODISPLAY", "-dBATCH", "-", input=source.encode()).split()
        )
        assert found == pytest.approx(
            [spot_function(shape, 7)(x, y) for x, y in points], abs=1e-4
        ), shape
        assert left_on_stack == 0 and max(map(abs, found)) <= 1


def test_the_document_conforms_and_a_title_stays_text():
    job = job_bytes([PHOTO, numbered_pdf(1)], **PS, dpi=300, title="é)\n%%EOF\n\\(" + "x" * 300)
    lines = job.decode("ascii").splitlines()
    assert max(map(len, lines)) <= 255 and all(line.isprintable() for line in lines)
    comments = [line.split(":")[0] for line in lines if line.startswith("%%")]
    page = ["%%Page", "%%PageBoundingBox", "%%BeginPageSetup", "%%EndPageSetup", "%%PageTrailer"]
    assert lines[0] == "%!PS-Adobe-3.0" and lines[-2:] == ["%%Pages: 2", "%%EOF"]
    assert comments[comments.index("%%EndComments") + 1 : -3] == [
        "%%BeginProlog",
        "%%EndProlog",
        "%%BeginSetup",
        "%%EndSetup",
        *page,
        *page,
        "%%Trailer",
    ]
    title = lines[2].removeprefix("%%Title: ")
    assert (
        run("gs", "-q", "-dNODISPLAY", "-dBATCH", "-", input=f"{title} print".encode())
        .decode()
        .startswith("é)\n%%EOF\n\\(x")
    )
    assert b"FlateDecode" not in job


def test_the_page_device_is_set_only_when_the_size_changes():
    job = job_bytes(numbered_pdf(3), **PS, dpi=300, duplex="long", tray="lower")
    setup, _, pages = job.partition(b"%%EndSetup")
    assert b"/Duplex true /Tumble false" in setup and b"/MediaPosition 1" in setup
    assert b"setpagedevice" not in pages and b"Feature" not in pages
    Path("job.ps").write_bytes(job)
    assert [page_number(load_plane(f), 100) for f in ghostscript("job.ps", "pbmraw", 100)] == [
        1,
        2,
        3,
    ]
    rip.print_job(
        make_pdf(lambda *_: None, [(612, 792), (595, 842), (595, 842)]), "job.ps", **PS, dpi=300
    )
    spy = "/setpagedevice { (called) = setpagedevice } bind def"
    said = run("gs", "-q", "-sDEVICE=pbmraw", "-r9", "-o", "spied", "-c", spy, "-f", "job.ps")
    assert said.count(b"called") == 3  # the first size, duplex, and the second size
    assert [Image.open(f).size for f in ghostscript("job.ps", "pbmraw", 72)] == [
        (612, 792),
        (595, 842),
        (595, 842),
    ]


@given(st.binary(min_size=1, max_size=300))
def test_ascii85_is_the_standard_one(data):
    assert base64.a85decode(ascii85(data).strip(), adobe=True) == data


def test_a_printer_cannot_be_asked_to_diffuse(command):
    assert "--screening rip" in command(
        "print", PHOTO, "--device", "ps", "--screening", "printer", "--halftone", "dbs", status=2
    )


def test_pages_keep_their_sizes_when_cups_reverses_them():
    sizes = [(612, 792), (420, 595), (420, 595)]
    rip.print_job(make_pdf(lambda canvas, _: canvas.rect(50, 50, 9, 9), sizes), "a.ps", device="ps")
    options = (1, "user", "title", 1, "outputorder=reverse", "a.ps")
    Path("b.ps").write_bytes(run("/usr/lib/cups/filter/pstops", *options))
    widths = [load_plane(page).shape[1] for page in ghostscript("b.ps", "pbmraw", 72)]
    assert widths == [420, 420, 612]
