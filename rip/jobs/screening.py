"""Who screens a job for a printer that takes pixels, and so what its bands hold."""

from collections.abc import Mapping
from typing import Any

from rip.jobs.driver import Driver
from rip.jobs.profile import Profile
from rip.jobs.registry import find_driver
from rip.model.raster_format import RasterFormat
from rip.options.color import ColorOptions
from rip.options.halftone import HalftoneOptions
from rip.options.inks import InkOptions
from rip.support.checked_fields import settings_of
from rip.support.errors import UsageError
from rip.support.spelling import flag
from rip.support.user_folders import config_folder

DOTS, GRAY, SRGB = RasterFormat.DOTS, RasterFormat.GRAY, RasterFormat.SRGB


def takes_pixels(driver: Driver) -> bool:
    return GRAY in driver.raster_formats or SRGB in driver.raster_formats


def raster_formats(driver: Driver, profile: Profile) -> list[RasterFormat]:
    """Those of the language that this printer takes."""
    named = profile.raster_formats
    return [kind for kind in driver.raster_formats if not named or kind.name.lower() in named]


def options_for_dots(given: Mapping[str, Any]) -> list[str]:
    """Those that mean something only where rip separates and screens."""
    names = [
        name for group in (HalftoneOptions, ColorOptions, InkOptions) for name in settings_of(group)
    ]
    found = [name for name in names if given.get(name) not in (None, "none")]
    return found + ["tone"] * (given.get("tone", "auto") not in ("auto", "linear"))


def settle_screening(
    driver: Driver,
    profile: Profile,
    chosen: Mapping[str, Any],
    given: Mapping[str, Any],
    films: bool,
) -> tuple[RasterFormat, str]:
    """What the bands hold, and the value of the `color` option."""
    color, screening = chosen.get("color") or profile.colors[0], chosen.get("screening", "auto")
    if not takes_pixels(driver) or (color not in profile.colors and not films):
        return DOTS, color  # such a colour is refused, or goes to files
    formats, reasons = raster_formats(driver, profile), options_for_dots(given)
    if screening == "printer" and (films or (reasons and "screening" in given)):
        what = "films need" if films else f"{flag(reasons[0])} needs"
        raise UsageError(
            f"{what} rip's own dots; leave out {flag('screening', 'printer')}", option="screening"
        )
    if films or reasons or screening == "rip":
        wants_inks = films or "color" in given or given.keys() & settings_of(ColorOptions).keys()
        return DOTS, color if wants_inks else "gray"
    usable = [kind for kind in ((GRAY, SRGB) if color == "gray" else (SRGB,)) if kind in formats]
    if screening == "auto" and color == "gray":
        is_measured = (config_folder() / "calibrations" / f"{profile.name}.toml").exists()
        if is_measured or not (profile.inkjet and usable):
            return DOTS, color
    if not usable and (screening == "printer" or DOTS not in formats):
        raise UsageError(
            f"profile {profile.name} has no continuous tone in {color}; "
            f"give {flag('screening', 'rip')}",
            option="screening",
        )
    return usable[0] if usable else DOTS, color


def pixels_for_dots(
    device: str, profile: Profile, raster: RasterFormat, inks: str
) -> RasterFormat | None:
    """The pixels that stand for our dots, where the printer does not take those as they are."""
    formats = raster_formats(driver := find_driver(device), profile)
    if raster is not DOTS or not takes_pixels(driver) or (inks == "k" and DOTS in formats):
        return None
    for kind in (GRAY, SRGB) if inks == "k" else (SRGB,):
        if kind in formats:
            return kind
    raise UsageError(
        f"profile {profile.name} has no raster format for that; give {flag('color', 'gray')}",
        option="color",
    )
