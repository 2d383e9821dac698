"""Calibrate a printer in two steps. First, without measurements, print the wedge. Then run again
with the same printer and halftone options and a scan, readings or ruler lengths. Later jobs for
that profile use what is saved."""

import argparse
import dataclasses
import os
from pathlib import Path

from rip.cli import arguments, testpage
from rip.jobs.calibration import AIMS, Calibration, load_calibration, screen_name
from rip.jobs.job import Job
from rip.model.inks import INK_NAMES
from rip.options.tone import Dot, ToneOptions
from rip.pipeline.job_setup import make_job
from rip.pipeline.rendering.curves import curves_from
from rip.support import parsers
from rip.support.errors import UsageError
from rip.support.whole_files import StagedFiles
from rip.tools import charts
from rip.tools.calibrating import fit, plot, scan, tables
from rip.tools.calibrating.cells import MEASURES
from rip.tools.charts.wedge import wedge_chart
from rip.tools.picture_files import picture_format, save_picture

_RULERS = {
    "left": (charts.RULER_ORIGIN, "from the paper's left edge to the rulers' corner"),
    "top": (charts.RULER_ORIGIN, "from the paper's top edge to the rulers' corner"),
    "across": (charts.RULER_ACROSS, "the length of the ruler across"),
    "down": (charts.RULER_DOWN, "the length of the ruler down"),
}
_MAX_RULER_ERROR = 20  # mm


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [--scan FILE | --readings FILE] [options]"
    group = parser.add_argument_group("measurements")
    source = group.add_mutually_exclusive_group()
    source.add_argument("--scan", metavar="FILE", help="a flatbed scan of the wedge")
    source.add_argument(
        "--readings", metavar="FILE", help="CSV or CGATS: each patch's percent and reading"
    )
    group.add_argument(
        "--measure",
        choices=MEASURES,
        help="what the readings are, if the table does not say",
    )
    group.add_argument(
        "--aim",
        choices=AIMS,
        help="what is to follow the source: lightness (the default), or for films, dot area",
    )
    for name, (true, words) in _RULERS.items():
        millimetres = arguments.checked(lambda text: parsers.length(text, "mm") * 25.4)
        group.add_argument(
            f"--{name}", type=millimetres, metavar="MM", help=f"{words} ({true:g} if true)"
        )
    group.add_argument(
        "--plot",
        metavar="FILE",
        help="the curves before and after (default: beside the calibration)",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="the wedge's job; "
        "with measurements, a calibration to use with --tone instead of the profile's own",
    )
    arguments.add_printer_uri(parser)
    arguments.add_profile(parser)
    arguments.add_options(parser, "printer.*", "media", "halftone.*", without=("duplex",))


def run(args: argparse.Namespace) -> None:
    rulers = arguments.given_values(args, _RULERS)
    if not (args.scan or args.readings or rulers):
        if args.aim:
            raise UsageError("--aim goes with measurements; add --scan or --readings")
        testpage.print_chart(args, "wedge", wedge_chart, ToneOptions("linear"))
        return
    job = make_job(arguments.printer_options(args)).with_process_inks()
    job = dataclasses.replace(job, tone=ToneOptions())
    path = Path(args.output) if args.output else job.calibration_file
    plot_name = args.plot or str(path.with_suffix(".png"))
    picture_format(plot_name)
    old = load_calibration(path) if path.exists() else Calibration(job.profile.name)
    readings = _readings(args, job)
    measured = [fit.fit(ink, screen_name(job, ink), found) for ink, found in readings.items()]
    new = _with_rulers(old.with_measurements(measured), rulers)
    new = dataclasses.replace(new, aim=args.aim or old.aim)
    job = dataclasses.replace(job, inks="".join(readings))
    before, after = (curves_from(job, calibration) for calibration in (old, new))
    outcomes = [
        plot.Outcome(readings[m.ink], m, before[m.ink], after[m.ink], new.aim) for m in measured
    ]

    if not args.output:
        os.makedirs(path.parent, exist_ok=True)
    with StagedFiles(filter(None, (args.scan, args.readings))) as files:
        new.write(files.create(path))
        if outcomes:
            save_picture(plot.plot(outcomes), plot_name, files.create(plot_name))
    for outcome in outcomes:
        found = outcome.measurement
        print(
            f"{INK_NAMES[found.ink]}, {found.screen}: paper L* {found.lightness[0]:.0f}, solid "
            f"{found.lightness[-1]:.0f}; tone was up to {outcome.worst_error('before'):.1f} L* off"
        )
    if rulers:
        print(
            "pages move by {:.2f}, {:.2f} mm and scale by {:.4f}, {:.4f}".format(
                *new.offset_mm, *new.scale
            )
        )
    print("saved", *files.paths)


def _readings(args: argparse.Namespace, job: Job) -> dict[str, fit.Readings]:
    if args.scan:
        return scan.read_scan(args.scan, job.inks)
    density = (job.profile.dot or Dot).solid_density
    return tables.read_readings(args.readings, args.measure, density) if args.readings else {}


def _with_rulers(calibration: Calibration, measured: dict[str, float]) -> Calibration:
    """The inverse of the printer's shift and stretch. What is not measured stays as it was."""
    for name, length in measured.items():
        if abs(length - _RULERS[name][0]) > _MAX_RULER_ERROR:
            raise UsageError(
                f"--{name} {length:g} mm is too far from {_RULERS[name][0]:g}; measure again, in mm"
            )
    offsets, scales = [], []
    for axis, (corner, ruler) in enumerate((("left", "across"), ("top", "down"))):
        scale, offset = calibration.scale[axis], calibration.offset_mm[axis]
        landed = measured.get(corner, (charts.RULER_ORIGIN - offset) / scale)
        scale = _RULERS[ruler][0] / measured[ruler] if ruler in measured else scale
        offsets.append(round(charts.RULER_ORIGIN - landed * scale, 3))
        scales.append(round(scale, 6))
    return dataclasses.replace(
        calibration, offset_mm=(offsets[0], offsets[1]), scale=(scales[0], scales[1])
    )
