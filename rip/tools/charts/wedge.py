"""The calibration wedge. Its geometry, in millimetres, is what a scan is read by."""

from rip.jobs.job import Job
from rip.support.errors import UsageError
from rip.tools.charts import RULER_ACROSS, RULER_DOWN, RULER_ORIGIN, Chart, Pen

# Closer together in the light tones, where dot gain is steepest.
PERCENTS = (0, 2, 4, 6, 8, 10, 13, 16, 20, 24, 28, 32, 36, *range(40, 100, 5), 98, 100)
PATCH = (15.0, 12.0)
MODULE = 2.5  # a locating mark is a square of 7 modules: a ring, a gap and a core of 3
MARKS = ((40.0, 42.0), (184.0, 42.0), (40.0, 250.0), (184.0, 250.0))
KEY = (62.0, 42.0)  # a solid square beside the first mark, which tells which way is up
_COLUMNS = 9


def amount_of(percent: float) -> int:
    return int(percent * 255 / 100 + 0.5)


def patch_centre(ink: str, step: int) -> tuple[float, float]:
    row, column = divmod(step, _COLUMNS)
    return 45 + column * 16.5, 61 + ("kcmy".index(ink) * 3 + row) * 15.3


def _square(pen: Pen, centre: tuple[float, float], side: float, amount: int = 255) -> None:
    pen.box(centre[0] - side / 2, centre[1] - side / 2, side, side, amount)


def wedge_chart(job: Job, description: str) -> Chart:
    if job.profile.fits_to_head:
        raise UsageError("the wedge is wider than a thermal head; adjust tone with --dot-gain")

    def draw(pen: Pen) -> None:
        for step, percent in enumerate(PERCENTS):
            x, y = patch_centre(pen.ink, step)
            pen.box(x - PATCH[0] / 2, y - PATCH[1] / 2, *PATCH, amount_of(percent))
        if pen.ink != "k":
            return
        for ink in job.inks:
            for step, percent in enumerate(PERCENTS):
                x, y = patch_centre(ink, step)
                pen.text(x - PATCH[0] / 2, y + PATCH[1] / 2 + 2.6, f"{ink.upper()} {percent}", 8)
        for mark in MARKS:
            for modules, amount in ((7, 255), (5, 0), (3, 255)):
                _square(pen, mark, modules * MODULE, amount)
        _square(pen, KEY, 4 * MODULE)
        pen.rulers()
        pen.text(72, 40, "rip calibration wedge", 12)
        pen.text(72, 45.5, description[:70])
        for n, line in enumerate((
            "Scan the whole page, with automatic corrections off: rip calibrate --scan FILE",
            f"Paper's edges to the rulers' corner ({RULER_ORIGIN:g} mm if true): --left and --top",
            f"The rulers' lengths ({RULER_ACROSS:g} and {RULER_DOWN:g} mm if true): --across and "
            "--down",
        )):  # fmt: skip
            pen.text(56, 247 + 4.5 * n, line)

    return Chart("the wedge", job, draw)
