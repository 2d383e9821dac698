"""Rewrites a page as its passes: pages whose gray or RGB stands for plates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from rip.sources.pdf.inks.images import Images
from rip.sources.pdf.inks.resources import PassResources
from rip.sources.pdf.inks.rewrite import rewrite
from rip.sources.pdf.inks.separation import NeedsPlatesError, Separation, own_inks, rgb_composite
from rip.sources.pdf.inks.state import PlatesDifferError
from rip.sources.pdf.objects.syntax import written
from rip.sources.pdf.objects.values import Dictionary, Stream, inherited

if TYPE_CHECKING:
    from rip.model.pages import Printing
    from rip.sources.pdf.annotations import Appearance
    from rip.sources.pdf.content.streams import PageStreams
    from rip.sources.pdf.content.survey import Survey


class Passes(NamedTuple):
    # Each with its plates, or None for colours. Pages of the same plates overprint one another.
    # Plates that get no ink have no page.
    pages: list[tuple[Dictionary, range | None]]
    problems: list[str]


def rewrite_as_passes(
    survey: Survey, annotations: Sequence[Appearance], printing: Printing | None
) -> Passes:
    """In RGB, unless the page has inks and the job has plates for them."""
    separation = rgb_composite().separation
    if printing and printing.process and survey.has_inks:
        in_colors = printing.process == 1 and not printing.managed
        spots = () if printing.process == 1 else printing.spots
        separation = Separation(printing.convert, printing.process, spots, in_colors)
    elif printing and survey.spots().keys() & set(printing.spots):
        separation = own_inks(printing.convert, printing.spots)
    # Cyan, magenta and yellow go together, which is quicker, and what some blend modes need.
    together = 3 if separation.process >= 3 else 1
    while True:
        try:
            return _passes(survey.streams, annotations, separation, together)
        except PlatesDifferError:
            together = 1
        except NeedsPlatesError as error:
            separation = separation.simulating(error.args)


def _passes(
    page: PageStreams, annotations: Sequence[Appearance], separation: Separation, together: int
) -> Passes:
    images, pages, problems = Images(), list[tuple[Dictionary, range | None]](), set[str]()
    groups = [range(together), *(range(n, n + 1) for n in range(together, separation.count))]
    passes = [(plates, own) for plates in groups for own in separation.passes_for(plates)]
    for plates, own in passes:
        made = PassResources(own, images, rewrite)
        new = _page(made, page, annotations)
        problems |= made.problems
        if made.inked or own.keeps_light or not (pages or own is not passes[-1][1]):
            pages.append((new, None if separation.keeps_light else plates))
    warnings = [
        f"has {what}, so its inks may mix wrongly there; flatten its transparency before saving"
        for what in sorted(problems)
        if not separation.is_composite
    ]
    return Passes(pages, warnings)


def _page(made: PassResources, page: PageStreams, annotations: Sequence[Appearance]) -> Dictionary:
    """Annotations come after the page's own state has been undone, so neither affects the other."""
    content, resources = rewrite(made, page.content, None)
    parts = [b"q", content, b"Q"]
    for n, (source, matrix, layer) in enumerate(annotations):
        if (form := made.stream(page.around_annotations, source, None)) is not None:
            form["/Subtype"] = "/Form"  # an appearance need not say so
            resources.setdefault("/XObject", {})[f"/Note{n}"] = form
            painting = b"q %s cm /Note%d Do Q" % (written(*matrix), n)
            if isinstance(layer, dict):
                resources.setdefault("/Properties", {})[f"/Note{n}"] = layer
                painting = b"/OC /Note%d BDC %s EMC" % (n, painting)
            parts.append(painting)
    keys = {key: inherited(page.page, key) for key in ("/MediaBox", "/CropBox", "/Rotate")}
    drawn = {"/Contents": Stream({}, b"\n".join(parts)), "/Resources": resources}
    return {"/Type": "/Page", **keys, **drawn, **made.group(page.page)}
