"""The manual's plug-in, built into a wheel and unpacked as pip would."""

import importlib.metadata
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from testkit import PHOTO, PROJECT, missing, write_profile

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


@pytest.mark.parametrize("base", ["(rip.Device)", ""])
def test_it_prints_once_installed(base, package, command):
    change(package, "(rip.Device)", base)
    dots = rip.render(PHOTO, dpi=200, media="letter")[0]["k"].sum()
    own = write_profile('extends = "dotcount"')
    for choice in (["--device", "dotcount"], ["--profile", "dotcount"], ["--profile", own]):
        command("print", PHOTO, *choice)
        assert Path("photo.txt").read_text() == f"page 1: {dots} dots\n"
        Path("photo.txt").unlink()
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
