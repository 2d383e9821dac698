"""ICC profiles, the printer's and those embedded in pictures, through Pillow's LittleCMS."""

from __future__ import annotations

import functools
import io
from typing import TYPE_CHECKING

import numpy as np
import PIL
from PIL import Image, ImageCms

from rip.color import kernels
from rip.options.color import INTENTS, ColorOptions
from rip.support import cache
from rip.support.errors import RipError, UsageError
from rip.support.log import log
from rip.support.spelling import flag

if TYPE_CHECKING:
    from rip.color import Separator
    from rip.model.pages import Bytes, ColorSpace

MAX_PROFILE_BYTES = 64 << 20
_MODES = {"GRAY": "L", "RGB": "RGB", "CMYK": "CMYK"}
_FAILURES = (OSError, ImageCms.PyCMSError, KeyError, ValueError)


def code_version() -> object:
    return cache.source_digest(__file__), PIL.__version__


def _open(profile: bytes | None) -> tuple[ImageCms.ImageCmsProfile, str]:
    """The profile, sRGB for None, and the Pillow mode of its colours."""
    found = ImageCms.ImageCmsProfile(
        io.BytesIO(profile) if profile else ImageCms.createProfile("sRGB")
    )
    return found, _MODES[found.profile.xcolor_space.strip()]


@functools.lru_cache(maxsize=4)
def _transform(
    source: bytes | None, target: bytes | None, options: ColorOptions
) -> ImageCms.ImageCmsTransform:
    (start, start_mode), (end, end_mode) = _open(source), _open(target)
    flags = ImageCms.Flags.NOCACHE  # threads share the transform
    if options.black_point_compensation:
        flags |= ImageCms.Flags.BLACKPOINTCOMPENSATION
    intent = ImageCms.Intent(INTENTS.index(options.intent))
    return ImageCms.buildTransform(start, end, start_mode, end_mode, intent, flags)


def _apply(transform: ImageCms.ImageCmsTransform, colors: Bytes) -> Bytes:
    row = Image.frombytes(transform.input_mode, (colors[..., 0].size, 1), colors.tobytes())
    return np.array(transform.apply(row)).reshape(*colors.shape[:-1], -1)


def read_printer_profile(path: str, inks: str, insist: bool) -> bytes | None:
    """None where a printer profile's CMYK default does not apply, as the job is gray."""
    try:
        with open(path, "rb") as file:
            profile = file.read(MAX_PROFILE_BYTES + 1)
    except OSError as error:
        raise RipError(
            f"cannot read ICC profile {path}: {error.strerror}; check the path"
        ) from None
    if len(profile) > MAX_PROFILE_BYTES:
        raise RipError(
            f"ICC profile {path} is too large, at over {MAX_PROFILE_BYTES >> 20} MB; check the path"
        )
    try:
        mode = _transform(None, profile or b"empty", ColorOptions()).output_mode
    except _FAILURES:
        raise RipError(f"{path} is no ICC profile to print with; give a CMYK or gray one") from None
    if mode == ("L" if inks == "k" else "CMYK"):
        return profile
    if mode == "RGB":
        raise UsageError(f"ICC profile {path} is for RGB; give the printer's CMYK or gray profile")
    if insist:
        color = "gray" if mode == "L" else "cmyk"
        raise UsageError(
            f"ICC profile {path} is for {color}; add {flag('color', color)}", option="color"
        )
    return None


def effective_profile(profile: bytes | None, space: ColorSpace) -> bytes | None:
    """An embedded profile, unless it is broken or says no more than sRGB does."""
    if not profile:
        return None
    try:
        transform = _transform(profile, None, ColorOptions())
    except _FAILURES:
        log.warning("a picture's ICC profile is damaged; its colours are taken as they are")
        return None
    if transform.input_mode == "CMYK" or space == "cmyk":
        return profile if (transform.input_mode, space) == ("CMYK", "cmyk") else None
    probe = np.indices((6, 6, 6), np.uint8).reshape(3, -1).T * np.uint8(51)
    if transform.input_mode == "L":
        if space != "gray":
            return None
        probe = np.arange(256, dtype=np.uint8)[:, None]
    return profile if np.abs(_apply(transform, probe).astype(int) - probe).max() > 2 else None


def convert(rgb: Bytes, source: bytes | None, target: bytes | None, options: ColorOptions) -> Bytes:
    """From the source's colours to the target's; either is sRGB for None."""
    transform = _transform(source, target, options)
    colors = _apply(transform, rgb[:, :1] if transform.input_mode == "L" else rgb)
    if not target:  # rounding must not tint a gray, or it would take coloured dots
        gray = (np.ptp(rgb, axis=1) == 0) & (np.ptp(colors, axis=1) <= 3)
        colors[gray] = colors[gray, 1:2]
    return colors


def cmyk_separator(
    source: bytes, printer: bytes | None, inks: str, options: ColorOptions, plain: Separator
) -> Separator:
    """For a picture separated for another press. What is K alone stays so."""
    transform = _transform(source, printer, options)

    def separate(pixels: Bytes, out: Bytes, top: int, left: int) -> None:
        colors = _apply(transform, pixels)
        black_only = ~pixels[..., :3].any(axis=2)
        if inks == "k":
            colors[black_only] = 255 - pixels[black_only, 3:]
            (kernels.gray_to_black if printer else kernels.rgb_to_black)(colors, out, top, left)
        else:
            colors[black_only] = pixels[black_only]
            plain(colors, out, top, left)

    return separate
