"""Films and plates: a screened separation for each ink."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from rip.api import Result, as_list, run_job, title_of
from rip.sources import path_of
from rip.support.checked_fields import parse_options, settings_of
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.tools.films.options import FilmOptions, film_job
from rip.tools.films.relays import FilmDevice
from rip.transport import is_ipp
from rip.transport.output import default_path

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.model.pages import Progress
    from rip.options.typed import Options
    from rip.sources import Input
    from rip.transport.output import Output, Target


def films(
    inputs: Input | Sequence[Input],
    output: Target | None = None,
    *,
    to: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    marks: bool = True,
    negative: bool = False,
    skip_empty: bool = False,
    gang: bool = False,
    roll: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Make a film for each ink, like `rip films`. The result's `pages` counts the films.

    The arguments are those of `print_job`. Without a `device` or `profile` the films are files,
    by default one PDF that is named after the first input. `mirror` flips the marks too. With
    `gang` or the width of a `roll`, films share sheets, and `pages` counts those.
    """
    sources = as_list(inputs)
    asked: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    if not asked.keys() & {"device", "profile"}:
        if to is None:
            asked["device"] = "file"
        elif not is_ipp(to):  # such a printer is asked
            raise UsageError(
                f"films for a printer need its language; add {flag('profile')}", option="profile"
            )
    own: dict[str, Any] = {"marks": marks, "negative": negative, "skip_empty": skip_empty}
    own |= {"mirror": asked.pop("mirror", False), "gang": gang} | ({"roll": roll} if roll else {})
    finish = FilmOptions(**parse_options(settings_of(FilmOptions), own))
    job, gang_sheet = film_job(asked, title_of(sources), finish, to)
    if job.device == "file" and output is None and to is None:
        paths = [path for path in map(path_of, sources) if path]
        output = default_path(path_of(sources[0]), "-films.pdf", paths)
    devices = []

    def open_films(job: Job, output: Output) -> FilmDevice:
        devices.append(FilmDevice(finish, job, output, gang_sheet))
        return devices[0]

    result = run_job(job, sources, output, to, progress, open_films)
    return result._replace(pages=devices[0].films)
