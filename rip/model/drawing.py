"""What a drawn page tells the pipeline beyond its pixels. Places are in the page's dots."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

if TYPE_CHECKING:
    from collections.abc import Sequence

    import numpy as np
    from numpy.typing import NDArray

    from rip.model.pages import Box, Bytes, Raster

TEXT, RULE = range(2)  # the kinds of detail


class Stamps(NamedTuple):
    """Glyphs and rectangles in the order that they are painted, drawn and placed in half dots."""

    areas: Sequence[Box]  # that hold them all
    runs: NDArray[np.int16]  # the row, first column and end of each run, from a glyph's origin
    # For each: the origin's column and row; where the runs of its even rows start, where those of
    # its odd rows start, and where they end; its first row and the end of its rows; its colour;
    # and the box that clips it, in dots. For its runs a rectangle has a negative, 0 and its width.
    table: NDArray[np.int32]
    colors: Bytes  # (colours, channels), as the part's pixels are


class Details(NamedTuple):
    """Small tinted text and thin tinted rules. Within its box, a detail alone has its colour."""

    boxes: NDArray[np.int32]  # left, top, right, bottom
    kinds: Bytes
    sizes: NDArray[np.float32]  # of text, or a rule's thickness, in dots of the coarser axis
    on_darker: NDArray[np.bool_]  # than itself
    # For each part: (details, channels), as its pixels are; -1 where a detail overprints.
    colors: Sequence[NDArray[np.int16]]


class Lifted(NamedTuple):
    """A picture that keeps its own pixels, to be scaled as a picture file is."""

    raster: Raster
    place: Box
    shown: Box  # the part of that which is not cropped away


class Part(NamedTuple):
    """A page's colours, or some of its plates: a raster, pictures on it, and stamps on top."""

    raster: Raster  # with a pixel to a dot
    plates: range | None  # whose amounts its channels are the opposites of; None for colours
    areas: Sequence[Box]  # the raster is bare outside these, which share no row
    pictures: Sequence[Lifted]
    stamps: Sequence[Stamps]


class Drawing(NamedTuple):
    parts: Sequence[Part]
    pictures: Sequence[Box]  # all else is text, rules and flat tints
    details: Details | None
    warnings: Sequence[str]


@runtime_checkable
class Drawn(Protocol):
    """The raster of a page that is made of objects. A job prints its drawing, not its pixels."""

    def drawing(self) -> Drawing: ...
