"""Sample pages that a new rendering process prints to nowhere, so that a real job finds modules,
kernels, screens, curves and fonts loaded."""

import contextlib
import dataclasses
import io
from collections.abc import Callable, Iterator

from PIL import Image

from rip.api import run_job
from rip.jobs.job import Job
from rip.model.pages import Progress
from rip.options.order import OrderOptions
from rip.server.rendering.messages import Ready, Stopped

_DRAWING = b"""0.8 0.9 1 rg 20 60 160 30 re f 0 g 0.5 w 20 50 m 180 50 l S
BT /Sans 10 Tf 24 70 Td (Sample 0123) Tj 0.4 g /Serif 10 Tf 0 -40 Td (Sample) Tj ET"""


def _one_page(job: Job) -> Job:
    return dataclasses.replace(job, order=OrderOptions())


def find_resets(job: Job) -> Ready:
    """What the back end writes when a blank page is broken off. This also proves the defaults."""

    def ending(is_due: Callable[[Progress], bool]) -> bytes:
        output, marks = io.BytesIO(), list[int]()

        def report(progress: Progress) -> None:
            if is_due(progress):
                marks.append(output.tell())
                raise Stopped

        with contextlib.suppress(Stopped):
            run_job(_one_page(job), [Image.new("L", (72, 72), 255)], output, progress=report)
        return output.getvalue()[marks[0] :]

    return Ready(ending(lambda _: True), ending(lambda progress: progress.done > 0))


def render_samples(job: Job, until: Callable[[], bool]) -> None:
    """Stops as soon as there is real work."""

    def report(_: Progress) -> None:
        if until():
            raise Stopped

    for sample in _samples():
        if until():
            return
        with contextlib.suppress(Exception):  # a real job meets the same fault, and reports it
            run_job(_one_page(job), [sample], io.BytesIO(), progress=report)


def _samples() -> Iterator[bytes]:
    yield _drawing()
    picture = Image.radial_gradient("L").convert("RGB")
    for kind in ("JPEG", "PDF", "PNG"):
        file = io.BytesIO()
        picture.save(file, kind, dpi=(300, 300))
        yield file.getvalue()
    yield b"Sample text\n"


def _drawing() -> bytes:
    """A PDF with a tint, a rule and text."""
    font = b"<< /Type /Font /Subtype /Type1 /BaseFont /%b >>"
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        b"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 200 100] /Contents 4 0 R "
        b"/Resources << /Font << /Sans 5 0 R /Serif 6 0 R >> >> >>",
        b"<< /Length %d >>\nstream\n%b\nendstream" % (len(_DRAWING), _DRAWING),
        font % b"Helvetica",
        font % b"Times-Roman",
    ]
    body, table = b"%PDF-1.4\n", b"0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%b\nendobj\n" % (number, content)
    size = len(objects) + 1
    trailer = b"trailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n" % (size, len(body))
    return b"%bxref\n0 %d\n%b%b" % (body, size, table, trailer)
