"""The printer picks the profile. The IDs are real, from Foomatic, brlaser and LPrint."""

from pathlib import Path

import pytest
import usb.backend.libusb1
from testkit import PHOTO, job_bytes
from testkit.usb_bus import Bus, Printer

import rip
from rip.jobs import profile, profile_index
from rip.jobs.catalog import profile_for
from rip.model.device_id import parse_device_id
from rip.pipeline import job_setup

BROTHER = "MFG:Brother;CMD:%s;MDL:%s;CLS:PRINTER;"
ZJS = "MFG:Hewlett-Packard;MDL:HP LaserJet 1020;CMD:ACL;"
ZEBRA = "MANUFACTURER:Zebra Technologies ;COMMAND SET:ZPL,EPL;MODEL:ZTC GK420d;"
EPL_LABEL = b'\nN\nA50,50,0,3,1,1,N,"PARCEL"\nP1\n'


@pytest.mark.parametrize(
    ("device_id", "name"),
    [
        (BROTHER % ("PJL,HBP", "HL-L2300D series"), "brother-hl-l2300d"),
        (BROTHER % ("PJL,HBP,URF", "HL-L2350DW series"), "generic-brother-laser-duplex"),
        (BROTHER % ("PJL,XL2HB", "DCP-1510 series"), "generic-brother-laser"),
        (BROTHER % ("PJL", "HL-1430 series"), "generic-brother-laser"),
        (BROTHER % ("HBP,PJL,PCL,PCLXL", "MFC-8440"), "generic-pcl5"),
        ("MFG:RICOH;MDL:SG3110SFNw;CMD:PCLXL;", "generic-pclxl"),
        ("mfg:Canon;mdl:LBP-1000;cmd:PCL-XL;", "generic-pclxl"),
        ("MFG:Hewlett-Packard;MDL:HP LaserJet 6P;CMD:HP ENHANCED PCL5,PJL;", "generic-pcl5"),
        ("MFG:Xerox;MDL:Phaser 850N;CMD:Adobe PostScript 3;", "generic-ps"),
        ("MFG:Printer;MDL:Thermal Printer;CMD:XPP,XL;", "generic-tspl"),
    ],
)
def test_the_profile_is_the_first_word(device_id, name, command):
    assert command("devices", "--id", device_id).split()[0] == name


@pytest.mark.parametrize(
    ("device_id", "words"),
    [
        (ZJS, "HP LaserJet 1020 takes ZjStream, which rip does not write; use the free foo2zjs"),
        ("MFG:Samsung;MDL:ML-1610;CMD:GDI;", "SpliX"),
        ("MFG:EPSON;MDL:XP-850 Series;CMD:ESCPL2,BDC,D4,D4PX;", "escpr"),
        ("MFG:HP;MDL:Deskjet F4100;CMD:LDL,DYN;", "HPLIP"),
        (BROTHER % ("HBP,BRPJL", "DCP-J132W"), "no profile"),
        (BROTHER % ("PJL,XL2HB", "HL-3140CW series"), "no profile"),
        ("MFG:Acme;MDL:9;", "no profile"),
        ("nonsense", "no IEEE 1284 ID"),
    ],
)
def test_where_none_fits_nothing_is_printed(device_id, words, capsys):
    assert rip.cli.main(["devices", "--id", device_id]) == 1
    out, err = capsys.readouterr()
    assert not out and words in err


def test_each_file_is_read_once(monkeypatch):
    folder, reads = Path("config/profiles"), []
    folder.mkdir(parents=True)
    for n in range(200):
        text = f'format = 1\nextends = "generic-pcl5"\nmatches = ["Acme {n}"]'
        (folder / f"acme-{n}.toml").write_text(text)
    for module, name in ((profile_index, "read_text"), (profile, "read_versioned_toml")):
        read = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, read=read: reads.append(a) or read(*a))
    assert profile_for({"MFG": "Acme", "MDL": "77"}) == "acme-77"
    assert len(reads) == len(profile.profile_files()) + 2


@pytest.fixture
def printer(monkeypatch, tmp_path):
    """Gives a device file an ID, and returns its URI."""

    def attach(device_id):
        monkeypatch.setattr(job_setup, "read_device_id", lambda _: parse_device_id(device_id))
        return f"file://{tmp_path}/lp0"

    return attach


def test_the_profile_is_taken_and_said(printer, command):
    said = command("print", PHOTO, "--to", printer(ZEBRA), "--darkness", 9)
    assert "ZTC GK420d, so the profile is generic-zpl" in said
    assert Path("lp0").read_bytes() == job_bytes(PHOTO, profile="generic-zpl", darkness=9)


@pytest.mark.parametrize("device_id", [ZJS, "MFG:Acme;MDL:9;CMD:CPCL;", "MFG:HP;MDL:ENVY 4500;"])
def test_a_language_that_is_ruled_out_goes_only_if_named(device_id, printer, command):
    command("print", PHOTO, "--to", printer(device_id), status=2)
    assert not Path("lp0").exists()
    assert (
        command("print", PHOTO, "--to", printer(device_id), "--device", "pcl", "--dpi", 150) == ""
    )
    assert Path("lp0").exists()


def test_an_id_that_says_too_little_gets_pcl_and_a_warning(printer):
    result = rip.print_job(PHOTO, to=printer("MFG:Acme;MDL:9;CMD:PJL;"), dpi=150)
    assert (
        "generic-pcl5 is tried" in result.warnings[0]
        and b"LANGUAGE=PCL" in Path("lp0").read_bytes()
    )


def test_a_ready_job_passes_in_any_language_that_the_id_lists(printer):
    rip.print_job(EPL_LABEL, to=printer(ZEBRA))
    assert Path("lp0").read_bytes() == EPL_LABEL
    with pytest.raises(rip.InputError, match="in EPL, not ZPL"):
        rip.print_job(EPL_LABEL, to=printer(ZEBRA.replace(",EPL", "")))


@pytest.mark.parametrize(
    ("wrong", "named", "unnamed"),
    [
        ("brother-ql-9999", "brother-ql-800", "brother-hl"),
        ("brother-hl-9999", "brother-hl-l2300d", "brother-ql"),
        ("epson-tm-t20", "generic-escpos-80", "epson-lq"),
        ("epson-fx890", "did you mean epson-fx-890?", "epson-tm"),
        ("generic-zlp", "did you mean generic-zpl?", "pcl"),
        ("hp-laserjet-1020", "foo2zjs", "hp-laserjet-4"),
        ("xyzzy", "`rip profiles`", "generic"),
    ],
)
def test_a_wrong_name_is_answered_in_kind(wrong, named, unnamed, command):
    said = command("print", PHOTO, "--profile", wrong, status=2)
    assert named in said and unnamed not in said


def test_a_language_that_rip_lacks_is_told(command):
    assert "SpliX" in command("print", PHOTO, "--device", "qpdl", status=2)


def test_a_usb_printer_is_asked(monkeypatch, command):
    printer = Printer(device_id=b"MFG:EPSON;CMD:ESCP9,BDC;MDL:FX-890;")
    monkeypatch.setattr(usb.backend.libusb1, "get_backend", lambda: Bus(printer))
    assert "epson-fx-890" in command("print", PHOTO, "--to", "usb://", "--scale", "10%")
    assert printer.received == job_bytes(PHOTO, profile="epson-fx-890", scale="10%")
