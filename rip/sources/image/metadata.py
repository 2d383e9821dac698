"""What a picture's file says of its orientation and its true size."""

import math
import struct
from typing import Any

from PIL import Image

_ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT = 274, 282, 283, 296


def read_tags(image: Image.Image) -> Any:
    """EXIF or TIFF tags. Damaged ones are no reason not to print."""
    if image.format == "JPEG" and "exif" not in image.info and "xmp" not in image.info:
        return {}
    try:
        return _png_tags(image) if image.format == "PNG" else image.getexif()
    except (OSError, SyntaxError, ValueError, struct.error):
        return {}


def _png_tags(image: Any) -> Image.Exif:
    """They may follow the pixels, and Pillow's own `getexif` would decode those to get there."""
    tags = Image.Image.getexif(image)
    if not tags and image.tile:
        image.fp.seek(8)
        while len(head := image.fp.read(8)) == 8 and head[4:] != b"IEND":
            if head[4:] == b"eXIf":
                tags = Image.Exif()
                tags.load(image.fp.read(min(int.from_bytes(head[:4]), 1 << 20)))
                break
            image.fp.seek(int.from_bytes(head[:4]) + 4, 1)
    return tags


def orientation(tags: Any) -> int:
    """From 1 to 8. Cameras write 0 for upright too."""
    code = tags.get(_ORIENTATION)
    code = code[0] if isinstance(code, bytes) and code else code  # some scanners write a byte
    return int(code) if code in range(1, 9) else 1


def stated_resolution(image: Image.Image, tags: Any) -> tuple[float, float] | None:
    """Pixels to the inch, where the file states them."""
    # Without a unit in the JFIF header or in TIFF's tags, Pillow makes up a value.
    made_up = image.format in ("JPEG", "MPO") and image.info.get("jfif_unit") not in (1, 2)
    if "dpi" in image.info and not made_up and image.format != "TIFF":
        return believable(image.info["dpi"])
    return tagged_resolution(tags)


def tagged_resolution(tags: Any) -> tuple[float, float] | None:
    unit = {2: 1, 3: 2.54}.get(tags.get(_RESOLUTION_UNIT, 2), 0)
    across = tags.get(_X_RESOLUTION)
    return believable((across, tags.get(_Y_RESOLUTION, across)), unit)


def believable(pair: Any, units_to_the_inch: float = 1) -> tuple[float, float] | None:
    try:
        across, down = (float(n) * units_to_the_inch for n in pair)
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    if not (2 <= across < math.inf and 2 <= down < math.inf):
        return None
    # PNG and BMP count whole pixels to the metre, so 600 comes back as 599.9988.
    across, down = (round(n) if abs(n - round(n)) < 0.02 else n for n in (across, down))
    return across, down


def nominal_resolution(image: Image.Image) -> tuple[float, float]:
    info = image.info
    shape = info.get("aspect") or info.get("resolution") or info.get("jfif_density")
    return resolution_of_shape(shape or (1, 1))


def resolution_of_shape(shape: Any) -> tuple[float, float]:
    """72 to the inch, but with the shape of pixel that the file states."""
    across, down = map(float, shape)
    return 72, 72 * (down / across if across > 0 and 0.1 <= down / across <= 10 else 1)
