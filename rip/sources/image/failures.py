"""Turns the many ways in which decoders fail into ours."""

import contextlib
import mmap
import re
from collections.abc import Iterator

from PIL import Image, UnidentifiedImageError

from rip.support.errors import InputError, RipError, is_out_of_memory
from rip.support.forking import fork_safe_lock

_UNKNOWN_KIND = r"Unsupported |Unimplemented |unknown \w+ mode|cannot read this "
_pillow_limit = fork_safe_lock()


@contextlib.contextmanager
def reading(name: str, working_bytes: int = 1) -> Iterator[None]:
    """Also swaps Pillow's size limit for ours. `working_bytes` is what a decoder may take."""
    with _pillow_limit:
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            yield
        except (RipError, UnidentifiedImageError, MemoryError):
            raise
        except Exception as error:
            # Some decoders call the data broken when it is memory that they lack.
            if is_out_of_memory(error) or not can_take(working_bytes):
                raise MemoryError from None
            if isinstance(error, ImportError):
                raise
            if re.match(_UNKNOWN_KIND, str(error)):
                raise InputError(
                    f"{name} is an unusual picture ({error}); save it as PNG"
                ) from None
            raise InputError(f"{name} is damaged or cut off ({error}); get a whole copy") from None
        finally:
            Image.MAX_IMAGE_PIXELS = limit


def can_take(count: int) -> bool:
    try:
        mmap.mmap(-1, count).close()
    except (OSError, MemoryError):
        return False
    return True
