"""Real CUPS, from `rip cups install` through `lp` to the device."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import (
    PHOTO,
    escp,
    ghostscript,
    ink_box,
    load_plane,
    make_pdf,
    missing,
    numbered_pdf,
    page_number,
    pcl,
    program,
)
from testkit.cupsd import Scheduler, public_python
from testkit.network import loopback_printer, read_all

QUEUES = {
    "laser": ["generic-pcl5", "--dpi", "300"],
    "pins": ["generic-escp24"],
    "script": ["generic-ps", "--dpi", "300"],
}


@pytest.fixture(scope="module")
def cups():
    program("cupsd")
    if os.geteuid():
        missing("root, to run filters as lp")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        scheduler = Scheduler(folder)
        try:
            scheduler.rip = [public_python(folder / "env"), "-I", "-m", "rip"]
            for queue, options in QUEUES.items():
                scheduler.run(
                    *scheduler.rip,
                    "cups",
                    "install",
                    queue,
                    "--to",
                    f"file://{folder}/out/{queue}",
                    "--profile",
                    *options,
                )
            yield scheduler
        finally:
            scheduler.stop()


def sides(cups, queue, *arguments):
    """Each printed side's black plane, copies included, and its resolution."""
    job = cups.print(queue, *arguments)
    if queue == "laser":
        return [page.planes["k"] for page in pcl.read(job) for _ in range(page.copies)], 300
    if queue == "pins":
        return [form.get("k") for form in escp.read(job, 24, (180, 180)).forms], 180
    Path("job.ps").write_bytes(job)
    return [load_plane(file) for file in ghostscript("job.ps", "pbmraw", 150)], 150


@pytest.mark.parametrize("queue", QUEUES)
def test_pdf_png_and_text_arrive_with_their_copies(cups, queue):
    planes, dpi = sides(cups, queue, "-n", 2, "-o", "collate=true", "-P", "2-3", numbered_pdf(4))
    assert [page_number(plane, dpi) for plane in planes] == [2, 3, 2, 3]
    assert ink_box(planes[0])[:2] == pytest.approx((dpi, dpi), abs=1)

    Image.new("L", (75, 100)).save("bar.png", dpi=(100, 100))
    assert [page_number(plane, dpi) for plane in sides(cups, queue, "-n", 3, "bar.png")[0]] == [
        3
    ] * 3

    Path("note.txt").write_text("one\n\ftwo two\n")
    if queue == "pins":
        job = cups.print(queue, "-n", 2, "-o", "cpi=12", "note.txt")
        typed = [(run.text, run.cpi) for run in escp.read(job, 24, (180, 180)).typed]
        assert typed == [("one", 12), ("two two", 12)] * 2
    else:
        planes, _ = sides(cups, queue, "-n", 2, "note.txt")
        assert len(planes) == 4 and len({plane.sum() for plane in planes}) == 2


def test_duplex_paper_and_tray(cups):
    options = [
        "-o",
        "sides=two-sided-short-edge",
        "-o",
        "media=A4",
        "-o",
        "InputSlot=Manual",
        "-o",
        "collate=true",
    ]
    pages = pcl.read(cups.print("laser", "-n", 2, *options, numbered_pdf(3, (595.28, 841.89))))
    assert [page_number(page.planes["k"], 300) for page in pages] == [1, 2, 3, 0] * 2
    assert {(page.paper, page.duplex, page.tray) for page in pages} == {(26, 2, 2)}
    assert ink_box(pages[0].planes["k"])[:2] == pytest.approx((300, 300), abs=2)
    cups.wait_for(lambda: (cups.folder / "log/page").read_text().endswith(" 4\n"))  # sheets


def test_a_custom_form(cups):
    job = cups.print("pins", "-o", "PageSize=Custom.8.5x5.5in", numbered_pdf(3, (612, 396)))
    paper = escp.read(job, 24, (180, 180))
    assert paper.fed == 16.5 and [page_number(form["k"], 180) for form in paper.forms] == [1, 2, 3]
    assert ink_box(paper.forms[0]["k"])[:2] == pytest.approx((180, 180), abs=1)


def test_n_up_and_rotation_happen_once(cups):
    assert len(sides(cups, "laser", "-o", "number-up=2", numbered_pdf(4))[0]) == 2
    (plane,), _ = sides(cups, "laser", "-o", "landscape", numbered_pdf(1, (792, 612)))
    left, top, right, bottom = ink_box(plane)
    assert sorted((right - left, bottom - top)) == pytest.approx([75, 150], abs=8)


def test_the_users_choice_wins_over_the_queues_defaults(cups):
    Image.new("RGB", (50, 50), "red").save("red.png", dpi=(100, 100))
    ppd = ["cups", "ppd", "--profile", "generic-pcl5c", "--dpi", "150", "--duplex", "long"]
    Path("color.ppd").write_text(cups.run(*cups.rip, *ppd))
    cups.run("lpadmin", "-p", "color", "-E", "-v", f"file://{cups.folder}/out/color")
    cups.run("lpadmin", "-p", "color", "-P", "color.ppd", "-o", "media-default=iso_a4_210x297mm")

    def printed(options):
        (page,) = pcl.read(cups.print("color", "-o", options, "red.png"))
        return "".join(page.planes), page.duplex, page.paper, page.dpi

    assert printed("media=A4,Transparency") == ("cmy", 1, 26, 150)
    assert printed("ColorModel=Gray Duplex=None PageSize=Legal") == ("k", 0, 3, 150)
    cups.run("lpadmin", "-p", "color", "-o", "ColorModel=Gray", "-o", "Duplex=None")
    options = "ColorModel=CMYK Duplex=DuplexTumble print-quality=3 cupsPrintQuality=Normal"
    assert printed(options) == ("cmy", 2, 26, 150)
    cups.run("lpadmin", "-x", "color")


def test_an_empty_selection_does_not_stop_the_queue(cups):
    assert cups.print("laser", "-P", "7", numbered_pdf(1)) == b""
    assert "nothing is printed" in cups.log


def test_raster_and_a_halftone_choice(cups):
    (raster,) = ghostscript(numbered_pdf(2), "pwgraster", 300, output="gs-raster")
    assert [page_number(plane, 300) for plane in sides(cups, "laser", "-n", 2, raster)[0]] == [
        1,
        2,
        1,
        2,
    ]
    Image.new("L", (300, 300), 100).save("gray.png", dpi=(300, 300))
    (plane,), _ = sides(cups, "laser", "-o", "RipHalftone=Threshold", "gray.png")
    assert np.count_nonzero(plane) == 300 * 300


def test_the_caches_are_warm_and_belong_to_lp(cups):
    cache = cups.folder / "cache" / "printer-rip"
    before = set(cache.iterdir())
    for queue in QUEUES:
        cups.print(queue, PHOTO)
        cups.print(queue, numbered_pdf(3))
    assert set(cache.iterdir()) == before and {entry.owner() for entry in before} == {"lp"}
    installed = (cups.folder / "bin/filter/rip-cups-filter").stat()
    assert (installed.st_uid, installed.st_mode & 0o7777) == (0, 0o755)


def test_a_cancelled_job_ends_whole(cups):
    device = cups.folder / "out" / "laser"
    device.write_bytes(b"")
    cups.run(
        "lp",
        "-d",
        "laser",
        make_pdf(lambda canvas, _: canvas.drawImage(PHOTO, 72, 72), [(612, 792)] * 400),
    )
    cups.wait_for(lambda: device.stat().st_size > 500_000)
    cups.run("cancel", "-a", "laser")
    cups.wait_for(lambda: device.read_bytes().endswith(b"@PJL EOJ\r\n" + pcl.UEL))
    assert 0 < len(pcl.read(cups.arrived("laser"))) < 400


def test_a_raw_job_through_a_queue(cups, command, monkeypatch):
    monkeypatch.setenv("CUPS_SERVER", cups.environment["CUPS_SERVER"])
    with loopback_printer(read_all) as (uri, received):
        cups.run("lpadmin", "-p", "raw", "-E", "-v", uri + "/?snmp=false")
        command("print", numbered_pdf(2), "--dpi", 150, "--to", "cups://raw", "--title=-n 9\n$(x)")
    cups.run("lpadmin", "-x", "raw")
    assert [page.dpi for page in pcl.read(bytes(received))] == [150, 150]
    assert "lpstat -e" in command("print", PHOTO, "--dpi", 150, "--to", "cups://nowhere", status=1)


def test_an_environment_in_a_private_folder_is_explained(cups):
    (cups.folder / "env").chmod(0o700)
    install = [
        *cups.rip,
        "cups",
        "install",
        "other",
        "--profile",
        "generic-pcl5",
        "--to",
        "file:///dev/null",
    ]
    done = subprocess.run(install, env=cups.environment, capture_output=True, text=True)
    (cups.folder / "env").chmod(0o755)
    assert (
        done.returncode == 1
        and "env is private" in done.stderr
        and "/usr/bin/python3 -m venv" in done.stderr
    )
    assert "other" not in cups.run("lpstat", "-e")


def test_uninstall_undoes_it_and_spares_other_queues(cups):
    cups.run("lpadmin", "-p", "foreign", "-v", "file:///dev/null")
    cups.run(*cups.rip, "cups", "uninstall", "pins")
    assert (cups.folder / "bin/filter/rip-cups-filter").exists()
    cups.run(*cups.rip, "cups", "uninstall")
    assert cups.run("lpstat", "-e").split() == ["foreign"]
    assert not (cups.folder / "bin/filter/rip-cups-filter").exists()
    assert not (cups.folder / "cache/printer-rip").exists()
