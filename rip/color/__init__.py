"""Colour: a raster's pixels in, ink amounts out. Amounts are encoded like a press's dot values."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rip.color import kernels, separation
from rip.options.color import INK_LIMIT, ColorOptions
from rip.support import cache

if TYPE_CHECKING:
    from rip.model.inks import Color
    from rip.model.pages import Bytes, ColorSpace, Raster

    # Writes the pixels' amounts into blank (inks, rows, columns), at the row and column given last.
    Separator = Callable[[Bytes, Bytes, int, int], None]


def _printer_profile(options: ColorOptions, inks: str, insist: bool) -> bytes | None:
    if options.icc in (None, "none"):
        return None
    from rip.color import icc

    return icc.read_printer_profile(options.icc or "", inks, insist)


def separators(
    options: ColorOptions, inks: str, icc_asked: bool = True, steady_grays: bool = False
) -> Callable[[Raster], Separator]:
    """Gives each raster its separator. The printer's ICC profile is checked here.

    One that is not `icc_asked` for, but only a default, is passed over if it does not fit the inks.
    With `steady_grays`, a faint cast such as JPEG noise takes no coloured ink.
    """
    printer = _printer_profile(options, inks, icc_asked)
    return lambda raster: _separator(raster.space, raster.icc, printer, inks, options, steady_grays)


@functools.lru_cache(maxsize=4)
def _separator(
    space: ColorSpace,
    source: bytes | None,
    printer: bytes | None,
    inks: str,
    options: ColorOptions,
    steady_grays: bool = False,
) -> Separator:
    if source or printer:
        from rip.color import icc

        source = icc.effective_profile(source, space)
    managed = bool(source or printer)
    if space == "cmyk":
        plain = _from_cmyk(inks, options.ink_limit)
        if source and (printer or inks == "k"):
            return icc.cmyk_separator(source, printer, inks, options, plain)
        return plain
    if not managed and (inks == "k" or (space == "gray" and separation.gray_is_black(options))):
        return kernels.gray_to_black if space == "gray" else kernels.rgb_to_black

    def separate(colors: Bytes) -> Bytes:
        """From rows of RGB to rows of ink amounts."""
        if managed:
            colors = icc.convert(colors, source, printer, options)
        if printer:
            amounts = colors if inks != "k" else 255 - colors
        elif inks == "k":
            amounts = separation.luma_ink(colors)
        else:
            amounts = separation.separate(colors, options, steady_grays)
        amounts = separation.limit_ink(
            amounts, options.ink_limit or (400 if printer else INK_LIMIT)
        )
        amounts[0] = [0] * (len(inks) - 1) + [255]  # black text is solid, and K alone
        amounts[-1] = 0
        return amounts

    if space == "gray":
        ramp = separate(np.arange(256, dtype=np.uint8)[:, None].repeat(3, axis=1))
        return lambda pixels, *out: kernels.gray_through_table(pixels, ramp, *out)
    code = [cache.source_digest(f) for f in (__file__, kernels.__file__, separation.__file__)]
    version = icc.code_version() if managed else None
    key = (source, printer, inks, options, steady_grays, code, version)
    table = cache.cached_array("color", key, lambda: kernels.bake(separate))
    return lambda pixels, *out: kernels.rgb_through_table(pixels, table, *out)


def _from_cmyk(inks: str, limit: float | None) -> Separator:
    def separate(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
        if inks == "k":
            pixels = separation.cmyk_to_black(pixels)
        elif limit:
            pixels = separation.limit_ink(pixels, limit)
        kernels.split_planes(pixels, out, top, left)

    return separate


def to_srgb(pixels: Bytes, raster: Raster, gray: bool) -> Bytes:
    """For a picture that stays a picture: (rows, columns, 1) if it is or becomes gray, else 3."""
    if raster.space == "gray" and not raster.icc:
        return pixels
    if gray or raster.space == "gray":
        black = np.empty((1, *pixels.shape[:2]), np.uint8)
        _separator(raster.space, raster.icc, None, "k", ColorOptions())(pixels, black, 0, 0)
        return ~black[0, ..., None]
    return srgb_reader(raster)(pixels)[..., :3]


def srgb_reader(raster: Raster, backdrop: Color | None = None) -> Callable[[Bytes], Bytes]:
    """From a raster's pixels to sRGB, perhaps with a fourth channel that is to be ignored.

    The `backdrop` was put into clear areas as sRGB, so the raster's profile does not apply to it.
    """
    space, profile = raster.space, raster.icc
    if profile:
        from rip.color import icc

        profile = icc.effective_profile(profile, space)

    def convert(pixels: Bytes) -> Bytes:
        if profile:
            rgb = pixels.repeat(3, axis=2) if space == "gray" else pixels
            rows = rgb.reshape(-1, rgb.shape[2])[:, : 4 if space == "cmyk" else 3]
            colors = icc.convert(rows, profile, None, ColorOptions())
            if backdrop and space != "cmyk":
                colors[(rows == backdrop).all(axis=1)] = backdrop
            return colors.reshape(*pixels.shape[:2], 3)
        if space == "cmyk":
            return ((255 - pixels[..., :3]) * (1 - pixels[..., 3:] / 255) + 0.5).astype(np.uint8)
        return pixels.repeat(3, axis=2) if space == "gray" else pixels

    return convert
