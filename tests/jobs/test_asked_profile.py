"""What an IPP printer is sent, by its own attributes."""

from pathlib import Path

import numpy as np
import pytest
from testkit import PHOTO, cups_raster
from testkit.ipp_printers import ScriptedPrinter, ippeveprinter, kept_jobs, keywords

import rip
from rip.pipeline.job_setup import make_job
from rip.support.ipp import GroupTag, Operation, Resolution, Tag, plain, tagged
from rip.tools.preview import driver_of

PWG, URF, PCLM, PDF = "image/pwg-raster", "image/urf", "application/PCLm", "application/pdf"
LOW = tagged(Tag.RESOLUTION, Resolution(100, 100))


@pytest.fixture
def inkjet():
    with ScriptedPrinter() as printer:
        printer.attributes |= {
            "color-supported": tagged(Tag.BOOLEAN, True),
            "marker-names": tagged(Tag.NAME, "Black"),
            "marker-types": keywords("ink-cartridge"),
            "pwg-raster-document-type-supported": keywords("sgray_8", "srgb_8"),
            "urf-supported": keywords("V1.4", "W8-16", "SRGB24", "RS100-200", "DM3"),
            "pclm-source-resolution-supported": LOW,
            "pclm-strip-height-preferred": tagged(Tag.INTEGER, 32),
            "pclm-compression-method-preferred": keywords("jpeg", "rle", "flate"),
            "pclm-raster-back-side": keywords("flipped"),
            "printer-resolution-supported": LOW,
            "sides-supported": keywords("one-sided", "two-sided-long-edge"),
            "media-type-supported": keywords("stationery", "transparency", "com.acme-satin"),
            "media-source-supported": keywords("main", "rear"),
            "print-quality-supported": tagged(Tag.ENUM, 4, 5),
            "print-color-mode-supported": keywords("auto", "color", "monochrome"),
        }
        yield printer


def takes(printer, *formats):
    printer.attributes["document-format-supported"] = tagged(Tag.MIME_TYPE, *formats)


def last_ticket(printer):
    ticket = plain(printer.asked(Operation.PRINT_JOB)[-1].group(GroupTag.JOB))
    return ticket | ticket.pop("media-col", [{}])[0]


@pytest.mark.parametrize(
    ("kind", "device", "speed"),
    [(PWG, "pwg", "9,9"), (URF, "urf", "9"), (PCLM, "pclm", "9"), (PDF, "pdf", "9,9")],
)
def test_cups_printer_takes_each_single_format(kind, device, speed, tmp_path, command):
    with ippeveprinter(tmp_path, "-f", kind, "-s", speed, "-c", "/bin/true") as uri:
        assert "ignores" not in command("print", red_pixel(), "--to", uri)
    assert driver_of(kept_jobs(tmp_path)[0].read_bytes()).name == device


def red_pixel():
    Path("dot.ppm").write_bytes(b"P6 1 1 255 \xff\0\0")
    return "dot.ppm"


def test_each_format_has_its_own_attributes(inkjet):
    formats = [PDF, PCLM, URF, "application/postscript", PWG]
    for device, dpi, model in [
        ("pwg", 150, {"sheet_back": "normal"}),
        ("urf", 200, {"sheet_back": "rotated"}),
        ("urf", 200, {"sheet_back": "rotated"}),
        ("pclm", 100, {"sheet_back": "flipped", "strip_height": 32, "compression": "rle"}),
        ("pdf", 100, {}),
    ]:
        takes(inkjet, *formats)
        job = make_job({}, to=inkjet.uri)
        assert (job.device, job.dpi.x, job.profile.model) == (device, dpi, model)
        assert job.raster.name == "SRGB"
        assert make_job({"profile": f"generic-{device}"}, to=inkjet.uri).profile.model == model
        formats.pop()


@pytest.mark.parametrize(
    ("change", "options", "raster"),
    [
        ({}, {"color": "gray"}, "GRAY"),
        ({}, {"halftone": "bayer"}, "DOTS"),
        ({"marker-types": keywords("toner")}, {}, "SRGB"),
        ({"marker-types": keywords("toner")}, {"color": "gray"}, "DOTS"),
        ({"print-color-mode-default": keywords("monochrome")}, {}, "GRAY"),
        ({"color-supported": tagged(Tag.BOOLEAN, False)}, {}, "GRAY"),
        ({"color-supported": tagged(Tag.BOOLEAN, False), "marker-types": keywords()}, {}, "DOTS"),
    ],
)
def test_gray_lasers_get_our_dots_and_the_rest_their_own(change, options, raster, inkjet):
    inkjet.attributes |= change
    assert make_job(options, to=inkjet.uri).raster.name == raster


@pytest.mark.parametrize("kind", [PWG, URF, PCLM, PDF])
def test_choices_travel_as_attributes_also_with_a_saved_job(kind, inkjet, command):
    takes(inkjet, kind)
    flags = ("--quality", "best", "--tray", "rear", "--duplex", "long", "--media", "a5")
    command("print", PHOTO, "--to", inkjet.uri, *flags, "--media-type", "com.acme-satin")
    wanted = {
        "media-size": [{"x-dimension": [14800], "y-dimension": [21000]}],
        "media-source": ["rear"],
        "print-quality": [5],
        "print-color-mode": ["color"],
        "sides": ["two-sided-long-edge"],
    }
    assert last_ticket(inkjet)["media-type"] == ["com.acme-satin"]
    assert all(last_ticket(inkjet)[name] == value for name, value in wanted.items())
    rip.send_job(inkjet.documents[0], to=inkjet.uri)
    assert all(last_ticket(inkjet)[name] == value for name, value in wanted.items())


def test_choices_are_checked_against_the_offer(inkjet, command):
    words = ("print", PHOTO, "--to", inkjet.uri)
    assert "stationery, transparency" in command(*words, "--media-type", "labels", status=2)
    assert "main, rear" in command(*words, "--tray", "manual", status=2)
    named = (*words, "--profile", write_low_profile())
    assert "has no media-type labels" in command(*named, "--media-type", "labels", status=1)
    assert not inkjet.documents
    assert "has no draft quality" in command(*words, "--quality", "draft")


def write_low_profile():
    Path("low.toml").write_text('format = 1\nextends = "generic-pwg"\nresolutions = [150]')
    return "low.toml"


def test_films_reach_an_inkjet_as_our_dots(inkjet, command):
    flags = ("--media-type", "transparency", "--quality", "best", "--halftone", "bayer")
    command("films", PHOTO, "--to", inkjet.uri, *flags)
    Path("job").write_bytes(inkjet.documents[0])
    films = cups_raster.read("job")
    assert [(film.bits, film.media_type) for film in films] == [(8, "transparency")] * 4
    assert all(set(np.unique(film.pixels)) == {0, 255} for film in films)
    ticket = last_ticket(inkjet)
    assert (ticket["media-type"], ticket["print-quality"]) == (["transparency"], [5])
    assert ticket["print-color-mode"] == ["monochrome"]
