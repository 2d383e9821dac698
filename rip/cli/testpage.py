"""Print a test page: a wedge for each ink, rulers, the margins, fine lines, small text, and samples
of other screens."""

import argparse
import dataclasses
from collections.abc import Callable

from rip.api import run_job
from rip.cli import arguments, feedback
from rip.jobs.calibration import screen_name
from rip.jobs.job import Job
from rip.options.color import ColorOptions
from rip.options.order import OrderOptions
from rip.options.page import PageOptions
from rip.options.tone import ToneOptions
from rip.pipeline.backends import find_backend
from rip.pipeline.job_setup import make_job
from rip.tools.charts import Chart, chart_sheet
from rip.tools.charts.testpage import test_chart


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [-o FILE | --to URI] [options]"
    arguments.add_profile(parser)
    arguments.add_destination(parser)
    arguments.add_options(
        parser, "printer.*", "media", "halftone.*", "tone.*", without=("duplex", "sharpen")
    )


def print_chart(
    args: argparse.Namespace,
    name: str,
    make: Callable[[Job, str], Chart],
    tone: ToneOptions | None = None,
) -> None:
    """At true size and with its inks as drawn, whatever the saved defaults say."""
    options = arguments.job_options(args)
    output, to = options.pop("output", None), options.pop("to", None)
    job = make_job(options, f"rip {name}")
    page = PageOptions(chart_sheet(job).media, scale="actual", orientation="portrait")
    job = dataclasses.replace(
        job, page=page, order=OrderOptions(), color=ColorOptions(), tone=tone or job.tone
    )
    if not output and not to:
        output = name + find_backend(job.device).suffix
    chart = make(job, f"{job.profile.name}, {screen_name(job, 'k')}")
    with feedback.progress_bar() as progress:
        result = run_job(job, [chart], output, to, progress)
    feedback.announce(result)


def run(args: argparse.Namespace) -> None:
    print_chart(args, "testpage", test_chart)
