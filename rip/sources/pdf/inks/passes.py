"""Writes the PDF whose pages are the passes of one page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from pikepdf import Dictionary, Name

from rip.sources.pdf.content.values import written
from rip.sources.pdf.inks.images import Images
from rip.sources.pdf.inks.resources import PassResources
from rip.sources.pdf.inks.rewrite import rewrite
from rip.sources.pdf.inks.separation import Pass, Separation
from rip.sources.pdf.inks.state import PlatesDifferError
from rip.sources.pdf.inks.target import Target

if TYPE_CHECKING:
    from rip.sources.pdf.annotations import Appearance
    from rip.sources.pdf.content.streams import PageStreams


class Passes(NamedTuple):
    pdf: bytes
    plates: list[range]  # of each page; plates that get no ink have none
    problems: list[str]


def write_passes(
    page: PageStreams, annotations: Sequence[Appearance], separation: Separation
) -> Passes:
    target = Target(page.pdf, page.page)
    images = Images(target)
    # Cyan, magenta and yellow go together, which is quicker, and what some blend modes need.
    together = min(3, separation.count)
    waiting = [range(together), *(range(n, n + 1) for n in range(together, separation.count))]
    written_plates: list[range] = []
    problems: set[str] = set()
    while waiting:
        plates = waiting.pop(0)
        made = PassResources(Pass(separation, plates), target, images, rewrite)
        try:
            content, resources = _page_content(made, page, annotations)
        except PlatesDifferError:
            waiting[:0] = [range(n, n + 1) for n in plates]
            continue
        problems |= made.problems
        if made.inked or not (waiting or written_plates):
            target.add_page(content, resources, made.group(page.page))
            written_plates.append(plates)
    warnings = [
        f"has {what}, so its inks may mix wrongly there; flatten its transparency before saving"
        for what in sorted(problems)
        if not separation.is_composite
    ]
    return Passes(target.save(), written_plates, warnings)


def _page_content(
    made: PassResources, page: PageStreams, annotations: Sequence[Appearance]
) -> tuple[bytes, Dictionary]:
    """Annotations come after the page's own state has been undone, so neither affects the other."""
    content, resources = rewrite(made, page.content, None)
    parts = [b"q", content, b"Q"]
    if "/XObject" not in resources:
        resources.XObject = Dictionary()
    for n, (source, matrix, layer) in enumerate(annotations):
        if (form := made.stream(page.around_annotations, source, None)) is not None:
            form.Subtype = Name.Form  # an appearance need not say so
            resources.XObject[f"/Note{n}"] = form
            painting = b"q %s cm /Note%d Do Q" % (written(*matrix), n)
            if layer is not None:
                if "/Properties" not in resources:
                    resources.Properties = Dictionary()
                resources.Properties[f"/Note{n}"] = made.target.copy(layer)
                painting = b"/OC /Note%d BDC %s EMC" % (n, painting)
            parts.append(painting)
    return b"\n".join(parts), resources
