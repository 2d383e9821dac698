"""Reads a PDF whose pages are only image strips, as PCLm's are."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pikepdf
from PIL import Image

from rip.model.printed_page import MAX_PAGE_BYTES, PrintedPage, of_pixels
from rip.model.resolution import Resolution
from rip.support.errors import RipError

from .ipp import read_ticket

if TYPE_CHECKING:
    from rip.jobs.profile import Profile
    from rip.model.pages import Bytes

_HARMLESS = ("BDC", "EMC")


def read_pages(job: bytes, profile: Profile) -> Iterator[PrintedPage]:
    stated = read_ticket(job[:1024]).dpi
    try:
        with pikepdf.open(io.BytesIO(job), attempt_recovery=False) as pdf:
            for page in pdf.pages:
                yield _read_page(page, stated)
    # The file decides what type each value has, so most errors mean only that it is damaged.
    except (
        pikepdf.PdfError,
        ArithmeticError,
        LookupError,
        OSError,
        TypeError,
        ValueError,
    ) as error:
        raise RipError(
            "the job is damaged, or has more than strips of gray or RGB; open it in a PDF viewer"
        ) from error


def _placed_strips(page: pikepdf.Page) -> Iterator[tuple[pikepdf.Object, pikepdf.Matrix]]:
    matrices = [pikepdf.Matrix()]
    for instruction in pikepdf.parse_content_stream(page):
        operator, operands = str(instruction.operator), instruction.operands
        if operator == "q":
            matrices.append(matrices[-1])
        elif operator == "Q":
            matrices.pop()
        elif operator == "cm":
            matrices[-1] = pikepdf.Matrix(*map(float, operands)) @ matrices[-1]
        elif operator == "Do":
            yield page.obj["/Resources"]["/XObject"][str(operands[0])], matrices[-1]
        elif operator not in _HARMLESS:
            raise ValueError(operator)


def _read_page(page: pikepdf.Page, stated: tuple[int, int] | None) -> PrintedPage:
    strips, dpi = list(_placed_strips(page)), Resolution(*stated or (72, 72))
    for image, place in strips[: not stated]:
        inches = abs(place.a) / 72, abs(place.d) / 72
        dpi = Resolution(*(round(n / side) for n, side in zip(_size(image), inches, strict=True)))
    left, bottom, right, top = (float(edge) for edge in page.mediabox.as_list())
    width, height = round((right - left) * dpi.x / 72), round((top - bottom) * dpi.y / 72)
    channels = max((_channels(image) for image, _ in strips), default=1)
    if min(width, height) < 1 or width * height * channels > MAX_PAGE_BYTES:
        raise ValueError("size")
    pixels = np.full((height, width, channels), 255, np.uint8)
    for image, place in strips:
        samples = _samples(image)[:: -1 if place.d < 0 else 1, :: -1 if place.a < 0 else 1]
        x = round((place.e + min(place.a, 0) - left) * dpi.x / 72)
        y = round((top - place.f - max(place.d, 0)) * dpi.y / 72)
        samples = samples[max(-y, 0) :, max(-x, 0) :]
        part = pixels[max(y, 0) :, max(x, 0) :][: samples.shape[0], : samples.shape[1]]
        part[...] = samples[: part.shape[0], : part.shape[1]]
    return of_pixels(dpi, pixels)


def _size(image: pikepdf.Object) -> tuple[int, int]:
    return int(image["/Width"]), int(image["/Height"])


def _channels(image: pikepdf.Object) -> int:
    space = image["/ColorSpace"]
    if isinstance(space, pikepdf.Array):  # an ICC profile
        return {1: 1, 3: 3}[int(space[1]["/N"])]
    return {"/DeviceGray": 1, "/DeviceRGB": 3}[str(space)]


def _samples(image: pikepdf.Object) -> Bytes:
    (width, height), channels = _size(image), _channels(image)
    if image.get("/Filter") == pikepdf.Name.DCTDecode:
        rows = np.asarray(Image.open(io.BytesIO(image.read_raw_bytes()), formats=["JPEG"]))
    else:
        rows = np.frombuffer(image.read_bytes(pikepdf.StreamDecodeLevel.specialized), np.uint8)
    if int(image["/BitsPerComponent"]) == 1:
        rows = np.unpackbits(rows.reshape(height, -1), axis=1, count=width) * np.uint8(255)
    return rows.reshape(height, width, channels)
