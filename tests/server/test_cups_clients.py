"""CUPS's own clients: ipptool's conformance files, and a driverless queue on a private cupsd."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from PIL import Image
from testkit import (
    ghostscript,
    job_bytes,
    make_pdf,
    missing,
    numbered_pdf,
    page_number,
    pcl,
    program,
    same_ink,
    system_file,
)
from testkit.cupsd import Scheduler
from testkit.server import Server, until

from rip.support.ipp import JobState

SMALL = (288, 432)
RASTERS = {"black-1": (3, 1), "sgray-8": (18, 8)}  # CUPS's colour space, and bits


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("serve"), "--dpi", 300, "--workers", 1) as running:
        yield running


def lay_out_ipptool_files():
    """With stand-ins for the samples that Debian leaves out: ipptool stops at a missing one."""
    for name in ("ipp-1.1.test", "ipp-2.0.test", "ipp-everywhere.test"):
        text = Path(shutil.copy(system_file(f"cups/ipptool/{name}"), name)).read_text()
        for sample in map(Path, set(re.findall(r"^\s*FILE ([^$\s]+)", text, re.M))):
            sample.parent.mkdir(parents=True, exist_ok=True)
            sample.touch()
            if sample.suffix == ".pwg":
                # Tests are skipped by the name after SKIP-IF-MISSING, so most can be left out.
                if "onepage-letter" not in sample.name or "300dpi" not in sample.name:
                    text = text.replace(f"SKIP-IF-MISSING {sample}", "SKIP-IF-MISSING nothing")
                elif kind := RASTERS.get(sample.parent.name):
                    flags = f"-dcupsColorSpace={kind[0]}", f"-dcupsBitsPerColor={kind[1]}"
                    ghostscript(numbered_pdf(1), "pwgraster", 300, *flags)[0].rename(sample)
            elif sample.suffix == ".pdf":
                numbered_pdf(1, SMALL, sample)
            elif sample.suffix == ".jpg":
                Image.new("L" if "gray" in sample.name else "RGB", (60, 90), "gray").save(sample)
        Path(name).write_text(text)


def test_ipptool_passes_for_1_1_and_2_0_and_everywhere(server):
    lay_out_ipptool_files()
    command = [program("ipptool"), "-tI", "-f", numbered_pdf(1), server.uri]
    done = subprocess.run([*command, "./ipp-everywhere.test"], capture_output=True, text=True)
    assert "cannot be read" not in done.stderr and done.stdout.count("[FAIL]") == 1, done.stdout
    # The standard's keyword is document-numbers.
    unmet = re.findall("EXPECTED: (.*)", done.stdout)
    assert unmet == ['overrides-supported WITH-VALUE "document-number"']
    passed = re.findall(r"(.*)\[PASS\]", done.stdout)
    assert len(passed) >= 49
    for part in ("RFC 8011", "PWG 5100.12", "A4 PDF, Duplex", "JPEG", "black-1", "sgray-8, gzip"):
        assert any(part in name for name in passed), part
    until(lambda: not server.jobs())
    assert server.jobs("aborted") == []


@pytest.fixture(scope="module")
def scheduler(server):
    if os.geteuid():
        missing("root, to run cupsd")
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        cupsd = Scheduler(Path(folder))
        try:
            cupsd.run("lpadmin", "-p", "office", "-E", "-v", server.uri, "-m", "everywhere")
            cupsd.wait_for((cupsd.folder / "etc/ppd/office.ppd").exists)
            yield cupsd
        finally:
            cupsd.stop()


def through_cups(scheduler, server, *arguments):
    before = set(server.jobs("all"))
    scheduler.run("lp", "-d", "office", *arguments)
    scheduler.wait_for(lambda: set(server.jobs("all")) - before)
    (number,) = set(server.jobs("all")) - before
    job = server.reaches(number, JobState.COMPLETED)
    assert job["job-state-message"] == "printed"
    return pcl.read(server.printer.jobs[-1])


def test_an_everywhere_queue_prints_the_dots_of_the_command(scheduler, server):
    def draw(canvas, _):
        canvas.drawString(72, 700, "Through CUPS")
        canvas.setFillGray(0.6)
        canvas.rect(72, 100, 300, 200, fill=1)

    source = make_pdf(draw)
    (page,) = through_cups(scheduler, server, source)
    assert page.paper == 2
    (expected,) = pcl.read(job_bytes(source, dpi=300))
    assert same_ink(page.planes["k"], expected.planes["k"])


def test_a_queue_s_options_are_applied_once(scheduler, server):
    options = ["-n", 2, "-o", "page-ranges=2-5 sides=two-sided-long-edge media=a4 collate=true"]
    pages = through_cups(scheduler, server, *options, numbered_pdf(6, (595, 842)))
    found = [page_number(page.planes["k"], 300) for page in pages for _ in range(page.copies)]
    assert found == [2, 3, 4, 5] * 2 and {(page.paper, page.duplex) for page in pages} == {(26, 1)}
