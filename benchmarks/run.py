"""Runs the benchmarks and prints Markdown tables. Let nothing else run meanwhile."""

import argparse
import compileall
import contextlib
import os
import tempfile
from pathlib import Path

import documents
import driverless
import inks
import jobs
import labels
import languages
import legibility
import pages
import pictures
import quality
import reports
import rip.devices
import serving
import stages
import stamps

PARTS = {
    "peers": jobs.beside_peers,
    "documents": documents.beside_ghostscript,
    "stamps": stamps.beside_pdfium,
    "start": documents.start_up,
    "plates": documents.plates,
    "png": pictures.png_beside_ghostscript,
    "serve": serving.one_job,
    "serve-load": serving.many_clients,
    "serve-idle": serving.idle_printers,
    "labels": labels.warm_label,
    "lasers": languages.lasers,
    "driverless": driverless.beside_ghostscript,
    "legibility": legibility.legibility,
    "reports": reports.reports,
    "inks": inks.six_inks,
    "proofs": inks.proofs,
    "huge": pictures.huge_photo,
    "tiff": pictures.long_tiff,
    "stages": stages.stages,
    "growth": jobs.growth,
    "screens": quality.screens,
    "halftones": quality.halftones,
    "tone": quality.tone,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9, help="timed runs of each job (9)")
    parser.add_argument("--only", action="append", choices=PARTS, help="a part, instead of all")
    parser.add_argument("pdfs", nargs="*", type=Path, help="more PDFs for `documents` and `stamps`")
    args = parser.parse_args()
    documents.MORE += [path.resolve() for path in args.pdfs]
    for package in (rip, rip.devices):  # as an installed copy is, even where Python writes no .pyc
        compileall.compile_dir(package.__path__[0], quiet=1)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ.update(RIP_CACHE_DIR=f"{folder}/cache", RIP_CONFIG_DIR=f"{folder}/config")
        pages.write_photo(Path())
        pages.write_report(Path("report.pdf"), 20)
        for name in args.only or PARTS:
            PARTS[name](args.rounds)


if __name__ == "__main__":
    main()
