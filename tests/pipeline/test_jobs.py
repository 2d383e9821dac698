import contextlib
import io
import os
import pty
import resource
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from testkit import PHOTO, RIP, job_bytes, make_pdf, numbered_pdf, page_number, pcl, tint

import rip
from rip.jobs.registry import built_in_drivers
from rip.options import OPTIONS, typed
from rip.pipeline import run
from rip.pipeline.rendering import renderer
from rip.sources.pdf.raster import PdfRaster


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"pages": "1-2,5"}, [1, 2, 5]),
        ({"pages": "4-"}, [4, 5]),
        ({"reverse": True}, [5, 4, 3, 2, 1]),
        ({"page_set": "odd"}, [1, 3, 5]),
        ({"page_set": "even"}, [2, 4]),
        ({"page_set": "even", "reverse": True}, [0, 4, 2]),
        ({"pages": "2-3", "copies": 2}, [2, 3, 2, 3]),
        ({"pages": "2-3", "copies": 2, "collate": False}, [2, 2, 3, 3]),
        ({"pages": "1-3", "copies": 2, "duplex": "long"}, [1, 2, 3, 0, 1, 2, 3, 0]),
        (
            {"pages": "1-3", "copies": 2, "duplex": "long", "collate": False},
            [1, 2, 1, 2, 3, 0, 3, 0],
        ),
        ({"pages": "1-3", "reverse": True, "duplex": "long"}, [0, 3, 2, 1]),
        ({"pages": "1-3", "duplex": "long"}, [1, 2, 3]),
    ],
)
def test_the_order_of_pages(options, expected):
    sides = rip.render(numbered_pdf(5), profile="generic-pcl5", dpi=150, **options)
    assert [page_number(side["k"], 150) for side in sides] == expected


def test_several_inputs_make_one_job():
    inputs = [numbered_pdf(2), tint(255), numbered_pdf(3, path="more.pdf")]
    pages = pcl.read(job_bytes(inputs, dpi=150, pages="2-4"))
    assert [page_number(page.planes["k"], 150) for page in pages] == [2, 0, 1]


@pytest.mark.parametrize(
    "options",
    [
        {"profile": "generic-pcl5"},
        {"profile": "generic-pcl3-cmyk", "media": "com10", "scale": "30%"},
        {"profile": "hp-laserjet-2"},
        {"profile": "generic-escp9", "dpi": "240x216", "media": "3x3in"},
        {"profile": "generic-escp2", "media": "3x3in"},
        {"profile": "generic-ps", "dpi": 300, "media": "3x3in", "sharpen": 150},
        {"device": "file", "output": "a.png"},
        {"device": "file", "output": "a.tif"},
        {"device": "file", "output": "a.pdf"},
    ],
    ids=str,
)
def test_band_height_and_workers_never_change_a_byte(options, monkeypatch):
    def run(workers):
        (file,) = rip.print_job(PHOTO, workers=workers, **{"output": "job", **options}).files
        return file.read_bytes()

    usual = run(1)
    monkeypatch.setattr(renderer, "BAND_DOTS", 35_000)
    assert run(3) == usual


def in_a_fresh_process(code):
    """A test runner has threads, and rip does not fork beside those."""
    return subprocess.run(
        [sys.executable, "-c", f"import os, rip, sys\n{code}"], capture_output=True, text=True
    )


def test_worker_processes_give_the_same_bytes():
    pdf = numbered_pdf(14)
    done = in_a_fresh_process(
        "forks = []; os.register_at_fork(after_in_parent=lambda: forks.append(1))\n"
        f"rip.print_job({pdf!r}, 'job.pcl', dpi=150, workers=3); print(len(forks))"
    )
    assert done.stdout == "3\n", done.stderr
    assert Path("job.pcl").read_bytes() == job_bytes(pdf, dpi=150, workers=1)


def test_a_worker_that_dies_fails_the_job_cleanly():
    done = in_a_fresh_process(
        "from rip import cli; os.register_at_fork(after_in_child=lambda: os.kill(os.getpid(), 9))\n"
        f"sys.exit(cli.main(['print', {numbered_pdf(5)!r}, '--dpi', '150', '--workers', '2']))"
    )
    assert done.returncode == 1 and "a worker process died" in done.stderr.splitlines()[-1]
    assert sorted(os.listdir()) == ["numbered.pdf"]


def test_page_one_is_written_before_page_two_is_rendered(monkeypatch):
    out, ejected_before = io.BytesIO(), []
    start = PdfRaster.__init__

    def watched(*arguments):
        ejected_before.append(out.getvalue().count(b"\x1b*rC\x0c"))
        start(*arguments)

    monkeypatch.setattr(PdfRaster, "__init__", watched)
    monkeypatch.setattr(run, "can_fork", lambda: False)
    rip.print_job(numbered_pdf(3), out, dpi=150)
    assert ejected_before == [0, 1, 2]


def test_a_cancel_leaves_a_whole_job():
    def cancel(progress):
        if progress.side == 2 and progress.done > 0.3:
            raise KeyboardInterrupt

    out = io.BytesIO()
    with pytest.raises(KeyboardInterrupt):
        rip.print_job(numbered_pdf(3), out, progress=cancel)
    assert [page_number(page.planes["k"], 600) for page in pcl.read(out.getvalue())] == [1, 2]


@pytest.mark.parametrize(
    ("words", "status", "expected"),
    [
        (["nowhere.png"], 1, "No such file"),
        (["."], 1, "name the files"),
        (["cut.jpg"], 1, "cut off"),
        ([PHOTO, "cut.jpg"], 1, "cut off"),
        ([PHOTO, "--dpi", "601"], 2, "600, 300, 150"),
        ([PHOTO, "--dpi", "many"], 2, "240x216"),
        ([PHOTO, "--halftone", "bayr"], 2, "did you mean bayer"),
        ([PHOTO, "--color", "cmyk"], 2, "choose from gray"),
        ([PHOTO, "--media", "a0"], 2, "letter"),
        ([PHOTO, "--lpi", "nan"], 2, "a number"),
        ([PHOTO, "--angle", "q=1"], 2, "c, m, y, k"),
        ([PHOTO, "--copies", "0"], 2, "whole number"),
        ([PHOTO, "--pages", "3-1"], 2, "rising"),
        ([PHOTO, "--pages", "2"], 2, "no page"),
        ([PHOTO, "--tray", "top"], 2, "manual"),
        ([PHOTO, "--device", "pcx"], 2, "escp"),
        ([PHOTO, "--profile", "generic"], 2, "generic-ps"),
        ([PHOTO, "--device", "ps", "--profile", "hp-laserjet-4"], 2, "pcl device"),
        ([PHOTO, "--profile", "hp-laserjet-4", "--duplex", "long"], 2, "off"),
        ([PHOTO, "--shiny"], 2, "--help"),
        ([PHOTO, "--to", "file:///dev/null"], 2, "not both"),
        ([PHOTO, "--tone", "lineal"], 1, "linear"),
        (["line\nend\x1b.png"], 1, "line\\nend\\x1b"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_one_line_and_loses_nothing(words, status, expected, command):
    Path("cut.jpg").write_bytes(PHOTO.read_bytes()[:9000])
    Path("out.pcl").write_text("precious")
    assert expected in command("print", *words, "-o", "out.pcl", status=status)
    assert Path("out.pcl").read_text() == "precious" and sorted(os.listdir()) == [
        "cut.jpg",
        "out.pcl",
    ]


def failure(process):
    (line,) = [line for line in process.communicate()[1].splitlines() if "compiling" not in line]
    return process.returncode, line


def start(*words, **options):
    return subprocess.Popen(
        [*RIP, "print", *map(str, words)], stderr=subprocess.PIPE, text=True, **options
    )


def test_a_full_disk(command):
    Path("out.pcl").write_text("precious")
    job = start(
        PHOTO,
        "-o",
        "out.pcl",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000,) * 2),
    )
    status, line = failure(job)
    assert status == 1 and "cannot write out.pcl" in line
    assert Path("out.pcl").read_text() == "precious" and os.listdir() == ["out.pcl"]
    assert "free some space" in command("print", PHOTO, "-o", "/dev/full", status=1)
    assert "make the folder" in command("print", PHOTO, "-o", "no/out.pcl", status=1)


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    status, line = failure(start(PHOTO, "-o", "-", stdout=writer))
    os.close(writer)
    assert status == 1 and "Broken pipe" in line


@pytest.mark.parametrize("which", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt(which):
    Path("out.pcl").write_text("precious")
    job = start(
        make_pdf(lambda canvas, _: canvas.drawString(99, 99, "x"), [(612, 792)] * 3000),
        "-o",
        "out.pcl",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not any(file.stat().st_size > 9000 for file in Path().glob(".rip-*")):
        with contextlib.suppress(subprocess.TimeoutExpired):
            pytest.fail(f"the job ended with {job.wait(0.02)}")
    job.send_signal(which)
    status, line = failure(job)
    assert status == 130 and "interrupted" in line
    assert Path("out.pcl").read_text() == "precious" and sorted(os.listdir()) == [
        "out.pcl",
        "page.pdf",
    ]


def test_a_replaced_file_keeps_its_mode_and_its_links():
    Path("real.pcl").touch(0o600)
    Path("link.pcl").symlink_to("real.pcl")
    rip.print_job(PHOTO, "link.pcl", dpi=150)
    assert Path("link.pcl").is_symlink() and Path("real.pcl").stat().st_mode & 0o777 == 0o600
    assert Path("real.pcl").stat().st_size


def test_progress_shows_on_a_terminal_and_not_in_a_pipe():
    code = "from rip.cli import feedback, main; feedback.DELAY_SECONDS = 0; "
    code += f"main(['print', {numbered_pdf(3)!r}])"
    screen, terminal = pty.openpty()
    subprocess.run(
        [sys.executable, "-c", code],
        stderr=terminal,
        check=True,
        env=os.environ | {"TQDM_NCOLS": "80", "TQDM_NROWS": "9"},
    )
    assert b"%" in (shown := os.read(screen, 65536)) and b"wrote numbered.pcl (3 pages)" in shown
    os.close(screen)
    os.close(terminal)
    assert in_a_fresh_process(code).stderr == ""


def test_standard_input():
    done = subprocess.run(
        [*RIP, "print", "-", "-o", "-", "--dpi", "150"],
        input=PHOTO.read_bytes(),
        capture_output=True,
        check=True,
    )
    assert done.stdout == job_bytes(PHOTO, dpi=150, title="")


def test_the_public_api():
    of_drivers = {name for driver in built_in_drivers() for name in driver.settings}
    assert set(typed.Options.__annotations__) - of_drivers == {*OPTIONS, "device", "profile"}
    assert [getattr(rip, name).__name__ for name in rip.__all__] == rip.__all__
    assert rip.print_job(PHOTO, dpi=150, copies=2) == (2, (Path("photo.pcl"),))
    for wrong in ([], 7, np.zeros(3), np.full((2, 2), 9.0), io.StringIO("text")):
        with pytest.raises(rip.UsageError):
            rip.render(wrong)
    with pytest.raises(rip.UsageError, match="did you mean halftone"):
        rip.render(PHOTO, halfton="bayer")
