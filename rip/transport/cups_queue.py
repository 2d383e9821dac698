"""cups://queue: a raw job, submitted only once it is whole."""

import contextlib
import tempfile
from collections.abc import Iterator
from urllib.parse import unquote

from rip.support.errors import one_line
from rip.support.spelling import flag
from rip.transport import Address, Sink
from rip.transport.cups_programs import is_queue_name, run_command


def prepare(address: Address, title: str) -> contextlib.AbstractContextManager[Sink]:
    address.query()
    queue = unquote(address.parts.netloc)
    if not is_queue_name(queue) or address.parts.path.strip("/"):
        raise address.wrong("give a queue from `lpstat -e`, as in cups://office")
    return _raw_job(queue, one_line(title)[:60] or "rip")


@contextlib.contextmanager
def _raw_job(queue: str, title: str) -> Iterator[Sink]:
    with tempfile.TemporaryFile() as job:
        yield job
        job.seek(0)
        command = ["lp", "-s", "-d", queue, "-n", "1", flag("output"), "raw", "-t", title]
        run_command(command, f"check that `lpstat -e` lists {queue}", job)
