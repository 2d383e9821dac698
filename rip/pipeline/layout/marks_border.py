"""Words for the border that a film's marks take, which the user did not ask for as a margin."""

from rip.jobs.job import Job
from rip.support.spelling import flag


def border_note(job: Job) -> str:
    """The end of a message about too little room. Only films with marks have one."""
    if not job.marks_border:
        return ""
    return (
        f" (the marks' border takes {job.marks_border:g} in at each edge; "
        f"give a larger {flag('media')}, or {flag('marks', False)})"
    )
