"""The bytes of the lasers' other languages, beside our PCL 5 and Ghostscript's PCL XL."""

import shutil
from pathlib import Path

import pages
from jobs import RIP
from timing import median, print_table, take_turns


def lasers(rounds: int) -> None:
    pages.write_invoice(Path("invoice.pdf"))
    rows = []
    for source in ("photo.pdf", "report.pdf", "invoice.pdf"):
        commands = {
            device: f"{RIP} {source} --device {device} -o out/job"
            for device in ("pcl", "pclxl", "brother-laser")
        }
        if shutil.which("gs"):
            commands["gs pxlmono"] = f"gs -q -sDEVICE=pxlmono -r600 -o out/job {source}"
        runs = [median(runs) for runs in take_turns(list(commands.values()), min(rounds, 3))]
        for name, run in zip(commands, runs, strict=True):
            share = f"{run.output_bytes / runs[0].output_bytes:.2f}"
            rows.append([source, name, f"{run.seconds:.2f}", run.output_bytes // 1000, share])
    print_table("Laser languages", ["Job", "Language", "Seconds", "KB", "Of our PCL 5"], rows)
