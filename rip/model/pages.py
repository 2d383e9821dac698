"""The types that pass between the pipeline's stages."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol, runtime_checkable

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    import numpy as np
    from numpy.typing import NDArray

    from rip.model.inks import NamedInk
    from rip.model.media import Media
    from rip.model.resolution import Resolution

    Bytes = NDArray[np.uint8]
    # Ink amount (0..255) to dot coverage (0..65535), never falling.
    Curve = NDArray[np.uint16]

ColorSpace = Literal["gray", "rgb", "cmyk"]
# How a raster is scaled: interpolated, or with its edges kept hard. Bilevel art stays bilevel.
Edges = Literal["smooth", "hard", "bilevel"]


class Box(NamedTuple):
    """A rectangle of dots or pixels, from the top left; `right` and `bottom` lie just outside."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return max(0, self.right - self.left)

    @property
    def height(self) -> int:
        return max(0, self.bottom - self.top)

    @property
    def slices(self) -> tuple[slice, slice]:
        """Its rows and columns in an array."""
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def within(self, other: Box) -> Box:
        (a, b, c, d), (e, f, g, h) = self, other  # spelt out, as each band asks it of each layer
        return Box(a if a > e else e, b if b > f else f, c if c < g else g, d if d < h else h)

    def surroundings(self, width: int, height: int) -> list[Box]:
        """The rest of a rectangle that holds this box."""
        edges = (
            Box(0, 0, width, self.top),
            Box(0, self.bottom, width, height),
            Box(0, self.top, self.left, self.bottom),
            Box(self.right, self.top, width, self.bottom),
        )
        return [edge for edge in edges if edge.width and edge.height]

    def moved(self, across: int, down: int) -> Box:
        return Box(self.left + across, self.top + down, self.right + across, self.bottom + down)


class Raster(Protocol):
    """A page's pixels, 8 bits to a channel, with anything clear already turned into paper."""

    width: int
    height: int
    space: ColorSpace  # gray and rgb: 0 is black; cmyk: 0 is no ink
    icc: bytes | None  # the embedded profile; without one, gray and rgb are encoded sRGB
    marked: Box  # all else is white
    concurrent: bool  # several threads may call `read` at once, in any order

    @property
    def edges(self) -> Edges: ...

    def read(self, box: Box) -> Bytes:
        """C-contiguous (rows, columns, channels). rgb may have a fourth channel, to be ignored.

        Unless `concurrent`, boxes move down the page, overlapping by a few rows at most. A pixel
        is the same whichever box it is read in.
        """

    def has_marks_outside(self, box: Box) -> bool:
        """Whether printing only `box` loses anything but white."""


class Printing(NamedTuple):
    """What a drawing needs to know to be drawn in a job's inks, and on its grid."""

    dpi: Resolution
    process: int  # how many process plates there are; with none, the job mixes its inks from RGB
    spots: tuple[str | None, ...]  # the name of each further plate; None if no document has it
    convert: Callable[[Bytes, ColorSpace, bytes | None], Bytes]  # rows of pixels to process amounts
    managed: bool  # the printer has an ICC profile, which only RGB and gray go through
    is_legible: bool  # tinted details are to be found, and smoothed line art made hard
    caches_glyphs: bool


class RasterRequest(NamedTuple):
    """How a page will be printed. Drawings render at this size; pictures keep their own pixels."""

    turned: bool  # the raster is to be a quarter turn counter-clockwise from upright
    width: int  # in dots, after the turn
    height: int
    gray: bool  # colour will be thrown away, so a gray raster will do
    backdrop: tuple[int, int, int] = (255, 255, 255)  # the sRGB that clear areas take
    printing: Printing | None = None  # only for `Drawn.drawing`


class SourcePage(Protocol):
    """One page of an input. It is cheap until `raster` is called. Sizes are upright, in inches."""

    label: str  # for messages: "report.pdf page 3"
    size: tuple[float, float]  # where no size is stated, that at 72 pixels to the inch
    size_stated: bool
    pixels: tuple[int, int] | None  # None for a drawing
    paper: tuple[float, float] | None  # the sheet that it was laid out for; None for a picture
    origin: tuple[float, float]  # of its top left corner on that paper

    def raster(self, request: RasterRequest) -> Raster: ...


class Document(Protocol):
    """One open input."""

    page_count: int | None  # None until the end of a stream is reached
    forkable: bool  # slow to render, and forked processes may each render its pages

    def page(self, index: int) -> SourcePage | None:
        """The page at an index from 0, or None past the end."""

    def close(self) -> None: ...


@runtime_checkable
class HasSpotInks(Protocol):
    """A document that can name the spot inks on its pages."""

    def spot_inks(self) -> Sequence[NamedInk]: ...


class Correction(NamedTuple):
    """Undoes a printer's errors: a place p, in inches, is printed at p * scale + offset."""

    offset: tuple[float, float] = (0.0, 0.0)
    scale: tuple[float, float] = (1.0, 1.0)


class Sheet(NamedTuple):
    """One side of a sheet of paper, as a back end gets it. Sizes are in dots."""

    number: int  # from 1, through the whole job
    media: Media  # name, width and height in inches
    dpi: Resolution
    width: int
    height: int
    printable: Box  # no dot lies outside it
    content: Box  # where the whole page lies, which may be partly outside that
    back: bool  # the back of the sheet before, whose media it shares
    copies: int  # more than 1 only for a device that `makes_copies`


class Band(NamedTuple):
    """Full-width rows of a sheet. A sheet's bands come in order and cover all of it.

    `planes` is C-contiguous (inks, rows, bytes): eight dots to a byte, the leftmost in the top
    bit, 1 for ink, rows padded with 0. A device that `screens_itself` gets one byte to a dot
    instead: ink amounts before the tone curves, 255 for solid. A back end must not change them.
    """

    top: int
    planes: Bytes


class Progress(NamedTuple):
    """How far a job is. Each side is reported exactly once with `done` equal to 1."""

    side: int  # from 1
    sides: int | None  # None for a stream, whose length is not known
    done: float  # of this side, from 0 to 1
    copies: int  # of this side, that the printer makes
