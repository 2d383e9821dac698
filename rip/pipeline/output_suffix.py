"""What an output file's suffix says of the device that should write it."""

import logging
import os
from collections.abc import Mapping
from typing import Any

from rip.support.spelling import flag

# `.prn`, `.bin` and the like suit any printer's job, so they say nothing.
_DEVICES = {
    ".pbm": "file", ".pdf": "file", ".png": "file", ".tif": "file", ".tiff": "file",
    ".ps": "ps", ".pcl": "pcl", ".escp": "escp", ".pwg": "pwg", ".zpl": "zpl", ".escpos": "escpos",
}  # fmt: skip
_NEVER_WRITTEN = (".bmp", ".eps", ".gif", ".jpeg", ".jpg", ".pgm", ".ppm", ".svg", ".webp")


def _suffix(output: object) -> str:
    return os.path.splitext(output)[1].lower() if isinstance(output, str | os.PathLike) else ""


def with_implied_device(options: Mapping[str, Any], output: object) -> dict[str, Any]:
    """The options, with the device that the suffix asks for where no printer is chosen."""
    device = _DEVICES.get(_suffix(output))
    chosen = options.get("device") or options.get("profile")
    return {**options, "device": device} if device and not chosen else dict(options)


def warn_of_contradiction(output: object, device: str, own_suffix: str) -> None:
    suffix = _suffix(output)
    # The file device refuses a suffix that it cannot write.
    if device in ("file", _DEVICES.get(suffix)) or suffix == own_suffix:
        return
    if suffix in _DEVICES:
        remedy = f"choose {flag('device', _DEVICES[suffix])}"
    elif suffix in _NEVER_WRITTEN:
        remedy = f"choose {flag('device', 'file')} and .png, .tif or .pdf"
    else:
        return
    logging.getLogger("rip").warning(
        "%s holds the %s device's job, not %s; end its name in %s, or %s",
        *(output, device, suffix[1:].upper(), own_suffix, remedy),
    )
