"""The manual's links lead somewhere, and its examples run."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from testkit import PHOTO, numbered_pdf, system_file

from rip import cli
from rip.model.halftone_methods import METHODS
from rip.model.spot_functions import SHAPES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These need a printer or a scanner, or never end, so their flags are only parsed.
NEEDS_HARDWARE = {"--to", "--scan", "devices", "serve"}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [
        shlex.split(line.partition(" > ")[0], comments=True)[1:]
        for line in lines
        if line.startswith("rip ")
    ]


@pytest.fixture
def sample_files():
    shutil.copy(PHOTO, "photo.jpg")
    numbered_pdf(2, path="report.pdf")
    Path("notes.txt").write_text("Notes\n")


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (page, path)


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda p: p.name)
def test_the_commands_run(page, command, sample_files):
    for name, text in re.findall(r"as\s`(\S+)`:\n\n```\w+\n(.*?)```", page.read_text(), re.S):
        Path(name).write_text(text)
    for words in commands(page):
        if "printer.icc" in words:
            shutil.copy(system_file("color/icc/ghostscript/default_cmyk.icc"), "printer.icc")
        if NEEDS_HARDWARE & set(words):
            assert cli.parse(words).run
        else:
            assert "warning" not in command(*words), words


def test_the_api_example_runs(sample_files, capsys):
    exec(blocks(ROOT / "docs" / "api.md", "python")[0], {})
    result, coverage, error = capsys.readouterr().out.splitlines()
    assert result.startswith("4 ") and float(coverage) == pytest.approx(0.5, abs=0.01)
    assert "missing.png" in error and Path("four.png").exists()


def test_every_method_and_shape_is_named():
    text = (ROOT / "docs" / "halftones.md").read_text()
    assert [name for name in (*METHODS, *SHAPES) if f"`{name}`" not in text] == []
