"""Checks the printer and its options, before anything listens."""

import dataclasses
import io
from collections.abc import Mapping
from typing import Any

from rip.jobs.job import Job
from rip.pipeline.backends import open_device
from rip.pipeline.job_setup import make_job
from rip.server.link import patient
from rip.support.errors import UsageError
from rip.transport import EXAMPLES
from rip.transport.output import open_output


def check_printer(flags: Mapping[str, Any], to: str | None) -> tuple[Job, str]:
    """What the options come to, and the URI that jobs go to. The printer need not be on."""
    if not to:
        raise UsageError(f"there is no printer to serve; add --to {EXAMPLES}")
    uri = patient(to)
    job = make_job(flags, "", to)
    if job.device == "pwg" and job.profile.duplex and "profile" in flags:
        # Any client may ask for two sides, so find out now how this printer wants the backs.
        job = dataclasses.replace(
            job, profile=make_job({**flags, "duplex": "long"}, "", to).profile
        )
    with open_output(io.BytesIO(), None, "") as nowhere:
        open_device(job, nowhere)
    return job, uri
