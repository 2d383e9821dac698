"""A page as the user wants it seen: cropped and rotated."""

import functools
import operator
from typing import NamedTuple

from rip.model.media import Margins
from rip.model.pages import SourcePage
from rip.pipeline.layout.geometry import Part, Size
from rip.support.errors import RipError
from rip.support.spelling import flag


class FoundLabel(NamedTuple):
    """What the search for labels knows of one, beside where it lies."""

    scale: float  # its true size over the size that its file gives it
    is_framed: bool
    is_sideways: bool
    turns: int  # which set it upright if it is turned: 1, or 3 for clockwise
    on_its_page: int  # how many labels, with this one


class View:
    """It is cheap until a size is asked for, as `--crop auto` must then look at the page."""

    def __init__(
        self,
        page: SourcePage,
        crop: str | Margins | None = None,
        rotate: int | None = None,
        found: FoundLabel | None = None,
    ) -> None:
        self.page, self._crop, self._rotate, self.found = page, crop, rotate, found
        self.turns = -(rotate or 0) // 90 % 4  # counter-clockwise
        # A quarter turn of our own would undo the user's. After a half turn it does no harm.
        self.may_turn = rotate in (None, 180)

    def trimmed(self, across: float, down: float) -> "View":
        """With that much more cropped from each edge. It must be cropped by lengths."""
        assert isinstance(self._crop, Margins)
        crop = Margins(*map(operator.add, self._crop, (across, down) * 2))
        return View(self.page, crop, self._rotate, self.found)

    @functools.cached_property
    def marks(self) -> Part | None:
        """Of the page's pixels."""
        from rip.pipeline.layout.marks import find_marks  # and numpy

        return find_marks(self.page)

    @property
    def is_cropped(self) -> bool:
        return bool(self.marks if self._crop == "auto" else self._crop)

    @property
    def size(self) -> Size:
        """In inches, before any turn."""
        return self._window[1]

    @property
    def true_size(self) -> Size:
        scale = self.found.scale if self.found else 1
        return self.size[0] * scale, self.size[1] * scale

    @property
    def crop_lengths(self) -> str:
        """The value of `--crop` that gives this view."""
        (left, top), (width, height) = self._window
        paper = self.page.paper or self.page.size
        edges = (left, top, paper[0] - left - width, paper[1] - top - height)
        return ",".join(f"{int(inches * 25.4 + 0.01)}mm" for inches in edges)

    @property
    def pixels_part(self) -> Part:
        """Where the page's pixels lie: inside a raster's paper, and beyond a crop."""
        (left, top), (width, height) = self._window
        (x, y), size = self.page.origin, self.page.size
        return Part((x - left) / width, (y - top) / height, size[0] / width, size[1] / height)

    @property
    def shown_part(self) -> Part:
        """The inverse: what is shown, in shares of the page's pixels."""
        left, top, width, height = self.pixels_part
        return Part(-left / width, -top / height, 1 / width, 1 / height)

    @functools.cached_property
    def _window(self) -> tuple[Size, Size]:
        """The corner and the size of what is shown, on the paper that the page was made for."""
        page, crop = self.page, self._crop
        if crop == "auto" and (marks := self.marks):
            (x, y), (width, height) = page.origin, page.size
            corner = x + marks.left * width, y + marks.top * height
            return corner, (marks.width * width, marks.height * height)
        width, height = page.paper or page.size
        if not isinstance(crop, Margins):
            return (0, 0), (width, height)
        size = width - crop.left - crop.right, height - crop.top - crop.bottom
        if min(size) < 0.01:
            raise RipError(
                f"nothing is left of {page.label}; give a smaller {flag('crop')}", option="crop"
            )
        return (crop.left, crop.top), size
