"""Halftones a picture into another picture, pixel for pixel."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from rip.halftone import SOLID, make_screen
from rip.halftone.bits import LINEAR, screen_picture
from rip.jobs.job import DEFAULT_DPI
from rip.model.halftone_methods import KERNELS
from rip.model.lightness import srgb_to_linear
from rip.model.pages import Box, RasterRequest
from rip.model.resolution import Resolution, parse_resolution
from rip.options import OPTIONS
from rip.options.halftone import HalftoneOptions, implied_method
from rip.sources import open_document
from rip.sources.reading import Reading
from rip.support import parsers
from rip.support.checked_fields import parse_options, setting, settings_of
from rip.support.errors import UsageError
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.model.lightness import Floats
    from rip.model.pages import Bytes
    from rip.options.halftone import HalftoneChoices
    from rip.sources import Input

DEFAULT_METHOD = "floyd-steinberg"
_STRIP_ROWS = 128


@dataclasses.dataclass(frozen=True)
class DitherOptions:
    levels: int = setting(2, parsers.integer(2, 256), "for each channel (default: 2)", "N")
    gamma: float = setting(
        1.0,
        parsers.number(0.1, 10),
        "mix levels as if a value v gave the light v^gamma (default: 1)",
    )
    linear: bool = setting(False, parsers.boolean, "mix levels in linear light, from sRGB")
    gray: bool = setting(False, parsers.boolean, "make a colour picture gray first")
    palette: Any = setting(
        None, lambda value: value, "colours such as black,white,#c02020, or a text or picture file"
    )
    colors: int | None = setting(
        None, parsers.integer(2, 256), "choose a palette of this many by median cut", "N"
    )
    dpi: Resolution = setting(
        DEFAULT_DPI, parse_resolution, "sizes a spot screen, and gives the pixels' shape (600)"
    )


def dither(
    picture: Input,
    *,
    levels: int = 2,
    gamma: float = 1.0,
    linear: bool = False,
    gray: bool = False,
    palette: Any = None,
    colors: int | None = None,
    dpi: int | str | tuple[int, int] = 600,
    progress: Callable[[float], None] | None = None,
    **options: Unpack[HalftoneChoices],
) -> Bytes:
    """A uint8 array, gray or RGB as the picture is, that uses only the chosen levels or colours.

    The arguments are those of `rip dither`. `progress` is called with the share that is done.
    """
    own = {"levels": levels, "gamma": gamma, "linear": linear, "gray": gray, "dpi": dpi}
    own |= {name: v for name, v in (("palette", palette), ("colors", colors)) if v is not None}
    settings = DitherOptions(**parse_options(settings_of(DitherOptions), own))
    asked = {name: value for name, value in options.items() if value is not None}
    given = parse_options(settings_of(HalftoneOptions), asked)
    default = {"halftone": OPTIONS["halftone"].parse(DEFAULT_METHOD)}
    halftone = HalftoneOptions(**default | implied_method(given) | given)
    if halftone.unscreened:
        raise UsageError(
            f"{flag('halftone', 'none')} is for `rip films`; choose a method", option="halftone"
        )
    if settings.linear and settings.gamma != 1:
        raise UsageError(
            f"{flag('linear')} is a gamma of its own; "
            f"give {flag('linear')} or {flag('gamma')}, not both",
            option="linear",
        )

    amounts = _read_amounts(picture, settings.gray)
    encoded = np.arange(256) / 255
    light = srgb_to_linear(encoded) if settings.linear else encoded**settings.gamma
    if palette is not None or colors:
        return _to_palette(~amounts, light, settings, halftone)
    if (cell := halftone.dots_per_pixel) > 1:
        amounts = amounts.repeat(cell, 0).repeat(cell, 1)
    inks = "k" if amounts.shape[2] == 1 else "cmy"
    channels: list[Bytes] = []

    def report(done: float) -> None:
        if progress:
            progress((len(channels) + done) / len(inks))

    for n, ink in enumerate(inks):
        channels.append(_to_levels(amounts[..., n], light, settings, halftone, ink, report))
    return channels[0] if inks == "k" else np.dstack(channels)


def _read_amounts(picture: Input, gray: bool) -> Bytes:
    """255 less the sRGB values, as (rows, columns, 1 or 3)."""
    from rip.color import to_srgb

    if (
        isinstance(picture, np.ndarray)
        and picture.dtype == np.uint8
        and picture.ndim == 2
        and picture.size
    ):
        return ~picture[..., None]
    with contextlib.ExitStack() as cleanup:
        page = open_document(picture, Reading(), cleanup).page(0)
        if not page or not page.pixels:
            raise UsageError(
                "only pictures can be dithered; for others, use `rip print --device file`"
            )
        raster = page.raster(RasterRequest(False, *page.pixels, gray))
        channels = 1 if gray or raster.space == "gray" else 3
        amounts = np.empty((raster.height, raster.width, channels), np.uint8)
        for top in range(0, raster.height, _STRIP_ROWS):
            strip = Box(0, top, raster.width, min(top + _STRIP_ROWS, raster.height))
            np.invert(to_srgb(raster.read(strip), raster, gray), out=amounts[strip.slices])
        return amounts


def _to_levels(
    amounts: Bytes,
    light: Floats,
    settings: DitherOptions,
    halftone: HalftoneOptions,
    ink: str,
    progress: Callable[[float], None],
) -> Bytes:
    """Each value lies between two levels, and any 1-bit method can choose between those."""
    levels = np.rint(np.linspace(0, 255, settings.levels)).astype(np.uint8)
    upper = np.searchsorted(levels, np.arange(256)).clip(1)
    bright, dark = light[levels[upper]], light[levels[upper - 1]]
    share_of_dark = (bright - light) / (bright - dark)
    upper, share_of_dark = upper[::-1].astype(np.uint8), share_of_dark[::-1]  # by amount
    if settings.levels == 2:  # one step, so it can be a tone curve and keep 16 bits
        curve = np.rint(share_of_dark * SOLID).astype(np.uint16)
        dots = screen_picture(make_screen(halftone, ink, settings.dpi, curve), amounts, progress)
        dots -= 1  # a dot becomes 0, and paper 255
        return dots
    shares = np.rint(share_of_dark * 255).astype(np.uint8)[amounts]
    dots = screen_picture(make_screen(halftone, ink, settings.dpi, LINEAR), shares, progress)
    chosen: Bytes = levels[upper[amounts] - dots]
    return chosen


def _to_palette(
    pixels: Bytes, light: Floats, settings: DitherOptions, halftone: HalftoneOptions
) -> Bytes:
    from rip.halftone import palette, weights

    method = halftone.halftone["k"]
    if settings.levels != 2 or (settings.palette is not None and settings.colors):
        raise UsageError(
            f"give only one of {flag('levels')}, {flag('palette')} and {flag('colors')}",
            option="levels",
        )
    if method not in KERNELS and method != "threshold":
        raise UsageError(f"{method} cannot use a palette; choose threshold, {', '.join(KERNELS)}")
    rgb = pixels.repeat(3 // pixels.shape[2], axis=2)
    table = (
        palette.median_cut(rgb, settings.colors)
        if settings.colors
        else palette.read_palette(settings.palette)
    )
    shares = None
    if method in KERNELS:
        shares = weights.make_weights(halftone.kernel or KERNELS[method], settings.dpi)
    chosen = palette.to_palette(rgb, table, light.astype(np.float32), shares, halftone.serpentine)
    return table[chosen]
