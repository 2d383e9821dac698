import re
from pathlib import Path

import numpy as np
import pytest
from testkit import (
    PHOTO,
    STORED,
    escp,
    ghostscript,
    job_bytes,
    load_plane,
    pcl,
    same_ink,
    write_profile,
)
from testkit.labels import trimmed

import rip
from rip import cli
from rip.jobs.catalog import profile_for
from rip.jobs.profile import load_profile, profile_files
from rip.model.device_id import parse_device_id
from rip.pipeline.job_setup import make_job
from rip.tools.preview import read_pages

PRINTERS = [name for name in profile_files() if name != "generic-file"]


@pytest.mark.parametrize("name", PRINTERS)
def test_the_photo_prints_through_every_profile_and_reads_back(name):
    profile, options = load_profile(name), {"profile": name, "scale": "25%"}
    options["scale"] += "fit" * profile.fits_to_head
    planes = rip.render(PHOTO, **options)[0]
    if profile.device == "pcl":
        found = pcl.read(job_bytes(PHOTO, **options))[0].planes
    elif profile.device == "escp":
        found = escp.read(
            job_bytes(PHOTO, **options), profile.model["pins"], profile.resolutions[0]
        ).forms[0]
    elif profile.device != "ps":  # other people's readers have them in tests/devices
        (page,) = read_pages(job_bytes(PHOTO, **options), profile=profile)
        found = {ink: np.unpackbits(plane, axis=1) for ink, plane in page.planes.items()}
    else:
        rip.print_job(PHOTO, "job.ps", screening="rip", **options)
        found = {"k": load_plane(ghostscript("job.ps", "pbmraw", 600)[0])}
    assert profile.source and planes["k"].any()
    if profile.device in ("dymo", "brother-ql"):  # their jobs leave out the label's margins
        found, planes = ({"k": trimmed(sheet["k"])} for sheet in (found, planes))
    for ink, plane in found.items():
        assert same_ink(plane, planes[ink] | (planes["k"] & ("k" not in found)))


@pytest.mark.parametrize("name", PRINTERS)
def test_every_quality_is_one_that_the_printer_has(name, command):
    shown = command("profiles", name)
    qualities = re.findall(r"^(?:draft|normal|best): +(.*)", shown, re.M)
    # Brother's host-based lasers have nothing coarser than 600 dpi, so draft is normal.
    assert len(set(qualities)) == (2 if "brother-laser" in shown else 3)
    assert name in command("profiles")


def test_options_overrule_the_quality_and_the_profile():
    best = make_job({"quality": "best"})
    assert (best.halftone.lpi, make_job({"quality": "best", "lpi": 70}).halftone.lpi) == (106, 70)
    assert make_job({"quality": "best", "dpi": 150}).halftone.lpi is None
    assert make_job({"device": "escp", "lpi": 30}).halftone.halftone["k"] == "spot"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('extends = "generic-pcl5"\nmargin = "5mm"', "did you mean margins"),
        ('extends = "generic-pcl5"\nmargins = 5', "with its unit"),
        ('extends = "generic-pcl5"\nmargins = "1mm"', "cannot reach"),
        ('extends = "generic-pcl5"\n[pcl]\ncompression = [4]', "0, 2, 3, 5, 9"),
        ('extends = "generic-pcl5"\n[pcl]\npins = 9', "compression"),
        ('extends = "generic-pcl5"\n[defaults]\nhalftone = "fine"', "bayer"),
        ('extends = "generic-pcl5"\n[quality.super]\nlpi = 99', "draft"),
        ('extends = "generic-pcl5"\n[dot]\nassumed = true', "diameter or pitches"),
        ('extends = "generic-escp9"\nresolutions = [180]', "9 pins cannot"),
        ('extends = "mine.toml"', "extends itself"),
        ('description = "no device"', "device is missing"),
        ("device = \u201cpcl\u201d", "straight quotes"),
    ],
)
def test_a_wrong_profile_is_refused_before_any_output(text, words, command):
    assert words in command("print", PHOTO, "--profile", write_profile(text), status=1)
    assert not list(Path().glob("photo.*"))


def test_the_format_version_is_required_and_checked(command):
    for text, words in (("", "format = 1"), ("format = 2", "later release")):
        Path("p.toml").write_text(f'{text}\nextends = "generic-pcl5"')
        assert words in command("profiles", "p.toml", status=1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_new_model_is_one_file_as_an_editor_saves_it(encoding, command):
    Path("config/profiles").mkdir(parents=True)
    text = 'format = 1\r\nextends = "generic-escp24"\r\ndescription = "Büro"\r\n'
    text += '[defaults]\r\nmatrix = "m.txt"\r\nhalftone = "matrix"\r\n'
    Path("config/profiles/office.toml").write_bytes(text.encode(encoding))
    Path("config/profiles/m.txt").write_text("0 2\n3 1")
    assert "Büro" in command("profiles")
    expected = job_bytes(PHOTO, profile="generic-escp24", halftone="bayer", size=2, tone="linear")
    assert job_bytes(PHOTO, profile="office", tone="linear") == expected


@pytest.mark.parametrize(
    ("device_id", "name"),
    [
        ({"MFG": "EPSON", "MDL": "FX-890", "CMD": "ESCP9,PRPII9,BDC"}, "epson-fx-890"),
        (
            {"MFG": "Brother", "MDL": "HL-5250DN series", "CMD": "PJL,PCL,PCLXL,POSTSCRIPT"},
            "brother-hl-5250dn",
        ),
        (
            {"MFG": "OKI DATA CORP", "MDL": "ML320/1TURBO", "CMD": "EPSON,IBM,MICROLINE"},
            "oki-microline-320",
        ),
        ({"MFG": "Acme", "MDL": "9", "CMD": "PJL, PCL"}, "generic-pcl5"),
        ({"MFG": "Acme", "MDL": "9", "CMD": "PJL,GDI"}, None),
        *(
            (parse_device_id(text), name)
            for text, name in {
                "MFG:HP;MDL:Deskjet 5700;CMD:MLC,PCL,PML,DW-PCL,DESKJET,DYN;": None,
                "MFG:Hewlett-Packard;MDL:OfficeJet G55;CMD:MLC,PCL,PML,SCL;": None,
                "MFG:HP;MDL:Smart Tank 510;CMD:PCL3GUI,PCL,PJL;": None,
                "MFG:HEWLETT-PACKARD;MDL:DESKJET 820C;CMD:SCP,VLINK;": None,
                "MFG:HEWLETT-PACKARD;MDL:DESKJET 850C;CMD:PCL,MLC,PML;": "generic-pcl3-cmyk",
                "MFG:Hewlett-Packard;MDL:HP Color LaserJet 2600n;CMD:ACL;": None,
                "MFG:Hewlett-Packard;MDL:HP Color LaserJet CP1215;": None,
                "MFG:HP;MDL:HP Color LaserJet 2605;CMD:PJL,PML,MLC,PCL;": "generic-pcl5c",
                "MFG:HP;MDL:hp LaserJet 1150;CMD:PJL,MLC,BIDI-ECP,PCL,DW-PCL;": "generic-pcl5",
                "MFG:Zebra Technologies;COMMAND SET:ZPL;MODEL:ZTC GX420d;": "generic-zpl",
                "MFG:Zebra Technologies;COMMAND SET:EPL;MODEL:ZTC GK420d (EPL);": "generic-epl",
                "MFG:Zebra Technologies ;CMD:ZPL;MDL:ZTC ZD621-300dpi ZPL;": "generic-zpl-300",
                "MFG:EPSON;CMD:ESC/POS;MDL:TM-T20II;": "generic-escpos-80",
                "MFG:EPSON;CMD:ESC/POS;MDL:TM-T88V;": "epson-tm-t88",
                "MFG:EPSON;CMD:ESC/POS;MDL:TM-U220;": None,
                "MFG:Acme;CMD:ESCPOS;MDL:POS-58;": "generic-escpos-58",
            }.items()
        ),
    ],
)
def test_the_profile_that_fits_a_device_id(device_id, name):
    assert profile_for(device_id) == name


def test_a_users_own_pattern_is_not_overruled():
    Path("config/profiles").mkdir(parents=True)
    write_profile('extends = "generic-pcl5"\nmatches = ["*Officejet X*"]', "config/profiles/x")
    assert profile_for({"MFG": "HP", "MDL": "Officejet X451", "CMD": "PJL"}) == "x"


def test_saved_defaults_are_for_one_printer(command, tmp_path):
    command(
        "defaults",
        "--profile",
        "generic-escp9",
        "--to",
        f"file://{tmp_path}/printer",
        "--media",
        "a5",
    )
    assert "--media a5" in command("defaults")
    command("print", PHOTO)
    assert Path("printer").read_bytes() == job_bytes(PHOTO, profile="generic-escp9", media="a5")
    Path("printer").unlink()
    command("print", PHOTO, "-o", "own.prn")
    command("print", PHOTO, "--device", "pcl", "--dpi", 150)
    assert Path("own.prn").exists() and not Path("printer").exists()
    assert pcl.read(Path("photo.pcl").read_bytes())[0].paper == 2
    command("defaults", "--dpi", 600, status=2)
    command("defaults", "--to", "lpt1", status=2)
    assert "Nothing is saved" in command("defaults", "--clear")


def test_files_stored_in_format_1_still_open(monkeypatch, command):
    monkeypatch.setenv("RIP_CONFIG_DIR", str(STORED / "1"))
    command("print", PHOTO, "-o", "job.pcl")
    (page,) = pcl.read(Path("job.pcl").read_bytes())
    assert (page.dpi, page.paper, page.tray, page.duplex) == (300, 26, 5, 1)
    # The calibration says that half coverage prints as dark as mid-gray, and moves pages 2.54 mm.
    plane = rip.render(
        np.full((900, 900), 119, np.uint8), profile="office", scale="pixel", media="a4"
    )[0]["k"]
    assert plane.sum() / 900**2 == pytest.approx(0.5, abs=0.01)
    assert np.flatnonzero(plane.any(axis=0))[0] == (2480 - 900) // 2 + 30


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_every_command_has_help(name, command):
    assert f"usage: rip {name}" in command(name, "--help") and name in command()
