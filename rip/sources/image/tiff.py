"""Finds a TIFF's pages. tifffile reads its directories, each once, and most of its pixels."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import logging
import mmap
import struct
import sys
from collections.abc import Iterator
from typing import Any

import tifffile
from PIL import TiffImagePlugin

from rip.sources.image import metadata, pixels, tiff_samples
from rip.sources.image.canvas import Canvas, Need
from rip.sources.image.failures import reading
from rip.sources.image.pages import Frame, ImageDocument
from rip.support.errors import InputError, is_out_of_memory
from rip.support.log import log
from rip.support.spelling import flag

_REDUCED, _MASK = 1, 4  # bits of NewSubfileType
_ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT = 274, 282, 283, 296
_YCBCR, _JPEG = 6, 7
# libtiff, through Pillow, has the fax codes, the old JPEG and two more that tifffile lacks.
_PILLOWS_COMPRESSIONS = (2, 3, 4, 6, 32771, 32809)

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # it remarks on every odd tag


def open_tiff(path: str, name: str) -> ImageDocument:
    with reading(name), _open(path) as file:
        found, damaged = _directories(file)
        pages = [page for page in found if not page.subfiletype & (_REDUCED | _MASK)]
        if not found:
            raise ValueError("it has no page")
        if not pages and found[0].subifds:
            log.warning("%s prints from its small preview; export it as a JPEG or a TIFF", name)
        pages = pages or found[:1]
        several = len(pages) > 1 or damaged
        frames = [
            _frame(path, page, f"{name} page {number}" if several else name)
            for number, page in enumerate(pages, 1)
        ]
    if damaged:  # the next page fails when it is printed, so that --pages can leave it out
        fail = functools.partial(_fail, name, len(frames))
        frames.append(frames[-1]._replace(label=f"{name} page {len(frames) + 1}", decode=fail))
    return ImageDocument(frames)


def _open(path: str) -> Any:
    # Microscopes' dialects would have every directory read at each opening.
    return tifffile.TiffFile(path, is_lsm=False, is_ndpi=False, is_scanimage=False)


def _directories(file: Any) -> tuple[list[Any], bool]:
    """In their order, and whether the chain of them breaks off."""
    handle, form = file.filehandle, file.tiff
    found: dict[int, Any] = {}
    offset = file.pages.first.offset if file.pages else 0
    while offset and offset not in found:
        try:
            page = _directory(file, offset)
            handle.seek(offset)
            (tags,) = struct.unpack(form.tagnoformat, handle.read(form.tagnosize))
            handle.seek(tags * form.tagsize, 1)
            link = handle.read(form.offsetsize).ljust(form.offsetsize, b"\0")
        except (ValueError, struct.error, tifffile.TiffFileError):
            return list(found.values()), True
        if not page.imagewidth or not page.imagelength:
            return list(found.values()), True
        found[offset], (offset,) = page, struct.unpack(form.offsetformat, link)
    return list(found.values()), False


def _directory(file: Any, offset: int) -> Any:
    file.filehandle.seek(offset)
    return tifffile.TiffPage(file, index=0)


def _fail(name: str, whole: int, need: Need) -> Canvas:
    raise InputError(
        f"{name} is damaged or cut off after page {whole}; "
        f"get a whole copy, or print what there is with {flag('pages')} 1-{whole}",
        option="pages",
    )


def _frame(path: str, page: Any, label: str) -> Frame:
    codes = (_ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT)
    tags = {code: page.tags[code].value for code in codes if code in page.tags}
    for code in tags.keys() & {_X_RESOLUTION, _Y_RESOLUTION}:
        if isinstance(tags[code], tuple):
            tags[code] = TiffImagePlugin.IFDRational(*tags[code][:2])
    orientation, stated = metadata.orientation(tags), metadata.tagged_resolution(tags)
    shape = (tags.get(_X_RESOLUTION, 1), tags.get(_Y_RESOLUTION, 1))
    # Unless JPEG's decoder does it, only libtiff turns luma and chroma into RGB.
    chroma = page.photometric == _YCBCR and (page.compression != _JPEG or page.shaped[0] > 1)
    if page.compression in _PILLOWS_COMPRESSIONS or chroma:
        decode = functools.partial(_decode_by_pillow, path, page.offset, label)
    else:
        decode = functools.partial(_decode, path, page.offset, label, orientation)
    return Frame(
        label,
        (page.imagewidth, page.imagelength),
        page.bitspersample == 1,
        orientation,
        stated or metadata.resolution_of_shape(shape),
        bool(stated),
        decode,
    )


def _decode(path: str, offset: int, label: str, orientation: int, need: Need) -> Canvas:
    with _open(path) as file:
        canvas = tiff_samples.decode(_directory(file, offset), label, need)
    return canvas._replace(orientation=orientation)


def _decode_by_pillow(path: str, offset: int, label: str, need: Need) -> Canvas:
    """It sets the page upright itself."""
    _silence_libtiff()
    before, TiffImagePlugin.READ_LIBTIFF = TiffImagePlugin.READ_LIBTIFF, True
    try:
        with _starting_at(path, offset) as view:
            return pixels.normalised(TiffImagePlugin.TiffImageFile(view), need)
    except (OSError, SyntaxError) as error:
        if is_out_of_memory(error):
            raise
        raise InputError(
            f"{label} is damaged, or an unusual TIFF ({error}); get a whole copy, or save it as PNG"
        ) from None
    finally:
        TiffImagePlugin.READ_LIBTIFF = before


class _View(mmap.mmap):
    def getvalue(self) -> _View:
        """Pillow hands this to libtiff, instead of a copy of the whole file."""
        return self


@contextlib.contextmanager
def _starting_at(path: str, offset: int) -> Iterator[Any]:
    """The file as if one directory were its only one. Else each page would walk all before it."""
    with open(path, "rb") as file, _View(file.fileno(), 0, access=mmap.ACCESS_COPY) as view:
        order: Any = "little" if view[:2] == b"II" else "big"
        word, count, entry = (8, 8, 20) if b"+" in view[2:4] else (4, 2, 12)
        view[word : 2 * word] = offset.to_bytes(word, order)
        link = offset + count + entry * int.from_bytes(view[offset : offset + count], order)
        view[link : link + word] = bytes(len(view[link : link + word]))
        yield view


@functools.cache
def _silence_libtiff() -> None:
    """It prints its own errors, beside the exception that Pillow raises for them."""
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL(sys.modules["PIL._imaging"].__file__).TIFFSetErrorHandler(None)
