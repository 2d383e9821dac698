"""Reads films and planes back, for a preview. Each is a black page, as it is on the film."""

from __future__ import annotations

import io
import re
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageSequence

from rip.model.inks import INK_NAMES, INKS, OVERPRINTS
from rip.model.printed_page import PrintedPage
from rip.model.resolution import Resolution
from rip.support.errors import RipError, is_out_of_memory, one_line
from rip.support.spelling import flag

if TYPE_CHECKING:
    from collections.abc import Iterator

    from rip.model.pages import Bytes

_MAX_DOTS = 2_500_000_000  # A0 at 1200 dpi
_UNSTATED_DPI = (600, 600)


def read_pages(job: bytes, profile: object = None) -> Iterator[PrintedPage]:
    # Pillow's own limit is less than an A3 film at 1200 dpi.
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        if job.startswith(b"%PDF"):
            yield from _from_pdf(job)
        else:
            yield from _from_pbm(job) if job.startswith(b"P4") else _from_picture(job)
    except Exception as error:
        if isinstance(error, RipError | ImportError) or is_out_of_memory(error):
            raise
        raise RipError("the films are damaged or cut off; get a whole copy") from None
    finally:
        Image.MAX_IMAGE_PIXELS = limit


def _not_films(kind: str) -> RipError:
    return RipError(f"the file is an ordinary {kind}, not films; give one that `rip films` made")


def _check_size(width: int, height: int) -> None:
    if not 0 < width * height <= _MAX_DOTS:
        raise RipError(
            f"a film of {width} x {height} dots cannot be shown; make it at a lower {flag('dpi')}",
            option="dpi",
        )


def _film(data: bytes, width: int, height: int, dpi: tuple[float, ...], ink: int) -> PrintedPage:
    """From packed rows, in which the bit `ink` is black."""
    plane: Bytes = np.frombuffer(data, np.uint8).reshape(height, (width + 7) // 8)
    plane = plane.copy() if ink else ~plane
    plane[:, -1] &= 0xFF << -width % 8 & 0xFF
    return PrintedPage(_resolution(dpi), width, height, {"k": plane} if plane.any() else {})


def _resolution(dpi: tuple[float, ...]) -> Resolution:
    return Resolution(*map(round, dpi if min(dpi) >= 9.5 else _UNSTATED_DPI))


def _from_pdf(job: bytes) -> Iterator[PrintedPage]:
    import pikepdf

    try:
        pdf = pikepdf.open(io.BytesIO(job))
    except pikepdf.PasswordError:
        raise _not_films("PDF") from None
    with pdf:
        inks = [one_line(item.title) for item in pdf.open_outline().root]
        for number, page in enumerate(pdf.pages):
            images = page.resources.get("/XObject", pikepdf.Dictionary())
            names = list(images.keys())
            if len(names) != 1 or not re.fullmatch(r"/FormXob\.plane\d+", names[0]):
                raise _not_films("PDF")
            image = images[names[0]]
            if image.BitsPerComponent != 1:
                raise RipError("these are gray masters, with no dots; open them in a PDF viewer")
            _check_size(width := int(image.Width), height := int(image.Height))
            left, bottom, right, top = map(float, page.mediabox.as_list())
            dpi = (72 * width / (right - left), 72 * height / (top - bottom))
            ink = inks[number] if len(inks) == len(pdf.pages) else ""
            film = _film(image.read_bytes(), width, height, dpi, ink=0)
            yield film._replace(label=INK_NAMES.get(ink, ink))


def _from_pbm(job: bytes) -> Iterator[PrintedPage]:
    """Pillow would read only the first picture of a stream, and not its resolution."""
    header, at = re.compile(rb"\s*P4\s+((?:#.*\n\s*)*)(\d{1,9})\s+(\d{1,9})\s"), 0
    while found := header.match(job, at):
        _check_size(width := int(found[2]), height := int(found[3]))
        stated = re.search(rb"(\d{1,4})(?:x(\d{1,4}))? dpi", found[1])
        dpi = (int(stated[1]), int(stated[2] or stated[1])) if stated else _UNSTATED_DPI
        at = found.end() + (width + 7) // 8 * height
        yield _film(job[found.end() : at], width, height, dpi, ink=1)


def _from_picture(job: bytes) -> Iterator[PrintedPage]:
    with Image.open(io.BytesIO(job), formats=("PNG", "TIFF")) as file:
        for image in ImageSequence.Iterator(file):
            _check_size(*image.size)
            dpi = tuple(map(float, image.info.get("dpi", _UNSTATED_DPI)))
            if image.mode == "1":
                yield _film(image.tobytes(), *image.size, dpi, ink=0)
            elif image.mode == "P" and image.getpalette() == np.ravel(OVERPRINTS).tolist():
                dots = np.asarray(image)  # a composite: each ink is a bit of the palette's index
                planes = {ink: np.packbits(dots & 1 << n, axis=1) for n, ink in enumerate(INKS)}
                used = {ink: plane for ink, plane in planes.items() if plane.any()}
                yield PrintedPage(_resolution(dpi), *image.size, used)
            else:
                raise _not_films("picture")
