"""PDFs beside Ghostscript: time and bytes to PCL, and separating into plates."""

import shlex
import sys
from pathlib import Path

import pages
import pypdfium2
from jobs import RIP
from timing import median, print_table, ratio, run_once, take_turns

MORE: list[Path] = []  # the user's own PDFs


def _page_count(path: Path) -> int:
    with pypdfium2.PdfDocument(path) as document:
        return len(document)


def beside_ghostscript(rounds: int) -> None:
    pages.write_invoice(Path("invoice.pdf"))
    rows = []
    for path in [Path("invoice.pdf"), Path("photo.pdf"), Path("report.pdf"), *MORE]:
        name = shlex.quote(str(path))
        ours, uncached, peer = take_turns(
            [
                f"{RIP} {name} -o out/job.pcl",
                f"RIP_GLYPH_CACHE=off {RIP} {name} -o out/job.pcl",
                f"gs -q -sDEVICE=ljet4 -r600 -o out/job {name}",
            ],
            rounds,
        )
        seconds, _, size = median(ours)
        shares = ratio(ours, peer), ratio(uncached, peer), size / median(peer).output_bytes
        rows.append([path.name, _page_count(path), f"{seconds:.2f}", *(f"{x:.2f}" for x in shares)])
    heading = ["File", "Pages", "Seconds", "Time", "Time without stamps", "Bytes"]
    print_table("PDF to PCL at 600 dpi, over gs ljet4", heading, rows)


def start_up(rounds: int) -> None:
    """What a job costs before it has drawn anything."""
    pages.write_invoice(Path("invoice.pdf"))
    python = f"OPENBLAS_NUM_THREADS=1 {shlex.quote(sys.executable)} -c"
    steps = {
        "Python": "os",
        "With numpy and PDFium": "os, numpy, pypdfium2_raw",
        "With pikepdf too": "os, numpy, pypdfium2_raw, pikepdf",
    }
    commands = [f"{python} 'import {names}; os._exit(0)'" for names in steps.values()]
    commands += [
        f"{RIP} invoice.pdf -o out/job.pcl",
        "gs -q -sDEVICE=ljet4 -r600 -o out/job invoice.pdf",
    ]
    *ours, peer = take_turns(commands, rounds)
    rows = [
        [name, f"{median(runs).seconds:.3f}", f"{ratio(runs, peer):.2f}"]
        for name, runs in zip([*steps, "The whole invoice"], ours, strict=True)
    ]
    print_table("Starting", ["Process", "Seconds", "Over gs ljet4's whole invoice"], rows)


def plates(rounds: int) -> None:
    separate = f"{RIP} --device file --color separations --dpi 1200 -o out/plate.tif"
    rows = []
    for colors in ("RGB", "CMYK"):
        for count, name in ((20, "short.pdf"), (100, "long.pdf")):
            pages.write_report(Path(name), count, in_cmyk=colors == "CMYK")
        peer = "gs -q -sDEVICE=tiffsep1 -r1200 -o out/%d.tif short.pdf"
        ours, theirs = take_turns([f"{separate} short.pdf", peer], min(rounds, 3))
        seconds, megabytes, _ = median(ours)
        longer = run_once(f"{separate} long.pdf")
        memory = f"{megabytes:.0f} and {longer.megabytes:.0f}"
        rows.append([colors, f"{seconds:.1f}", f"{ratio(ours, theirs):.2f}", memory])
    heading = ["The report in", "Seconds", "Over gs tiffsep1", "Peak MB for 20 and 100 pages"]
    print_table("Plates at 1200 dpi, as TIFF", heading, rows)
