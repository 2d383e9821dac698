"""The Driver record: a language is a folder and a profile, and the core names none."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest
import rip.devices
import rip.profiles
from testkit import PHOTO, PROJECT, job_bytes, write_profile

import rip
from rip.jobs import registry
from rip.jobs.attributes.job_options import translate
from rip.jobs.driver import Match
from rip.jobs.profile import load_profile
from rip.pipeline.destination import status_query

DRIVER = """
from rip.jobs.driver import Driver, Match, Option
from rip.model.raster_format import RasterFormat
from rip.model.status import Status, StatusQuery

DRIVER = Driver(
    name="new-wave",
    language="Wave",
    encoder=f"{__package__}.encoder:WaveDevice",
    profile="generic-wave",
    kind="label",
    suffixes=(".wave",),
    raster_formats=(RasterFormat.%s,),
    options=(
        Option.integer("darkness", 40, 45, "how wavy", default=41),
        Option.boolean("ring_bell", "ring it", stands_alone=True),
    ),
    id_keywords=("WAVE",),
    sniff=lambda head, tail: Match.CERTAIN if head.startswith(b"WAVE ") else Match.NO,
    reader=f"{__package__}.encoder:read_pages",
    status=StatusQuery(b"HOW?", lambda reply: Status("idle")),
)
"""
ENCODER = """
from rip.jobs.device import Device
from rip.model.printed_page import PrintedPage

class WaveDevice(Device):
    def __init__(self, job, model, output):
        self.job, self.write, self.row_bytes = job, output.write, 0

    def write_band(self, band):
        self.row_bytes = band.planes.shape[2]

    def end_job(self):
        options = self.job.options
        self.write(f"WAVE {options['darkness']} {options['ring_bell']} {self.row_bytes}".encode())

def read_pages(job, profile):
    yield PrintedPage(profile.usual_dpi, 200, 100, {})
"""
PROFILE = """
format = 1
device = "new-wave"
matches = ["CMD:WAVE"]
resolutions = [100]
colors = ["gray", "cmyk"]
media = ["2x1in"]
"""


@pytest.fixture
def wave(tmp_path, monkeypatch, request):
    """A folder as if in devices/, and a profile."""
    folder = tmp_path / "devices" / "new_wave"
    folder.mkdir(parents=True)
    (folder / "__init__.py").touch()
    (folder / "driver.py").write_text(DRIVER % getattr(request, "param", "DOTS"))
    (folder / "encoder.py").write_text(ENCODER)
    Path("config/profiles").mkdir(parents=True)
    Path("config/profiles/generic-wave.toml").write_text(PROFILE)
    monkeypatch.setattr(rip.devices, "__path__", [*rip.devices.__path__, str(folder.parent)])
    yield
    for name in [name for name in sys.modules if name.startswith("rip.devices.new_wave")]:
        del sys.modules[name]


def test_a_new_language_prints_previews_and_is_picked(wave, command):
    command("print", PHOTO, "-o", "job.wave", "--darkness", 45, "--ring-bell")
    assert Path("job.wave").read_text() == "WAVE 45 True 25"
    assert "2 x 1 in" in command("preview", "job.wave")
    assert job_bytes("job.wave", device="new-wave", copies=2) == b"WAVE 45 True 25" * 2
    assert "in Wave" in command("print", "job.wave", "--device", "pcl", status=1)
    assert command("devices", "--id", "MFG:A;MDL:B;CMD:WAVE;").split()[0] == "generic-wave"
    assert status_query(load_profile("generic-wave")).request == b"HOW?"
    assert job_bytes([], device="new-wave", ring_bell=True) == b"WAVE 41 True 0"


def test_its_options_reach_every_front(wave, command):
    shown = " ".join(command("print", "--help").split())
    assert "new-wave 40..45: how wavy" in shown and "zpl 0..30" in shown
    assert job_bytes(PHOTO, device="new-wave", darkness=42).startswith(b"WAVE 42 False")
    own = write_profile('extends = "generic-wave"\n[defaults]\ndarkness = 43')
    assert job_bytes(PHOTO, profile=own).startswith(b"WAVE 43")
    ppd = command("cups", "ppd", "--profile", "generic-wave", "--darkness", 44)
    assert re.findall(r"\*RipDarkness (\d+)", ppd) == list(map(str, range(40, 46)))
    assert "*DefaultRipDarkness: 44" in ppd and "*RipRingBell True" in ppd
    asked = translate(load_profile(own), {"ripdarkness": "45", "ripringbell": "true"}, {})
    assert asked.options == {"darkness": "45", "ring_bell": True}
    assert (
        "40 to 45" in translate(load_profile(own), {"ripdarkness": "9"}, {}).ignored["ripdarkness"]
    )
    command("defaults", "--device", "new-wave", "--darkness", 40)
    command("print", PHOTO)
    assert Path("photo.wave").read_text().startswith("WAVE 40")


def test_each_driver_holds_a_shared_flag_to_its_own_range(wave, command):
    for device, value, words in (("new-wave", 20, "40 to 45"), ("zpl", 42, "0 to 30")):
        assert words in command("print", PHOTO, "--device", device, "--darkness", value, status=2)
    assert "pcl device has no --ring-bell" in command("print", PHOTO, "--ring-bell", status=2)
    assert "did you mean --ring-bell" in command("print", PHOTO, "--ringbell", status=2)
    assert "--darkness cannot be" in command("defaults", "--darkness", "dark", status=2)


@pytest.mark.parametrize(
    ("wave", "row_bytes"), [("INK_AMOUNTS", 200), ("GRAY", 200), ("SRGB", 600)], indirect=["wave"]
)
def test_it_gets_the_raster_format_that_it_lists(wave, row_bytes):
    assert job_bytes(PHOTO, device="new-wave").endswith(b" %d" % row_bytes)


PRINTERS = [driver for driver in registry.built_in_drivers() if driver.kind != "file"]


@pytest.mark.parametrize("driver", PRINTERS, ids=lambda driver: driver.name)
def test_each_language_knows_its_jobs_and_its_suffixes(driver):
    job = job_bytes(PHOTO, device=driver.name, scale="5%")
    claims = {other.name: other.sniff(job[:65536], job[-65536:]) for other in PRINTERS}
    ours = claims.pop(driver.name)
    assert ours >= Match.LIKELY and max(claims.values()) < ours
    for suffix in set(driver.suffixes) - {".prn", ".pdf"}:
        assert rip.pipeline.output_suffix.with_implied_device({}, "a" + suffix) == {
            "device": driver.name
        }


def test_records_are_light_and_a_short_job_reads_only_its_own():
    script = """if True:
        import sys
        from rip import cli
        from rip.cli.arguments import job_options
        from rip.jobs import registry
        from rip.pipeline.job_setup import make_job

        make_job(job_options(cli.parse(["print", "a.pdf", "--device", "pcl", "--lpi", "60"])))
        print([n for n in sys.modules if n.startswith("rip.devices") and ".driver" in n])
        registry.built_in_drivers()
        print("numpy" in sys.modules, "importlib.metadata" in sys.modules)
    """
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout == "['rip.devices.pcl.driver']\nFalse False\n"


def test_the_core_holds_no_languages_name():
    names = {driver.name for driver in PRINTERS} - {"pdf"}  # which is an input's format too
    names |= {suffix for driver in PRINTERS for suffix in driver.suffixes} - {".pdf", ".prn"}
    names |= {driver.profile for driver in PRINTERS}
    found = [
        (path.name, node.value)
        for path in (PROJECT / "rip").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value in names
    ]
    assert found == []
