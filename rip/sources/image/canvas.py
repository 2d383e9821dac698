"""Where a picture's decoded pixels are held: no more of them than the sheet needs, and beyond
a budget in a temporary file."""

from __future__ import annotations

import contextlib
import itertools
import mmap
import os
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from PIL import Image

MAX_HELD_BYTES = 200_000_000
STRIP_PIXELS = 1 << 18
WHITE = (255, 255, 255)
# Past the budget, a picture may have this few pixels to a dot. No screen can show the loss.
_LEAST_PIXELS_TO_A_DOT = 0.7

Size = tuple[int, int]


class Need(NamedTuple):
    """What the sheet needs of a picture."""

    gray: bool = False  # colour will be thrown away
    backdrop: tuple[int, int, int] = WHITE  # the sRGB that clear areas take
    pixels_to_a_dot: float = 1.0  # along the axis that has fewer

    def reduction(self, mode: str, size: Size) -> int:
        """By how much each side of the picture may be divided."""
        least = _LEAST_PIXELS_TO_A_DOT if is_past_budget(mode, size) else 1
        return max(1, int(self.pixels_to_a_dot / least))


class Canvas(NamedTuple):
    image: Image.Image  # in mode L, RGB or CMYK, with any profile in its `info`
    orientation: int = 1  # EXIF's code for what is still to be done to it
    evict: Callable[[], None] | None = None  # for a file: frees the memory that reading it took


def _held_bytes(mode: str, size: Size) -> int:
    return size[0] * size[1] * (1 if mode in ("1", "L", "P") else 4)


def is_past_budget(mode: str, size: Size) -> bool:
    return _held_bytes(mode, size) > MAX_HELD_BYTES


def spilled(mode: str, size: Size) -> Canvas | None:
    """A blank canvas in a temporary file; None if it is small, or there is no room for the file."""
    if not is_past_budget(mode, size) or not hasattr(os, "posix_fallocate"):
        return None
    import tempfile

    with contextlib.suppress(OSError), tempfile.TemporaryFile() as file:
        # Taking the space now, as a full disk would later kill the process.
        os.posix_fallocate(file.fileno(), 0, _held_bytes(mode, size))
        pages = mmap.mmap(file.fileno(), 0)
        image = Image.new(mode, (0, 0))._new(
            Image.core.map_buffer(pages, size, "raw", 0, (mode, 0, 1))  # type: ignore[attr-defined]
        )
        return Canvas(image, evict=lambda: pages.madvise(mmap.MADV_DONTNEED))
    return None


def strip_rows(width: int) -> int:
    return max(1, STRIP_PIXELS // width)


def gather(strips: Iterable[Image.Image], size: Size, need: Need, icc: bytes | None) -> Canvas:
    """One picture from its strips, which come from the top."""
    to_gray = need.gray and not is_wide_profile(icc)
    strips = iter(
        strip.convert("L") if to_gray and strip.mode == "RGB" else strip for strip in strips
    )
    first = next(strips)
    strips = itertools.chain([first], strips)
    # Gray is left whole, as bilevel art must stay so; it takes a quarter of the room anyway.
    large = first.mode != "L" and is_past_budget(first.mode, size)
    if large and (factor := need.reduction(first.mode, size)) > 1:
        strips, size = _reduced(strips, factor), (-(-size[0] // factor), -(-size[1] // factor))
    canvas = spilled(first.mode, size) or Canvas(Image.new(first.mode, size, None))
    top = 0
    for strip in strips:
        canvas.image.paste(strip, (0, top))
        top += strip.height
        if canvas.evict:
            canvas.evict()
    canvas.image.info["icc_profile"] = icc
    return canvas


def is_wide_profile(icc: bytes | None) -> bool:
    """Whether an embedded profile may give other grays than sRGB would."""
    return icc is not None and b"sRGB" not in icc[:1024].replace(b"\0", b"")


def _reduced(strips: Iterable[Image.Image], factor: int) -> Iterator[Image.Image]:
    rest: Image.Image | None = None  # rows that do not yet make a whole reduced one
    for strip in strips:
        if rest is not None:
            joined = Image.new(strip.mode, (strip.width, rest.height + strip.height), None)
            joined.paste(rest)
            joined.paste(strip, (0, rest.height))
            strip = joined
        whole = strip.height - strip.height % factor
        if whole:
            yield strip.reduce(factor, (0, 0, strip.width, whole))
        rest = strip.crop((0, whole, strip.width, strip.height)) if whole < strip.height else None
    if rest is not None:
        yield rest.reduce(factor)
