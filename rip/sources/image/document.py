"""Pictures: whatever Pillow opens, and Pillow images and arrays from memory.

This module does without numpy, so that a picture can decode while numpy is imported.
"""

from __future__ import annotations

import contextlib
import ctypes
import importlib
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from PIL import Image, UnidentifiedImageError

from rip.sources.image import metadata, pixels
from rip.support.errors import RipError, UsageError
from rip.support.head_start import Ahead
from rip.support.text_files import looks_like_text

if TYPE_CHECKING:
    from rip.model.pages import Box, Raster, RasterRequest

MAX_SIDE = 500_000
MAX_PIXELS = 1_000_000_000
MAX_BILEVEL_PIXELS = 2_500_000_000  # A0 at 1200 dpi
_SUBFILE_TYPE = 254
_PAGED_FORMATS = ("TIFF", "DCX")  # other formats' frames are animation, layers or previews
_HEIF_BRANDS = (b"heic", b"heix", b"hevc", b"heim", b"heis", b"mif1", b"msf1")
# Importing the one plug-in that is needed is quicker than letting Pillow try them all.
_COMMON = {b"\xff\xd8\xff": "Jpeg", b"\x89PNG": "Png", b"II*\0": "Tiff", b"MM\0*": "Tiff"}
_NETPBM = re.compile(rb"P[1-6]\s+(#|\d+\s+\d)")
_pillow_limit = threading.RLock()


@contextlib.contextmanager
def _reading(name: str) -> Iterator[None]:
    """Swap Pillow's size limit for ours, and its many kinds of failure for one."""
    with _pillow_limit:
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            yield
        except (RipError, UnidentifiedImageError, MemoryError):
            raise
        except Exception as error:
            raise RipError(f"{name} is damaged or cut off ({error}); get a whole copy") from None
        finally:
            Image.MAX_IMAGE_PIXELS = limit


def open_image(path: str, name: str, head: bytes) -> ImageDocument | None:
    """None if the file is no picture."""
    plugin = next((plugin for mark, plugin in _COMMON.items() if head.startswith(mark)), None)
    if plugin:
        importlib.import_module(f"PIL.{plugin}ImagePlugin")
        if plugin == "Tiff":
            _silence_libtiff()
    elif head[4:8] == b"ftyp" and head[8:12] in _HEIF_BRANDS and b"avif" not in head[:64]:
        _register_heif(name)
    try:
        return ImageDocument(lambda: Image.open(path, formats=plugin and [plugin]), name)  # type: ignore[arg-type]
    except UnidentifiedImageError:
        if plugin:
            raise RipError(
                f"{name} is a damaged or unusual {plugin.upper()}; save it again"
            ) from None
    except RipError:
        if not looks_like_text(head) or _NETPBM.match(head):  # "BM..." may start a letter
            raise
    return None


def _silence_libtiff() -> None:
    """It prints its own errors, beside the exception that Pillow raises for them."""
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL(sys.modules["PIL._imaging"].__file__).TIFFSetErrorHandler(None)


def _register_heif(name: str) -> None:
    for package in ("pi_heif", "pillow_heif"):
        with contextlib.suppress(ImportError):
            importlib.import_module(package).register_heif_opener()
            return
    raise RipError(f"{name} is HEIC, which needs an extra; install it with: pip install pi-heif")


def from_memory(source: Any) -> ImageDocument:
    """A Pillow image, or an array: gray, RGB or RGBA; 8 or 16 bits, bool, or floats from 0 to 1."""
    image = source if isinstance(source, Image.Image) else pixels.from_array(source)
    if not image.width or not image.height:
        raise UsageError("the picture has no pixels; give one of at least 1 x 1")
    return ImageDocument(lambda: image, "the picture", borrowed=True)


class ImageDocument:
    forkable = False

    def __init__(
        self, reopen: Callable[[], Image.Image], name: str, borrowed: bool = False
    ) -> None:
        self._reopen, self._name, self._borrowed = reopen, name, borrowed
        self._ahead: Ahead[Image.Image] | None = None
        with _reading(name), warnings.catch_warnings(action="ignore"):
            image = reopen()
            try:
                self._pages = list(self._find_pages(image))
            finally:
                if not borrowed:  # a job may have more inputs than it can hold open
                    image.close()
        self.page_count: int | None = len(self._pages)

    def _find_pages(self, image: Any) -> Iterator[ImagePage]:
        frames = image.n_frames if image.format in _PAGED_FORMATS and not self._borrowed else 1
        for frame in range(frames):
            if frames > 1:
                image.seek(frame)
            is_thumbnail = frame and getattr(image, "tag_v2", {}).get(_SUBFILE_TYPE, 0) & 5
            if not is_thumbnail:
                label = f"{self._name} page {frame + 1}" if frames > 1 else self._name
                yield ImagePage(self, frame, label, image)

    def page(self, index: int) -> ImagePage | None:
        return self._pages[index] if index < len(self._pages) else None

    def read_ahead(self, request: RasterRequest, printable: Box) -> None:
        self._ahead = Ahead(lambda: self._decode(self._pages[0], request))

    def decode(self, page: ImagePage, request: RasterRequest) -> Image.Image:
        """The page upright, in mode L, RGB or CMYK."""
        ahead, self._ahead = self._ahead, None
        if ahead and (image := ahead.result()) and page is self._pages[0]:
            return image
        return self._decode(page, request)

    def _decode(self, page: ImagePage, request: RasterRequest) -> Image.Image:
        with _reading(page.label):
            if self._borrowed:
                return pixels.normalised(self._reopen(), page.orientation, request.backdrop)
            image: Any
            with self._reopen() as image:
                # Without a name, Pillow does not map the file, which scrambles a turned TIFF.
                image.filename = ""
                if page.frame:
                    image.seek(page.frame)
                if request.gray and image.format == "JPEG" and not pixels.has_wide_profile(image):
                    image.draft("L", None)
                # Each block that is read must wait for the GIL.
                image.decodermaxblock = 16 << 20
                return pixels.normalised(image, page.orientation, request.backdrop)

    def close(self) -> None:
        self._ahead = None


class ImagePage:
    paper: tuple[float, float] | None = None
    origin = (0.0, 0.0)

    def __init__(self, document: ImageDocument, frame: int, label: str, image: Image.Image) -> None:
        self._document, self.frame, self.label = document, frame, label
        width, height = image.size
        limit = MAX_BILEVEL_PIXELS if image.mode == "1" else MAX_PIXELS
        if width * height > limit or max(width, height) > MAX_SIDE:
            raise RipError(
                f"{label} has {width} x {height} pixels, past the limit of {limit // 10**6} "
                f"megapixels or {MAX_SIDE} a side; scale it down or split it"
            )
        tags = metadata.read_tags(image)
        self.orientation = metadata.orientation(tags)
        stated = metadata.stated_resolution(image, tags)
        across, down = stated or metadata.nominal_resolution(image)
        if self.orientation > 4:
            across, down = down, across
            if image.format != "TIFF":  # Pillow reports a TIFF's upright size
                width, height = height, width
        self.pixels: tuple[int, int] | None = (width, height)
        self.size, self.size_stated = (width / across, height / down), bool(stated)

    def raster(self, request: RasterRequest) -> Raster:
        from rip.sources.image.picture import Picture

        image = self._document.decode(self, request)
        return Picture(image.transpose(Image.Transpose.ROTATE_90) if request.turned else image)
