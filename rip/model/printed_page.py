"""A page as it is read back from a printer's job, and what the back ends' readers share."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rip.support.errors import RipError

if TYPE_CHECKING:
    from rip.model.pages import Bytes
    from rip.model.resolution import Resolution

MAX_PAGE_BYTES = 1 << 30


class PrintedPage(NamedTuple):
    dpi: Resolution
    width: int
    height: int
    planes: dict[str, Bytes]  # packed as in a band; an ink that is not used has none
    copies: int = 1
    passes: int | None = None  # of an impact head
    label: str = ""  # of a film: its ink
    pixels: Bytes | None = None  # gray or sRGB, in place of planes where the printer screens

    def coverage(self) -> dict[str, float]:
        """Each ink's share of the sheet's dots; for pixels, how far each channel is from white."""
        if self.pixels is not None:
            levels = [self.pixels[..., n].sum(dtype=np.uint64) for n in range(self.pixels.shape[2])]
            shares = [1 - int(level) / (255 * self.width * self.height) for level in levels]
            return dict(zip("k" if len(shares) == 1 else "cmy", shares, strict=True))
        dots = self.width * self.height
        return {ink: int(np.bitwise_count(p).sum()) / dots for ink, p in self.planes.items()}


def of_pixels(dpi: Resolution, pixels: Bytes) -> PrintedPage:
    """From (rows, columns, channels). Pixels that are all black or white are dots."""
    height, width, channels = pixels.shape
    if all(np.array_equal(pixels[..., 0], pixels[..., n]) for n in range(1, channels)):
        pixels = pixels[..., :1]
        if (pixels + np.uint8(1)).max() <= 1:
            dots = np.packbits(~pixels[..., 0], axis=1)
            return PrintedPage(dpi, width, height, {"k": dots} if dots.any() else {})
    return PrintedPage(dpi, width, height, {}, pixels=pixels)


def unreadable(command: str, at: int) -> RipError:
    return RipError(
        f"cannot read {command} at byte {at}; only undamaged jobs of graphics can be previewed"
    )


def cut_off(at: int) -> RipError:
    return RipError(f"the job is cut off in the command at byte {at}; get a whole copy")


def draw_rows(plane: Bytes, width: int, rows: slice, left: int, dots: Bytes) -> None:
    """Add ink to a packed plane, from a byte for each dot. What falls off the sheet is lost."""
    dots, left = dots[:, max(0, -left) : max(0, width - left)], max(0, left)
    shifted = np.zeros((len(dots), left % 8 + dots.shape[1]), np.uint8)
    shifted[:, left % 8 :] = dots
    if dots.size:
        packed = np.packbits(shifted, axis=1)
        plane[rows, left // 8 : left // 8 + packed.shape[1]] |= packed
