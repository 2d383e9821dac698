"""Text reports: typed against drawn, and how soon too long a text is refused."""

import contextlib
import re
import subprocess
import tempfile
from pathlib import Path

from timing import median, print_table, take_turns

LINE = "{:04}  Bracket, zinc plated, 40 x 40 mm        12 pcs       4.50 each       54.00\n"


def reports(rounds: int) -> None:
    Path("report.txt").write_text("".join(map(LINE.format, range(60))))
    rows = []
    for profile in ("epson-fx-890", "epson-lq-850"):
        for quality in ("draft", "normal"):
            job = f"rip print report.txt --profile {profile} --quality {quality} --media letter"
            row = [f"{profile}, {quality}"]
            for text in ("native", "graphics"):
                subprocess.run([*job.split(), "--text", text, "-o", "job.prn"], check=True)
                said = subprocess.check_output(["rip", "preview", "job.prn"], text=True)
                row += [Path("job.prn").stat().st_size, *re.findall(r"(\d+) head passes", said)]
            rows.append(row)
    heading = ["60 lines of 80 columns", "Typed: bytes", "Passes", "Drawn: bytes", "Passes"]
    print_table("Reports on ESC/P", heading, rows)

    Path("lines.txt").write_text("1\n" * 8_000_000)
    Path("wide.txt").write_text("word " * 3_000_000)
    jobs = {
        "Printing the report": "rip print report.txt -o out/job.pcl",
        "Refusing 8 million lines": "! rip print lines.txt -o out/job.pcl",
        "Refusing one line of 15 MB": "! rip print wide.txt --font-size 36 -o out/job.pcl",
    }
    runs = take_turns(list(jobs.values()), rounds)
    rows = [[name, f"{median(own).seconds:.2f}"] for name, own in zip(jobs, runs, strict=True)]
    print_table("The page limit", ["Job", "Seconds"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        reports(rounds=3)
