import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from testkit import black, ink_box, load_plane, make_pdf, measure, tint
from testkit.wedge import GRAYS

from rip import cli
from rip.support.errors import RipError
from rip.tools.calibrating.tables import read_readings
from rip.tools.charts.wedge import PERCENTS

PRINTER = ["--profile", "generic-escp24"]
OPTIONS = {"profile": "generic-escp24"}


def on_paper(plane):
    """A printer with a fatter dot and more optical gain than its profile says."""
    area = ndimage.gaussian_filter(measure.disc_area(plane, 2.0, 5).astype(np.float32), 2)
    return 0.88 * measure.yule_nielsen(area, gain=2.2, density=1.2)


def worst_error(**options):
    patches = (
        black(tint(g, (170, 170)), **OPTIONS, scale="pixel", media="1x1in", **options)
        for g in GRAYS
    )
    found = np.array(
        [measure.lightness(on_paper(patch)[45:160, 20:160].mean()) for patch in patches]
    )
    return np.abs(
        found - (found[-1] + (found[0] - found[-1]) * measure.srgb_lightness(GRAYS) / 100)
    ).max()


def scan(reflectance, dpi, degrees, **options):
    light = Image.fromarray(reflectance.astype(np.float32))
    light = light.resize(
        (light.width * dpi // 180, light.height * dpi // 180), Image.Resampling.BILINEAR
    )
    light = np.asarray(
        light.rotate(degrees, Image.Resampling.BILINEAR, expand=True, fillcolor=0.05)
    )
    encoded = 255 * (1.055 * light ** (1 / 2.4) - 0.055) + np.random.default_rng(1).normal(
        0, 2, light.shape
    )
    Image.fromarray(encoded.clip(0, 255).round().astype(np.uint8)).save("scan.jpg", **options)
    return "scan.jpg"


@pytest.fixture(scope="module")
def wedge(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wedge")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RIP_CONFIG_DIR", str(folder))
        assert cli.main(["calibrate", *PRINTER, "--device=file", "-o", f"{folder}/wedge.pbm"]) == 0
    return on_paper(load_plane(folder / "wedge.pbm"))


@pytest.mark.parametrize(("dpi", "degrees"), [(300, 2), (100, -4), (150, 181), (200, 88)])
def test_one_round_with_a_scan_comes_within_2_lightness(dpi, degrees, wedge, command):
    assert worst_error() > 8
    out = command("calibrate", *PRINTER, "--scan", scan(wedge, dpi, degrees))
    assert worst_error() < 2
    assert tomllib.loads(Path("config/calibrations/generic-escp24.toml").read_text())["format"] == 1
    assert (
        "black, 180 dpi floyd-steinberg" in out
        and Image.open("config/calibrations/generic-escp24.png").width > 400
    )


def test_a_colour_wedge_is_read_by_ink(command):
    command("calibrate", *PRINTER, "--color", "cmyk", "--device", "file", "-o", "w{ink}.pbm")
    c, m, y, k = (on_paper(load_plane(f"w{ink}.pbm")) for ink in "cmyk")
    Image.fromarray((255 * np.dstack([c * k, m * k, y * k]) ** (1 / 2.2)).astype(np.uint8)).save(
        "scan.png"
    )
    command("calibrate", *PRINTER, "--color", "cmyk", "--scan", "scan.png", "-o", "mine.toml")
    found = tomllib.loads(Path("mine.toml").read_text())["measurement"]
    assert [entry["ink"] for entry in found] == list("cmyk")
    assert np.ptp([entry["lightness"] for entry in found], axis=0).max() < 4


def test_unusable_scans_are_refused(wedge, command):
    for picture, words in (
        (wedge[:1200], "four marks"),
        (np.minimum(wedge * 2.2, 1.2), "burnt out"),
        (np.ones_like(wedge) / 2, "four marks"),
    ):
        assert words in command("calibrate", *PRINTER, "--scan", scan(picture, 120, 0), status=1)
    assert "in colour" in command(
        "calibrate", *PRINTER, "--color", "cmyk", "--scan", "scan.jpg", status=1
    )
    assert not Path("config").exists()


def write_table(rows, heading="percent,L*"):
    Path("readings.csv").write_text("\n".join([heading, *(f"{p},{value}" for p, value in rows)]))
    return "readings.csv"


def test_noisy_readings_are_smoothed(command):
    patches = (
        black(
            tint(255 - round(2.55 * p), (170, 170)),
            **OPTIONS,
            tone="linear",
            scale="pixel",
            media="1x1in",
        )
        for p in PERCENTS
    )
    true = np.array(
        [measure.lightness(on_paper(patch)[45:160, 20:160].mean()) for patch in patches]
    )
    noisy = true + np.random.default_rng(3).normal(0, 0.5, len(true))
    command(
        "calibrate",
        *PRINTER,
        "--readings",
        write_table(zip(PERCENTS, noisy, strict=True)),
        "-o",
        "mine.toml",
    )
    assert worst_error(tone="mine.toml") < 2
    (saved,) = tomllib.loads(Path("mine.toml").read_text())["measurement"]
    assert (np.diff(noisy) > 0).any() and (np.diff(saved["lightness"]) <= 0).all()
    assert worst_error() > 8, "the profile's own calibration is left alone"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([(0, 95), (50, 50), (100, 20)], "too few"),
        ([(p, 95 - 0.7 * p) for p in range(10, 101, 10)], "add paper"),
        ([(p, 95 - 0.01 * p) for p in range(0, 101, 10)], "too little"),
        ([(p, 20 + 0.7 * p) for p in range(0, 101, 10)], "too little"),
        ([(p, 90 if p == 70 else 95 - 0.7 * p) for p in range(0, 101, 10)], "worst at 70 %"),
        ([(0, 95), (25, "n/a"), (100, 20)], "line 3"),
        ([(0, 950), (100, 20)], "not an L*"),
        ([], "0 readings"),
    ],
)
def test_unusable_readings_are_refused(rows, words, command):
    assert words in command("calibrate", *PRINTER, "--readings", write_table(rows), status=1)


CGATS = """CGATS.17
ORIGINATOR "a meter"
BEGIN_DATA_FORMAT
SAMPLE_ID SAMPLE_NAME CMYK_C CMYK_M CMYK_Y CMYK_K {}
END_DATA_FORMAT
BEGIN_DATA
1 "bare paper" 0 0 0 0 {}
2 "K 50" 0 0 0 50 {}
3 x 50 50 0 0 1
4 K 0 0 0 100 {}
END_DATA
"""


@pytest.mark.parametrize(
    "text",
    [
        "percent,density\n0,0\n50,0.5\n100,1.5\n",
        "0 0\n50 .5\n100 1.5",
        'sep=;\r\nMy wedge;\r\n;\r\nProzent;Dichte\r\n0 %;0,0\r\n50 %;"0,5"\r\n100 %;1,5\r\n;\r\n',
        '"%","D"\n"0","0,0"\n"50","0,5"\n"100","1,5"\n',
        "Patch\tInk\tInput %\tL*\n1\tK\t0\t100\n2\tK\t50\t63,03\n3\tBlack\t100\t20,68\n",
        "percent,dot area\n0,0\n0.5,70.61\n1,100\n",
        "percent,K\n0,100\n50,63.03\n100,20.68\n",
        "percent,target density,measured density\n0,0,0\n50,0.4,0.5\n100,1.4,1.5\n",
        "Prozent;Ist-Dichte;Soll-Dichte;Differenz\n0;0;0;0\n50;0,5;0,4;0,1\n100;1,5;1,4;0,1\n",
        "Target %,Aim L*,L* (measured)\n0,100,100\n50,60,63.03\n100,20,20.68\n",
        "Tint,Target,Measured,Density 2\n%,D,D,D\n0,0,0,\n50,0.4,0.5,\n100,1.4,1.5,\n",
        "percent,target,measured\n0,0,0\n50,0.4,0.5\n100,1.4,1.5\n",
        "nominal,target area,measured %,dot gain\n0,0,0,0\n50,65,70.61,20\n100,100,100,0\n",
        CGATS.format("LAB_L", 100, 63.03, 20.68),
        CGATS.format("D_VIS", 0, 0.5, 1.5),
        CGATS.format("XYZ_Y", 100, 31.62, 3.162),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_people_save_them(text, encoding):
    Path("table").write_bytes(text.encode(encoding))
    ((ink, (percent, found)),) = read_readings("table", None, 1.5).items()
    assert (ink, percent.tolist()) == ("k", [0, 50, 100])
    assert found == pytest.approx([100, 63.03, 20.68], abs=0.05)


@pytest.mark.parametrize(
    ("headings", "words"),
    [("density before,density after", "could each be"), ("target density,aim", "not clear")],
)
def test_columns_that_may_not_be_readings_are_not_averaged(headings, words):
    Path("table").write_text(f"percent,{headings}\n0,0,0\n50,0.4,0.6\n100,1.5,1.5\n")
    with pytest.raises(RipError, match=words):
        read_readings("table", None, 1.5)
    Path("table").write_text("percent,density 1,density 2\n0,0,0\n50,0.4,0.6\n100,1.5,1.5\n")
    assert len(read_readings("table", None, 1.5)["k"].percent) == 6


def test_ruler_readings_undo_a_shift_and_a_stretch(command):
    def printer(mm, axis):
        return (1.5, -2)[axis] + (1.01, 0.98)[axis] * mm

    readings = [
        "--left",
        printer(25, 0),
        "--top",
        f"{printer(25, 1)}mm",
        "--across",
        151.5,
        "--down",
        196,
    ]
    command("calibrate", *PRINTER, *readings)
    plane = black(
        make_pdf(lambda canvas, _: canvas.rect(72, 144, 360, 576, stroke=0, fill=1)), **OPTIONS
    )
    landed = [printer(dots * 25.4 / 180, n % 2) for n, dots in enumerate(ink_box(plane))]
    assert landed == pytest.approx([25.4, 25.4, 152.4, 228.6], abs=0.3)
    command("calibrate", *PRINTER, "--across", 6, status=2)


@pytest.mark.parametrize("media", ["a4", "letter"])
@pytest.mark.parametrize("calibrated", [False, True])
def test_the_test_pages_frame_and_fine_lines_are_whole(media, calibrated, command):
    if calibrated:
        command("calibrate", "--left", 26, "--top", 23, "--across", 149, "--down", 201)
    command("testpage", "--profile", "generic-pcl5", "--media", media, "--device=file", "-o=t.pbm")
    plane, dots = load_plane("t.pbm"), 600 / 25.4
    left, top, right, bottom = ink_box(plane)
    assert (left, top, plane.shape[1] - right, len(plane) - bottom) == (150, 100, 150, 100)
    assert plane[[top, bottom - 1], left:right].all() and plane[top:bottom, [left, right - 1]].all()
    finest = plane[round(130 * dots), round(34 * dots) :][:300]
    assert (finest[1:] != finest[:-1]).all()


def test_the_test_page(command):
    command(
        "testpage",
        "--profile",
        "generic-pcl5c",
        "--dpi",
        300,
        "--device",
        "file",
        "-o",
        "t{ink}.pbm",
    )
    planes = {ink: load_plane(f"t{ink}.pbm") for ink in "cmyk"}
    assert ink_box(planes["k"]) == (75, 50, 2475, 3250), "the frame is the printable area"
    dots = 300 / 25.4
    for n, ink in enumerate("kcmy"):
        row = planes[ink][round((57 + 15 * n) * dots) : round((64 + 15 * n) * dots)]
        steps = [
            row[:, round((33 + s * 160 / 21) * dots) :][:, :64].mean() for s in range(0, 21, 2)
        ]
        assert (steps[0], steps[-1]) == (0, 1) and (np.diff(steps) > 0).all()
    finest = planes["k"][round(130 * dots), round(34 * dots) :][:100]
    assert (finest[1:] != finest[:-1]).all()
    assert ink_box(planes["k"][round(25 * dots)][None, 100:-100])[2] + 100 == pytest.approx(
        175 * dots, abs=3
    )
    assert "--media" in command("testpage", "--media", "a5", status=2)
