"""Whole processes: beside each peer that is installed, cold, and at ten times the work."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pages
from timing import median, print_table, ratio, run_once, take_turns

RIP = f"'{Path(sys.executable).with_name('rip')}' print"
PHOTO_TO_PCL = f"{RIP} photo.jpg --media letter -o out/job.pcl"
REPORT_TO_PCL = f"{RIP} report.pdf -o out/job.pcl"
_PLANES = f"{RIP} photo.jpg --media letter --device file"
_FOUR_PLANES = f"{_PLANES} --dpi 1200 --color cmyk -o out/{{ink}}.pbm"
_FILTERS = "/usr/lib/cups/filter"


def _gs(device: str, dpi: int, source: str) -> tuple[str, str]:
    return "gs", f"gs -q -sDEVICE={device} -r{dpi} -o out/job {source}"


def _mutool(source: str) -> tuple[str, str]:
    return "mutool", f"mutool draw -q -F pcl -c mono -r 600 -o out/job {source}"


def _cups(to_raster: str, source: str) -> tuple[str, str]:
    job = "1 user title 1 'Resolution=600dpi PageSize=Letter'"
    chain = f"{_FILTERS}/{to_raster} {job} {source} | {_FILTERS}/rastertohp {job} > out/job"
    return f"{_FILTERS}/{to_raster}", f"export PPD=ppd/laserjet.ppd; {chain}"


# Our command, and each peer's program and command.
JOBS = {
    "photo.jpg to PCL, 600 dpi": (PHOTO_TO_PCL, {
        "gs ljet4": _gs("ljet4", 600, "photo.pdf"),
        "mutool": _mutool("photo.pdf"),
        "CUPS chain": _cups("imagetoraster", "photo.jpg"),
    }),
    "photo.png to PCL, 600 dpi": (PHOTO_TO_PCL.replace(".jpg", ".png"), {
        "CUPS chain": _cups("imagetoraster", "photo.png"),
    }),
    "photo.jpg to four planes, 1200 dpi": (_FOUR_PLANES, {
        "gs bitcmyk": _gs("bitcmyk", 1200, "photo.pdf"),
        "gs tiffsep1": _gs("tiffsep1", 1200, "photo.pdf"),
    }),
    "photo.jpg, Floyd-Steinberg, 600 dpi": (f"{_PLANES} --halftone floyd-steinberg -o out/k.pbm", {
        "gs tiffscaled": _gs("tiffscaled", 600, "photo.pdf"),
    }),
    "report.pdf, 20 pages to PCL, 600 dpi": (REPORT_TO_PCL, {
        "gs ljet4": _gs("ljet4", 600, "report.pdf"),
        "mutool": _mutool("report.pdf"),
        "CUPS chain": _cups("gstoraster", "report.pdf"),
    }),
}  # fmt: skip


def beside_peers(rounds: int) -> None:
    drivers = "/usr/share/cups/drv/sample.drv"
    has_ppd = shutil.which("ppdc") and not subprocess.run(["ppdc", drivers], check=False).returncode
    rows = []
    for job, (command, peers) in JOBS.items():
        found = {
            name: line for name, (program, line) in peers.items()
            if shutil.which(program) and (has_ppd or not program.startswith(_FILTERS))
        }  # fmt: skip
        ours, *others = take_turns([command, *found.values()], rounds)
        for name, runs in {"**rip**": ours, **dict(zip(found, others, strict=True))}.items():
            seconds, megabytes, size = median(runs)
            share = "" if runs is ours else f"{ratio(ours, runs):.2f}"
            rows.append(
                [
                    job * (runs is ours),
                    name,
                    f"{seconds:.2f}",
                    share,
                    f"{megabytes:.0f}",
                    f"{size / 1e6:.1f}",
                ]
            )
        rows += [["", name, "not installed", "", "", ""] for name in peers if name not in found]
    print_table(
        "Whole jobs",
        ["Job", "Program", "Seconds", "rip's time over its", "Peak MB", "Output MB"],
        rows,
    )


def growth(rounds: int) -> None:
    pages.write_report(Path("long.pdf"), 200)
    pages.write_large_scan(Path("scan.jpg"))
    poster = f"{RIP} photo.jpg --device file --scale fit -o out/k.pbm --media"
    rows = []
    for name, small, large in (
        ("20 and 200 pages", REPORT_TO_PCL, REPORT_TO_PCL.replace("report", "long")),
        ("Letter and ten times its area", f"{poster} letter", f"{poster} 26.88x34.79in"),
    ):
        one, ten = map(median, take_turns([small, large], min(rounds, 3)))
        times = f"{one.seconds:.2f} and {ten.seconds:.2f} ({ten.seconds / one.seconds:.1f} times)"
        rows.append([name, times, f"{one.megabytes:.0f} and {ten.megabytes:.0f}"])
    (searches,) = take_turns([f"{PHOTO_TO_PCL} --dpi 300 --halftone dbs"], 1)
    singles = {
        "A0 at 1200 dpi": run_once(f"{poster} a0 --dpi 1200"),
        "A 200-megapixel JPEG to PCL": run_once(PHOTO_TO_PCL.replace("photo", "scan")),
        "Letter by `dbs` at 300 dpi": searches[0],
        "The photo to PCL with empty caches": run_once(
            PHOTO_TO_PCL, RIP_CACHE_DIR=os.path.abspath("cold")
        ),
    }
    rows += [[name, f"{run.seconds:.1f}", f"{run.megabytes:.0f}"] for name, run in singles.items()]
    print_table("Large jobs and first runs", ["Job", "Seconds", "Peak MB"], rows)
