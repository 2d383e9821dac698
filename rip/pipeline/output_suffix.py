"""What an output file's suffix says of the device that should write it."""

import os
from collections.abc import Mapping
from typing import Any

from rip.jobs.registry import FILE_DEVICE, all_drivers, find_driver, is_built_in
from rip.support.log import log
from rip.support.spelling import flag

_ANY_PRINTER = ("", ".prn", ".bin", ".raw", ".out", ".txt", ".dat")
_NEVER_WRITTEN = (".bmp", ".eps", ".gif", ".jpeg", ".jpg", ".pgm", ".ppm", ".svg", ".webp")


def _suffix(output: object) -> str:
    return os.path.splitext(output)[1].lower() if isinstance(output, str | os.PathLike) else ""


def _device_for(suffix: str) -> str | None:
    if suffix in _ANY_PRINTER:
        return None
    for name in (FILE_DEVICE, suffix[1:]):  # a guess saves loading every driver
        if is_built_in(name) and suffix in find_driver(name).suffixes:
            return name
    return next((driver.name for driver in all_drivers() if suffix in driver.suffixes), None)


def with_implied_device(options: Mapping[str, Any], output: object) -> dict[str, Any]:
    """The options, with the device that the suffix asks for where no printer is chosen."""
    chosen = options.get("device") or options.get("profile")
    device = None if chosen else _device_for(_suffix(output))
    return {**options, "device": device} if device else dict(options)


def warn_of_contradiction(output: object, device: str) -> None:
    suffix, own = _suffix(output), find_driver(device).suffixes
    # The file device refuses a suffix that it cannot write.
    if device == FILE_DEVICE or suffix in own:
        return
    if suffix in _NEVER_WRITTEN:
        remedy = f"choose {flag('device', 'file')} and .png, .tif or .pdf"
    elif other := _device_for(suffix):
        remedy = f"choose {flag('device', other)}"
    else:
        return
    log.warning(
        "%s holds the %s device's job, not %s; end its name in %s, or %s",
        *(output, device, suffix[1:].upper(), own[0], remedy),
    )
