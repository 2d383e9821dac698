"""Read a printer's job, ours or another driver's, or films. Report its pages, ink coverage and head
passes, and with -o draw each sheet."""

import argparse

from rip.cli.arguments import checked
from rip.model.printed_page import PrintedPage
from rip.options import OPTIONS
from rip.support import parsers
from rip.support.errors import UsageError, one_line
from rip.support.whole_files import PageFiles, StagedFiles
from rip.tools.preview import sheets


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
        "--pins", type=int, choices=(9, 24), help="a dot-matrix head's (default: told from the job)"
    )


def _describe(number: int, page: PrintedPage) -> str:
    inks = ", ".join(
        f"{ink.upper()} {share:.1%}" for ink, share in sheets.coverage_of(page).items()
    )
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
    options = sheets.PreviewOptions(args.dpi, args.pages, args.paper, args.profile, args.pins)
    job, lines = sheets.PreviewedJob(args.job, options), []
    with StagedFiles([args.job]) as files:
        names = PageFiles(args.output or "", files)
        for number, page in job.pages():
            lines.append(_describe(number, page))
            if args.output and job.is_chosen(number):
                picture = job.draw(page)
                with names.create(number) as file:
                    picture.save(file, "PNG", dpi=(args.dpi, args.dpi))
        if args.output and not files.paths:
            raise sheets.none_chosen(len(lines))
    print(*lines, "1 page" if len(lines) == 1 else f"{len(lines)} pages", sep="\n")
