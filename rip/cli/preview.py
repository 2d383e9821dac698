"""Read a PCL, ESC/P, PWG raster, ZPL or ESC/POS job, ours or another driver's, or films. Report
its pages, ink coverage and head passes, and with -o draw each sheet."""

import argparse
import os
import sys

from rip.cli.arguments import checked
from rip.jobs.profile import load_profile
from rip.model.inks import INKS
from rip.model.printed_page import PrintedPage
from rip.options import OPTIONS
from rip.options.tone import Dot
from rip.pipeline.backends import generic_profile
from rip.support import parsers
from rip.support.errors import RipError, UsageError, one_line
from rip.support.whole_files import PageFiles, StagedFiles
from rip.tools import preview
from rip.tools.preview.picture import draw_page


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB", help="a file, or - for standard input")
    parser.add_argument(
        "-o", "--output", metavar="FILE.png", help="several pages are numbered, or fill in {page}"
    )
    parser.add_argument(
        "--dpi", type=checked(parsers.integer(10, 1200)), default=150, help="of the picture (150)"
    )
    parser.add_argument(
        "--pages", type=checked(OPTIONS["pages"].parse), help="draw only these, such as 1-3,7"
    )
    parser.add_argument(
        "--paper", action="store_true", help="show the modelled look on paper, with dot gain"
    )
    parser.add_argument(
        "--profile",
        help="the printer, for its dot, origin and a thermal head's dpi (default: a generic one)",
    )
    parser.add_argument(
        "--pins", type=int, choices=(9, 24), help="ESC/P: the head (default: told from the job)"
    )


def _read_job(path: str) -> bytes:
    try:
        if path != "-" and os.path.getsize(path) > preview.MAX_JOB_BYTES:
            raise RipError(f"{path} is over {preview.MAX_JOB_BYTES >> 30} GB; preview fewer pages")
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            return file.read(os.fstat(file.fileno()).st_size or preview.MAX_JOB_BYTES)
    except OSError as error:
        raise RipError(f"cannot read {path}: {error.strerror}; check the path") from None


def _dot(args: argparse.Namespace, job: bytes, page: PrintedPage) -> Dot:
    nine_pins = page.passes is not None and page.dpi.y % 72 == 0 and page.dpi.y < 360
    generic = "generic-escp9" if nine_pins else generic_profile(preview.language_of(job))
    profile = load_profile(args.profile or generic)
    if not profile.dot:
        raise UsageError(f"profile {profile.name} states no dot size; choose another --profile")
    return profile.dot


def _describe(number: int, page: PrintedPage) -> str:
    coverage = page.coverage()
    inks = ", ".join(f"{ink.upper()} {coverage[ink]:.1%}" for ink in INKS if ink in coverage)
    size = f"{page.width / page.dpi.x:.3g} x {page.height / page.dpi.y:.3g} in"
    label = f" ({one_line(page.label)})" if page.label else ""
    line = f"page {number}{label}: {size}, " + (
        f"{page.dpi} dpi, ink coverage {inks}" if inks else "blank"
    )
    line += f", {page.passes} head passes" if page.passes is not None else ""
    return line + (f", {page.copies} copies" if page.copies > 1 else "")


def run(args: argparse.Namespace) -> None:
    if args.output and not args.output.lower().endswith(".png"):
        raise UsageError("a preview is a PNG; give -o a name that ends in .png")
    job, lines = _read_job(args.job), []
    profile = load_profile(args.profile) if args.profile else None
    with StagedFiles([args.job]) as files:
        names = PageFiles(args.output or "", files)
        for number, page in enumerate(preview.read_pages(job, args.pins, profile), 1):
            lines.append(_describe(number, page))
            if args.output and (not args.pages or any(number in r for r in args.pages)):
                picture = draw_page(page, args.dpi, _dot(args, job, page) if args.paper else None)
                with names.create(number) as file:
                    picture.save(file, "PNG", dpi=(args.dpi, args.dpi))
        if args.output and not files.paths:
            raise UsageError(f"no page is chosen, of the {len(lines)} read; change --pages")
    print(*lines, "1 page" if len(lines) == 1 else f"{len(lines)} pages", sep="\n")
