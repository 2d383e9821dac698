"""Pictures: whatever Pillow opens, and Pillow images and arrays from memory.

This module does without numpy, so that a picture can decode while numpy is imported.
"""

from __future__ import annotations

import contextlib
import importlib
import math
import re
import struct
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from PIL import Image, UnidentifiedImageError

from rip.errors import RipError, UsageError
from rip.sources import pixels
from rip.sources.ahead import Ahead
from rip.textfile import looks_like_text

if TYPE_CHECKING:
    from rip.job import Job
    from rip.pages import Raster, RasterRequest

MAX_PIXELS = 1_000_000_000
MAX_BILEVEL_PIXELS = 2_500_000_000  # A0 at 1200 dpi
_ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT = 274, 282, 283, 296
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
            if not (
                frame and getattr(image, "tag_v2", {}).get(_SUBFILE_TYPE, 0) & 5
            ):  # a thumbnail
                label = f"{self._name} page {frame + 1}" if frames > 1 else self._name
                yield ImagePage(self, frame, label, image)

    def page(self, index: int) -> ImagePage | None:
        return self._pages[index] if index < len(self._pages) else None

    def read_ahead(self, job: Job) -> None:
        self._ahead = Ahead(lambda: self._decode(self._pages[0], gray=job.inks == "k"))

    def decode(self, page: ImagePage, gray: bool) -> Image.Image:
        """The page upright, in mode L, RGB or CMYK."""
        ahead, self._ahead = self._ahead, None
        if ahead and (image := ahead.result()) and page is self._pages[0]:
            return image
        return self._decode(page, gray)

    def _decode(self, page: ImagePage, gray: bool) -> Image.Image:
        with _reading(page.label):
            if self._borrowed:
                return pixels.normalised(self._reopen(), page.orientation)
            image: Any
            with self._reopen() as image:
                # Without a name, Pillow does not map the file, which scrambles a turned TIFF.
                image.filename = ""
                if page.frame:
                    image.seek(page.frame)
                if gray and image.format == "JPEG" and not pixels.has_wide_profile(image):
                    image.draft("L", None)
                # Each block that is read must wait for the GIL.
                image.decodermaxblock = 16 << 20
                return pixels.normalised(image, page.orientation)

    def close(self) -> None:
        self._ahead = None


class ImagePage:
    paper: tuple[float, float] | None = None
    origin = (0.0, 0.0)

    def __init__(self, document: ImageDocument, frame: int, label: str, image: Image.Image) -> None:
        self._document, self.frame, self.label = document, frame, label
        width, height = image.size
        limit = MAX_BILEVEL_PIXELS if image.mode == "1" else MAX_PIXELS
        if width * height > limit:
            raise RipError(
                f"{label} has {width} x {height} pixels, past the limit of {limit // 10**6} "
                "megapixels; scale it down or split it"
            )
        tags = _tags(image)
        self.orientation: int = tags.get(_ORIENTATION) if tags.get(_ORIENTATION) in range(9) else 1
        stated = _resolution(image, tags)
        across, down = stated or _nominal_resolution(image)
        if self.orientation > 4:
            across, down = down, across
            if image.format != "TIFF":  # Pillow reports a TIFF's upright size
                width, height = height, width
        self.pixels: tuple[int, int] | None = (width, height)
        self.size, self.size_stated = (width / across, height / down), bool(stated)

    def raster(self, request: RasterRequest) -> Raster:
        from rip.sources.picture import Picture

        image = self._document.decode(self, request.gray)
        return Picture(image.transpose(Image.Transpose.ROTATE_90) if request.turned else image)


def _tags(image: Image.Image) -> Any:
    """EXIF or TIFF tags. Damaged ones are no reason not to print."""
    if image.format == "JPEG" and "exif" not in image.info and "xmp" not in image.info:
        return {}
    try:
        # Not PNG's own `getexif`, which decodes the whole picture.
        return Image.Image.getexif(image) if image.format == "PNG" else image.getexif()
    except (OSError, SyntaxError, ValueError, struct.error):
        return {}


def _resolution(image: Image.Image, tags: Any) -> tuple[float, float] | None:
    """Pixels to the inch, where the file states them."""
    try:
        # Without a unit in the JFIF header or in TIFF's tags, Pillow makes up a value.
        made_up = image.format in ("JPEG", "MPO") and image.info.get("jfif_unit") not in (1, 2)
        if "dpi" in image.info and not made_up and image.format != "TIFF":
            across, down = map(float, image.info["dpi"])
        else:
            unit = {2: 1, 3: 2.54}[tags.get(_RESOLUTION_UNIT, 2)]
            across = float(tags[_X_RESOLUTION]) * unit
            down = float(tags.get(_Y_RESOLUTION, tags[_X_RESOLUTION])) * unit
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None
    if not (2 <= across < math.inf and 2 <= down < math.inf):
        return None
    # PNG and BMP count whole pixels to the metre, so 600 comes back as 599.9988.
    across, down = (round(n) if abs(n - round(n)) < 0.02 else n for n in (across, down))
    return across, down


def _nominal_resolution(image: Image.Image) -> tuple[float, float]:
    """72 to the inch, but with the shape of pixel that the file states."""
    shape = (
        image.info.get("aspect") or image.info.get("resolution") or image.info.get("jfif_density")
    )
    across, down = map(float, shape or (1, 1))
    return 72, 72 * (down / across if across > 0 and 0.1 <= down / across <= 10 else 1)
