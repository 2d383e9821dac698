"""The manual's plug-in, built into a wheel and unpacked as pip would."""

import importlib.metadata
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from testkit import PHOTO, PROJECT, job_bytes, missing, write_profile

import rip

BUILD = "from setuptools import build_meta; build_meta.build_wheel('.')"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    versions = [found.version for found in importlib.metadata.distributions(name="setuptools")]
    if not versions or int(versions[0].partition(".")[0]) < 77:
        missing("setuptools 77")
    folder, manual = tmp_path_factory.mktemp("source"), (PROJECT / "docs/extending.md").read_text()
    (folder / "rip_dotcount").mkdir()
    for name, text in re.findall(
        r"^`(\S+)` [^`]*?(?:`\w+`)?:\n\n```\w+\n(.*?)```", manual, re.S | re.M
    ):
        (folder / name).write_text(text)
    subprocess.run([sys.executable, "-c", BUILD], cwd=folder, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


@pytest.fixture
def package(wheel, tmp_path, monkeypatch):
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.delenv("RIP_DEBUG")
    yield tmp_path / "site" / "rip_dotcount"
    sys.modules.pop("rip_dotcount", None)


def change(package, old, new):
    source = (package / "__init__.py").read_text()
    assert old in source
    (package / "__init__.py").write_text(source.replace(old, new))


def as_of_release_0_2(package):
    """Its entry point names a bare class, which reads a core option."""
    source = (package / "__init__.py").read_text().partition("DRIVER =")[0]
    source = source.replace('job.options["strikes"]', "job.printer.darkness or 1") + (
        'DRIVER, DotCount.suffix, DotCount.options = DotCount, ".txt", ("darkness",)\n'
        'DotCount.profile = str(Path(__file__).with_name("dotcount.toml"))\n'
    )
    (package / "__init__.py").write_text(source)


@pytest.mark.parametrize(
    ("base", "is_old"), [("(rip.Device)", False), ("(rip.Device)", True), ("", True)]
)
def test_it_prints_once_installed(base, is_old, package, command):
    change(package, "(rip.Device)", base)
    if is_old:
        as_of_release_0_2(package)
    dots = rip.render(PHOTO, dpi=200, media="letter")[0]["k"].sum()
    own = write_profile('extends = "dotcount"')
    for choice in (["--device", "dotcount"], ["--profile", "dotcount"], ["--profile", own]):
        command("print", PHOTO, *choice)
        assert Path("photo.txt").read_text() == f"page 1: {dots} dots\n"
        Path("photo.txt").unlink()
    command("print", PHOTO, "--device", "dotcount", "--darkness" if is_old else "--strikes", 2)
    assert Path("photo.txt").read_text() == f"page 1: {2 * dots} dots\n"
    assert re.search(r"^dotcount +dotcount .*rip-dotcount 1.0", command("profiles"), re.M)
    assert "200" in command("profiles", "dotcount")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("band.planes", "band.plains", "failed in write_band (AttributeError"),
        ('model["unit"]', 'model["units"]', "failed in __init__ (KeyError"),
        ("self.number, self.dots =", "open('/no/such'); _ =", "failed in start_page (FileNotFound"),
        (".encode()", "", "failed in end_page (TypeError"),
        ("import rip\n", "import rip rip\n", "does not load (SyntaxError"),
        ('"dotcount.toml"', '"other.toml"', "lacks its profile"),
    ],
)
def test_its_bugs_are_its_own(old, new, words, package, command):
    change(package, old, new)
    said = command("print", PHOTO, "--device", "dotcount", status=1)
    assert f"the dotcount plug-in (rip-dotcount 1.0) {words}" in said
    assert not Path("photo.txt").exists() and "generic-pcl5" in command("profiles")


def test_its_refusal_keeps_its_words(package, command):
    change(package, "self.output, self.unit =", "raise rip.UsageError('too wide; turn it') #")
    assert command("print", PHOTO, "--device", "dotcount", status=2) == "rip: too wide; turn it\n"


def test_it_may_use_every_part_of_the_record(package, command):
    parts = """
    sniff=lambda head, tail: rip.Match.CERTAIN if head.startswith(b"page 1:") else rip.Match.NO,
    reader=lambda job, profile: [rip.PrintedPage((200, 200), 400, 200, {})],
    status=rip.StatusQuery(b"?", lambda reply: rip.Status("idle")),
    suffixes="""
    change(package, "\n    suffixes=", parts)
    command("print", PHOTO, "-o", "job.dots")
    assert "2 x 1 in" in command("preview", "job.dots")
    assert job_bytes("job.dots", device="dotcount") == Path("job.dots").read_bytes()
    assert "dotcount: how often a dot is struck" in " ".join(command("print", "--help").split())
    assert "from 1 to 3" in command("print", PHOTO, "-o", "a.dots", "--strikes", 4, status=2)
