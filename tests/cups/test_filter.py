import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image
from testkit import (
    PHOTO,
    STORED,
    escp,
    ghostscript,
    ink_box,
    job_bytes,
    numbered_pdf,
    page_number,
    pcl,
    run,
    write_profile,
)

from rip.cups.ppd_reader import read_ppd
from rip.jobs.attributes.job_options import translate
from rip.jobs.attributes.option_text import parse_options
from rip.jobs.profile import load_profile, profile_files
from rip.model.halftone_methods import METHODS
from rip.model.spot_functions import SHAPES
from rip.pipeline.job_setup import make_job


@pytest.fixture
def use_ppd(command, monkeypatch):
    def make(profile, *options):
        Path("queue.ppd").write_text(
            command("cups", "ppd", "--profile", profile, "--filter", "/usr/bin/cat", *options)
        )
        monkeypatch.setenv("PPD", "queue.ppd")
        return read_ppd("queue.ppd")

    make("generic-pcl5", "--dpi", 150)
    return make


def start(*file, copies=1, options="", title="title", **streams):
    arguments = [
        sys.executable,
        "-m",
        "rip.cups.filter",
        "7",
        "user",
        title,
        str(copies),
        options,
        *file,
    ]
    return subprocess.Popen(
        arguments, **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
    )


def cups_filter(*file, data=b"", status=0, **settings):
    job = start(*file, **settings)
    out, err = job.communicate(data)
    assert job.returncode == status, err
    return out, [
        line for line in err.decode().splitlines() if not line.startswith("INFO: compiling")
    ]


def printer_options(profile, defaults, job):
    return translate(profile, job, translate(profile, defaults, {}).options).options


def sheets(job):
    return [
        page_number(page.planes["k"], page.dpi)
        for page in pcl.read(job)
        for _ in range(page.copies)
    ]


@pytest.mark.parametrize("name", [name for name in profile_files() if name != "generic-file"])
def test_every_ppd_passes_cupstestppd(name, use_ppd):
    use_ppd(name)
    lines = run("cupstestppd", "queue.ppd").decode().strip().splitlines()
    # Labels are named as in CUPS's own label drivers, which get the same remark.
    assert [line for line in lines if 'WARN    Size "w' not in line] == ["queue.ppd: PASS"]


def test_the_options_string():
    text = r"""a=1 B='x y' c="p'q" d=r\ s flag noother col={k={x=1 y='} '}} a=2"""
    assert parse_options(text) == {
        "b": "x y",
        "c": "p'q",
        "d": "r s",
        "flag": "true",
        "other": "false",
        "col": "{k={x=1 y='} '}}",
        "a": "2",
    }


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (
            [
                "PageSize=A4",
                "media=iso_a4_210x297mm",
                "media=a4,Plain",
                "media-col={media-size={x-dimension=21000 y-dimension=29700}}",
                "media=Legal PageSize=A4",
            ],
            {"media": "a4"},
        ),
        (
            ["PageSize=Custom.4x6in", "PageSize=Custom.288x432", "media=custom_card_4x6in"],
            {"media": "4x6in"},
        ),
        (["Duplex=DuplexTumble", "sides=two-sided-short-edge"], {"duplex": "short"}),
        (["Resolution=300dpi", "printer-resolution=300x300dpi"], {"dpi": "300x300"}),
        (["ColorModel=Gray", "print-color-mode=monochrome"], {"color": "gray"}),
        (
            [
                "InputSlot=ManualEnvelope",
                "media-source=manual-envelope",
                "media=Letter,manual-envelope",
            ],
            {"tray": "manual-envelope"},
        ),
        (
            ["print-quality=3", "cupsPrintQuality=Draft Resolution=600dpi"],
            {"quality": "draft", "dpi": None},
        ),
        (
            ["job-uuid=urn:x finishings=3 com.apple.print={a=b} nocollate"],
            {"media": "letter", "color": "cmyk"},
        ),
    ],
)
def test_ppd_and_ipp_spellings(spellings, expected, use_ppd):
    ppd = use_ppd("generic-pcl5c")
    for text in spellings:
        found = printer_options(load_profile(ppd.profile), ppd.defaults, parse_options(text))
        assert {name: found.get(name) for name in expected} == expected, text


def test_a_black_and_red_roll_is_a_color_mode(use_ppd):
    use_ppd("brother-ql-800")
    assert "*ColorModel RGB/Black and Red:" in Path("queue.ppd").read_text()
    jobs = [cups_filter(PHOTO, options=f"ColorModel={name}")[0] for name in ("Gray", "RGB")]
    assert [b"\x1biK\x09" in job for job in jobs] == [False, True]


def test_every_halftone_and_shape_is_a_choice(use_ppd):
    ppd, lines = use_ppd("generic-escp9"), Path("queue.ppd").read_text().splitlines()

    def choices(key):
        words = [line.split()[1].split("/")[0] for line in lines if line.startswith(f"*{key} ")][1:]
        return [
            make_job(
                printer_options(load_profile(ppd.profile), {}, {key.lower(): word})
                | {"profile": ppd.profile}
            )
            for word in words
        ]

    assert [job.halftone.halftone["k"] for job in choices("RipHalftone")] == [
        m for m in METHODS if m != "matrix"
    ]
    assert [job.halftone.spot for job in choices("RipSpot")] == list(SHAPES)
    assert [job.halftone.lpi for job in choices("RipLpi")] == [15, 20]


def test_copies_and_ranges_are_applied_once(use_ppd):
    pdf, settings = numbered_pdf(3), {"copies": 2, "options": "page-ranges=2-3 number-up=1"}
    out, log = cups_filter(pdf, **settings)
    assert sheets(out) == [2, 3, 2, 3] and log == [f"PAGE: {n} 1" for n in range(1, 5)]
    assert sheets(cups_filter(data=Path(pdf).read_bytes(), **settings)[0]) == [1, 2, 3]
    left_to_us = (
        Path(numbered_pdf(1)).read_bytes().replace(b"\n", b"\n%%PDFTOPDFNumCopies : 3\n", 1)
    )
    out, log = cups_filter(data=left_to_us, copies=3)
    assert sheets(out) == [1, 1, 1] and log == ["PAGE: 1 3"]
    (raster,) = ghostscript(numbered_pdf(1), "cups", 75, output="gs-raster")
    assert sheets(cups_filter(data=raster.read_bytes(), copies=2)[0]) == [1]
    assert sheets(cups_filter(str(raster), copies=2)[0]) == [1, 1]


def test_a_picture_is_scaled_and_turned_as_asked(use_ppd):
    Image.new("L", (200, 100)).save("bar.png", dpi=(100, 100))
    for options, size in (
        ("", (300, 150)),
        ("orientation-requested=4", (150, 300)),
        ("print-scaling=fill", (1199, 1600)),
    ):
        left, top, right, bottom = ink_box(
            pcl.read(cups_filter("bar.png", options=options)[0])[0].planes["k"]
        )
        assert (right - left, bottom - top) == pytest.approx(size, abs=1)


def test_the_users_profile_and_calibration_travel_in_the_ppd(use_ppd, command):
    profile = write_profile(
        'extends = "generic-escp24"\ndescription = "a \\"b\\"\\n*cupsFilter: x"\n'
        'resolutions = ["90x180"]'
    )
    command("calibrate", "--profile", profile, "--left", 28)
    expected = job_bytes(PHOTO, profile=profile, scale="auto")
    use_ppd(profile)
    Path(profile).unlink()
    assert "*cupsFilter:" not in Path("queue.ppd").read_text()
    assert cups_filter(str(PHOTO))[0] == expected
    assert len(escp.read(expected, 24, (90, 180)).forms) == 1


def test_a_tone_that_a_ppd_cannot_carry_is_refused(command):
    ppd = ("cups", "ppd", "--profile", "generic-pcl5", "--tone")
    Path("bad.toml").write_text("format = 1\nscale = 9")
    assert "no calibration gone.toml" in command(*ppd, "gone.toml", status=1)
    assert "scale cannot be" in command(*ppd, "bad.toml", status=1)
    assert "profile's defaults" in command(*ppd, "linear", status=2)


def test_a_stored_ppd_of_format_1_still_prints(monkeypatch):
    monkeypatch.setenv("PPD", str(STORED / "1" / "office.ppd"))
    (page,) = pcl.read(cups_filter(numbered_pdf(1))[0])
    assert (page.dpi, page.paper, page.tray) == (300, 26, 5)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"data": b"\0\1\2"}, "convert it"),
        ({}, "empty"),
        ({"options": "PageSize=A0\\\nINFO:"}, "Letter"),
        ({"options": "Resolution=99dpi"}, "600"),
    ],
)
def test_a_failure_is_one_error_line(settings, words, use_ppd):
    out, (line,) = cups_filter(status=1, **settings)
    assert out == b"" and line.startswith("ERROR: ") and words in line


def test_a_title_stays_text(use_ppd):
    out, log = cups_filter(numbered_pdf(1), title='"\r\n@PJL RESET\n\x1bEPAGE: 9 9\udcff')
    assert sheets(out) == [1] and out.count(b"\n@PJL") == 1 and log == ["PAGE: 1 1"]


def test_after_sigterm_the_next_job_reads_correctly(use_ppd):
    use_ppd("generic-pcl5")
    job = start(str(PHOTO))
    out = job.stdout.read(100_000)
    job.send_signal(signal.SIGTERM)
    out += job.stdout.read()
    assert (
        job.wait() == 0 and b"ERROR" not in job.stderr.read() and len(out) < len(job_bytes(PHOTO))
    )
    cut, following = pcl.read(out + job_bytes(numbered_pdf(1)))
    assert cut.planes["k"].any() and page_number(following.planes["k"], 600) == 1


def test_sigterm_while_waiting_for_input(use_ppd):
    (raster,) = ghostscript(numbered_pdf(1), "pwgraster", 75, output="gs-raster")
    job = start()
    job.stdin.write(raster.read_bytes())
    job.stdin.flush()
    while not job.stderr.readline().startswith(b"PAGE:"):
        assert job.poll() is None
    job.send_signal(signal.SIGTERM)
    assert job.wait(30) == 0 and sheets(job.stdout.read()) == [1]


def test_a_closed_pipe_ends_the_job(use_ppd):
    reader, writer = os.pipe()
    os.close(reader)
    _, (line,) = cups_filter(numbered_pdf(20), stdout=writer, status=1)
    os.close(writer)
    assert line.startswith("ERROR: ") and "Broken pipe" in line
