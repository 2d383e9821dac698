"""Each job option takes effect once, whichever of CUPS's filters ran before ours."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image
from testkit import STORED, escp, ink_box, job_bytes, missing, pcl
from testkit.layout import framed, grid_of, pages_on

from rip import cli
from rip.cups import filter as our_filter
from rip.cups.install import _cups_uri
from rip.cups.ppd_reader import read_ppd
from rip.support.errors import UsageError

TYPES = {"pdf": "application/pdf", "picture": "image/tiff", "raster": "image/pwg-raster"}


class Queue:
    """Runs our filter in this process, after any of the system's."""

    def __init__(self, capsys, monkeypatch):
        self._capsys, self._monkeypatch = capsys, monkeypatch
        monkeypatch.setattr(signal, "signal", lambda *_: None)
        monkeypatch.setenv("PPD", "queue.ppd")
        self.install("generic-pcl5", "--dpi", "150", "--halftone", "threshold")

    def install(self, profile, *flags):
        assert (
            cli.main(["cups", "ppd", "--filter", "/usr/bin/cat", "--profile", profile, *flags]) == 0
        )
        Path("queue.ppd").write_bytes(self._capsys.readouterr().out)

    def job(self, file, kind, options="", copies=1, through=None):
        self._monkeypatch.setenv("CONTENT_TYPE", kind)
        arguments, files = ["1", "user", "title", str(copies), options], [file]
        for name in through or ():
            if not os.path.exists(program := f"/usr/lib/cups/filter/{name}"):
                missing(program)
            data = b"" if files else Path(file).read_bytes()
            done = subprocess.run([program, *arguments, *files], input=data, capture_output=True)
            assert done.returncode == 0, done.stderr
            Path(file := "piped").write_bytes(done.stdout)
            files = []
        with open(file, "rb") as stream:
            self._monkeypatch.setattr(sys, "stdin", stream)
            status = our_filter.main(arguments + files * (through is None))
        out, err = self._capsys.readouterr()
        assert status == 0, err
        self.warnings = [line for line in err.decode().splitlines() if line.startswith("WARNING")]
        return out

    def sides(self, *arguments, **settings):
        job = self.job(*arguments, **settings)
        return [page.planes["k"] for page in pcl.read(job) for _ in range(page.copies)]


@pytest.fixture
def queue(capsysbinary, monkeypatch):
    return Queue(capsysbinary, monkeypatch)


@pytest.mark.parametrize(
    "options",
    [
        "number-up=2 page-ranges=2-3 outputorder=reverse",
        "number-up=6 number-up-layout=tbrl",
        "number-up=4 mirror page-ranges=1",
        "orientation-requested=6 page-set=odd page-ranges=3-5",
        "booklet",
    ],
)
def test_pictures_and_raster_come_out_as_pdftopdf_makes_a_pdf(options, queue):
    def seen(kind, **settings):
        sides = queue.sides(framed(kind, 6), TYPES[kind], f"{options} collate=true", 2, **settings)
        assert not queue.warnings
        return [
            [(*page[:3], page.box[0] // 600, page.box[1] // 500) for page in pages_on(side)]
            for side in sides
            if side.any()
        ]

    expected = seen("pdf", through=["pdftopdf"])
    assert expected and expected[: len(expected) // 2] * 2 == expected
    assert seen("pdf") == seen("picture") == seen("raster") == expected


@pytest.mark.parametrize("kind", ["picture", "raster"])
def test_a_job_that_was_only_unpacked_still_gets_its_options(kind, queue):
    sides = queue.sides(framed(kind, 2), TYPES[kind], "number-up=2", 2, through=[])
    assert [grid_of(side) for side in sides] == [[[1, 2]]] * 2


@pytest.mark.parametrize(
    ("options", "box"),
    [
        ("ppi=50 position=top-left", (38, 25, 638, 325)),
        ("natural-scaling=50 position=bottom-right", (1087, 1550, 1237, 1625)),
        ("scaling=50 orientation-requested=3 position=top-left", (38, 25, 638, 325)),
        ("position=top-left page-left=72 page-top=144", (150, 300, 450, 450)),
        ("position=top-left orientation-requested=5", (1087, 25, 1237, 325)),
        ("page-border=single-thick", (481, 744, 793, 906)),
    ],
)
def test_a_pictures_size_and_place(options, box, queue):
    Image.new("L", (200, 100)).save("bar.png", dpi=(100, 100))
    (side,) = queue.sides("bar.png", "image/png", options)
    assert ink_box(side) == box and not queue.warnings


def test_scaling_past_the_sheet_takes_several(queue):
    assert len(queue.sides(framed("picture", 1), "image/tiff", "scaling=200")) == 4


def test_tone_options_apply_after_pdftopdf_and_not_after_imagetopdf(queue):
    def ink(file, kind, options, through):
        return queue.sides(file, kind, f"RipHalftone=Bayer {options}", through=through)[0].sum()

    Image.new("L", (100, 100), 128).save("gray.png", dpi=(100, 100))
    Image.open("gray.png").save("gray.pdf", resolution=100)
    for job in (("gray.png", "image/png", None), ("gray.pdf", "application/pdf", ["pdftopdf"])):
        plain, *lighter = (
            ink(*job[:2], options, job[2]) for options in ("", "brightness=130", "gamma=1800")
        )
        assert max(lighter) < 0.9 * plain
    assert ink("gray.pdf", "image/gif", "gamma=1800", []) == ink("gray.pdf", "image/gif", "", [])


def test_what_no_filter_applies_is_warned_of(queue):
    queue.job(framed("pdf", 1), "application/pdf", "scaling=50", through=["pdftopdf"])
    assert "scaling=50 cannot be applied" in queue.warnings[0]
    for options, count in (("page-left=99", 1), ("page-left=99 fit-to-page", 0)):
        queue.job(framed("pdf", 1), "application/pdf", options, through=["pdftopdf"])
        assert sum("add -o fit-to-page" in warning for warning in queue.warnings) == count
    Image.new("L", (20, 10)).save("bar.gif")
    queue.job("bar.gif", "image/gif", "number-up=2", through=["imagetopdf"])
    assert "number-up=2 cannot be applied" in queue.warnings[0]
    (side,) = queue.sides(framed("raster", 1), TYPES["raster"], "landscape")
    assert pages_on(side)[0].turns == 0 and "already laid out" in queue.warnings[0]


@pytest.mark.parametrize("through", [None, ["pdftopdf"]])
def test_an_empty_selection_succeeds_and_prints_nothing(through, queue):
    assert queue.job(framed("pdf", 1), "application/pdf", "page-ranges=5", through=through) == b""
    assert "-o page-ranges" in queue.warnings[0]


def test_messages_are_in_lps_terms(queue):
    Image.new("L", (850, 1100)).save("dark.png", dpi=(100, 100))
    queue.job(os.path.abspath("dark.png"), "image/png")
    assert queue.warnings[0].startswith("WARNING: the document is clipped")
    assert "-o fit-to-page" in queue.warnings[0] and "--" not in queue.warnings[0]


def test_text_reaches_the_printer_as_text(queue):
    queue.install("generic-escp24", "--feed", "continuous")
    assert '*cupsFilter2: "text/plain ' in Path("queue.ppd").read_text()
    Path("note.txt").write_text("Invoice 1234\n" * 80)
    options = "cpi=12 lpi=8 number-up=1 orientation-requested=3 fit-to-page"
    job = queue.job("note.txt", "text/plain", options)
    settings = {"feed": "continuous", "cpi": 12, "lines_per_inch": 8}
    assert job == job_bytes("note.txt", profile="generic-escp24", **settings)
    assert job.count(b"Invoice 1234") == 80 and not queue.warnings
    Path("note.txt").write_text("x" * 80 + "END")
    assert b"END" in queue.job("note.txt", "text/plain", "cpi=10")
    assert b"END" not in queue.job("note.txt", "text/plain", "cpi=10 nowrap")


def test_a_label_queue_takes_pdf_as_it_is_and_has_the_printers_settings(queue):
    queue.install("generic-zpl", "--darkness", "12", "--crop", "auto")
    ppd = read_ppd("queue.ppd")
    assert ppd.takes_pdf and (ppd.defaults["ripdarkness"], ppd.options) == ("12", {})
    pdf, settings = framed("pdf", 1), {"profile": "generic-zpl", "crop": "auto"}
    assert queue.job(pdf, TYPES["pdf"], copies=3) == job_bytes(
        pdf, **settings, darkness=12, copies=3
    )
    job = queue.job(pdf, TYPES["pdf"], "RipDarkness=0 RipTracking=Mark media=2x1")
    assert job == job_bytes(pdf, **settings, darkness=0, tracking="mark", media="2x1in")


def test_a_receipt_queue_takes_the_papers_width_for_the_heads(queue):
    queue.install("generic-escpos-80")
    pdf = framed("pdf", 1, (226.8, 300))
    job = queue.job(pdf, TYPES["pdf"], "media=Custom.80x200mm RipCut=None")
    assert job == job_bytes(pdf, profile="generic-escpos-80", cut="none") and not queue.warnings


@pytest.mark.parametrize(("uri", "marks"), [("usb://Make/Model", 1), ("socket://printer", 0)])
def test_postscript_ends_with_a_mark_where_the_link_does_not_close(uri, marks, queue, monkeypatch):
    queue.install("generic-ps", "--dpi", "300")
    monkeypatch.setenv("DEVICE_URI", uri)
    Image.new("L", (9, 9)).save("dot.png", dpi=(100, 100))
    assert queue.job("dot.png", "image/png")[-2:].count(b"\x04") == marks
    assert queue.job("dot.png", "image/png", "page-ranges=2") == b""


def test_a_serial_port_is_named_in_the_words_of_cupss_back_end():
    assert _cups_uri("serial:///dev/ttyS0?flow=xonxoff&baud=19200") == (
        "serial:/dev/ttyS0?baud=19200+flow=soft"
    )
    assert _cups_uri("serial:/dev/ttyS0?bits=8+flow=hard").endswith("?baud=9600+bits=8+flow=hard")
    with pytest.raises(UsageError, match="choose from none, rtscts"):
        _cups_uri("serial:///dev/ttyS0?flow=fast")


def test_a_queue_keeps_the_options_that_it_was_made_with(queue):
    flags = {"feed": "roll", "lpi": "22.5", "text_tone": "solid", "toner_save": "20"}
    words = [f"--{name.replace('_', '-')}={value}" for name, value in flags.items()]
    queue.install("generic-escp9", *words)
    ppd = read_ppd("queue.ppd")
    assert (ppd.defaults["ripfeed"], ppd.defaults["riptexttone"]) == ("Roll", "Solid")
    Image.new("L", (100, 100), 128).save("gray.png", dpi=(100, 100))
    for options, changes in (("RipLpi=Auto", {}), ("RipFeed=Sheet", {"feed": "sheet"})):
        expected = job_bytes("gray.png", profile="generic-escp9", **flags | changes)
        assert queue.job("gray.png", "image/png", options) == expected


def test_a_stored_ppd_of_format_2_still_prints(queue, monkeypatch):
    monkeypatch.setenv("PPD", str(STORED / "2" / "forms.ppd"))
    Image.new("L", (100, 100)).save("bar.png", dpi=(100, 100))
    job = queue.job("bar.png", "image/png")
    (form,) = escp.read(job, 24, (180, 180)).forms
    assert b"\x1bU\x00" in job and form["k"].sum() == pytest.approx(0.8 * 180 * 180, rel=0.05)


def test_an_option_that_the_printer_lacks_is_refused_at_once(command):
    flags = ("--profile", "generic-pcl5", "--feed", "roll")
    assert "has no --feed" in command("cups", "ppd", *flags, status=2)


def test_a_ppd_is_written_without_unix_modules():
    code = (
        "import sys; sys.modules.update(dict.fromkeys('pwd grp fcntl termios resource'.split()))\n"
        "from rip import cli; sys.exit(cli.main(['cups', 'ppd', '--profile', 'generic-pcl5']))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).startswith(b"*PPD-Adobe")
