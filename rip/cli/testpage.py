"""Print a test page: a wedge for each ink, rulers, the margins, fine lines, small text, and samples
of other screens."""

import argparse
from collections.abc import Callable

from rip.api import run_job
from rip.cli import arguments, feedback
from rip.jobs.job import Job
from rip.jobs.registry import find_driver
from rip.options.tone import ToneOptions
from rip.pipeline.job_setup import make_job
from rip.tools.charts import Chart, prepare_chart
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
    options = arguments.job_options(args)
    output, to = options.pop("output", None), options.pop("to", None)
    job, chart = prepare_chart(make_job(options, f"rip {name}", to), make, tone)
    if not output and not to:
        output = name + find_driver(job.device).suffixes[0]
    with feedback.progress_bar() as progress:
        result = run_job(job, [chart], output, to, progress)
    feedback.announce(result)


def run(args: argparse.Namespace) -> None:
    print_chart(args, "testpage", test_chart)
