"""Colour jobs for a driverless printer, beside Ghostscript's. Run it by itself, or from run.py."""

import contextlib
import sys
import tempfile
from pathlib import Path

import pages
from jobs import RIP
from timing import median, print_table, ratio, take_turns

_SRGB = "--device pwg --color cmyk --dpi 600 --media letter -o out/job.pwg"
_GS = "gs -q -sDEVICE=pwgraster -r600 -dcupsColorSpace=19 -dcupsBitsPerColor=8 -o out/job"


def beside_ghostscript(rounds: int) -> None:
    rounds, rows = min(rounds, 5), []
    for name, source, as_pdf in (
        ("photo.jpg", "photo.jpg", "photo.pdf"),
        ("report.pdf, 20 pages", "report.pdf", "report.pdf"),
    ):
        ours, theirs = take_turns([f"{RIP} {source} {_SRGB}", f"{_GS} {as_pdf}"], rounds)
        for program, runs in (("**rip**", ours), ("gs pwgraster", theirs)):
            seconds, megabytes, size = median(runs)
            share = "" if runs is ours else f"{ratio(ours, runs):.2f}"
            figures = [f"{seconds:.2f}", share, f"{megabytes:.0f}", f"{size / 1e6:.1f}"]
            rows.append([name * (runs is ours), program, *figures])
    heading = ["Job", "Program", "Seconds", "rip's time over its", "Peak MB", "Output MB"]
    print_table("PWG raster in srgb_8, 600 dpi", heading, rows)
    pages.write_report(Path("longer.pdf"), 100)
    commands = [f"{RIP} {source} {_SRGB}" for source in ("report.pdf", "longer.pdf")]
    peaks = [f"{median(runs).megabytes:.0f}" for runs in take_turns(commands, 1)]
    print_table("Peak MB in srgb_8", ["20 pages", "100 pages"], [peaks])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        pages.write_photo(Path())
        pages.write_report(Path("report.pdf"), 20)
        beside_ghostscript(int(sys.argv[1]) if sys.argv[1:] else 3)
