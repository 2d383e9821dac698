"""The test page of a label or receipt printer: the head's edges, its heat and its finest lines."""

from rip.jobs.job import Job
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.tools.charts import Chart, Pen
from rip.tools.charts.wedge import amount_of

_LEAST = (40.0, 24.0)  # in millimetres, as all here
_LONGEST = 60.0
_EDGE = 2.0


def small_test_chart(job: Job, description: str) -> Chart:
    def draw(pen: Pen) -> None:
        (dot_x, dot_y), area = pen.dot, pen.sheet.printable
        width, height = area.right * dot_x, area.bottom * dot_y
        if width < _LEAST[0] or height < _LEAST[1]:
            raise UsageError(
                f"the test page needs {_LEAST[0]:g} x {_LEAST[1]:g} mm; "
                f"give a larger {flag('media')}",
                option="media",
            )
        height = min(height, _LONGEST) if job.profile.length_follows_content else height
        for y in (0, height - 2 * dot_y):
            pen.box(0, y, width, 2 * dot_y)
        for x in (0, width - 2 * dot_x):
            pen.box(x, 0, 2 * dot_x, height)
        inner, row = width - 2 * _EDGE, (min(height, _LONGEST) - 10 - _EDGE) / 3
        pen.text(_EDGE, 5, "rip test page", 9)
        pen.text(_EDGE, 8.5, description[: int(inner / 1.1)], 6)
        pen.box(0, 10, width, row - 1)  # a dead element of the head draws a white line here
        for step in range(11):
            left = _EDGE + step * inner / 11
            pen.box(left, 10 + row, inner / 11 + dot_x, row - 1, amount_of(10 * step))
        for dots in range(1, 5):
            left, wide = round((_EDGE + (dots - 1) * inner / 4) / dot_x) * dot_x, dots * dot_x
            for n in range(int((inner / 4 - 1) / (2 * wide))):
                pen.box(left + 2 * n * wide, 10 + 2 * row, wide, row)

    return Chart("the test page", job, draw)
