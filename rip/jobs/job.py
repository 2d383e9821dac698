"""A job: the user's options, laid over the profile's and checked against the printer."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rip.jobs.driver import PIPELINE_OPTIONS, Driver
from rip.jobs.ink_sets import with_ink_choices
from rip.jobs.profile import Profile
from rip.jobs.registry import find_driver, settings_for
from rip.jobs.screening import settle_screening
from rip.model.inks import INK_COLORS, INKS, OTHERS, WHITE, Color, SpotInk, is_dark
from rip.model.media import IMAGE, NAMED, Media, with_size
from rip.model.raster_format import RasterFormat
from rip.model.resolution import Resolution
from rip.model.stock import Stock
from rip.options import GROUPS
from rip.options.color import ColorOptions
from rip.options.halftone import HalftoneOptions, implied_method
from rip.options.inks import InkList, InkOptions
from rip.options.line_art import LineArtOptions
from rip.options.order import OrderOptions
from rip.options.page import PageOptions, implied_duplex
from rip.options.printer import PrinterOptions
from rip.options.source import SourceOptions
from rip.options.tone import ToneOptions
from rip.support.checked_fields import parse_options, settings_of
from rip.support.errors import UsageError, choose_from
from rip.support.spelling import flag
from rip.support.user_folders import config_folder

DEFAULT_DPI = Resolution(600, 600)
_PROCESS_INKS = {"gray": "k", "black-red": ""}
# The red is about the paper's own, so that the usual reds of artwork print nearly solid.
_BLACK_AND_RED = (SpotInk("black", "Black", (0, 0, 0)), SpotInk("red", "Red", (200, 30, 35)))


@dataclass(frozen=True)
class Job:
    """What is settled before the first page. A back end may use `dpi`, `inks` and `title`."""

    profile: Profile
    device: str
    dpi: Resolution
    inks: str  # "k" or "cmyk", in the order of a band's planes; in a file, none beside `--inks`
    title: str  # the user's text: escape it for wherever it is written
    workers: int
    given: frozenset[str]  # the options that the user set
    options: Mapping[str, Any]  # the driver's own, each with its value or its default
    printer: PrinterOptions
    page: PageOptions
    order: OrderOptions
    source: SourceOptions
    halftone: HalftoneOptions
    tone: ToneOptions
    color: ColorOptions
    line_art: LineArtOptions
    ink_options: InkOptions
    spots: tuple[SpotInk, ...] = ()  # only rip's own back ends ever see any; an underbase is first
    raster: RasterFormat = RasterFormat.DOTS  # what its bands hold
    device_id: Mapping[str, str] = field(default_factory=dict)  # if the printer was asked
    is_assumed: bool = False  # neither the user nor the printer chose the profile
    films: bool = False  # each plane becomes a film, and is not printed in its ink
    marks_border: float = 0.0  # the inches of each margin that a film's marks take
    ink_sequence: tuple[str, ...] = ()  # the printing order, if it is not that of `plates`

    @property
    def driver(self) -> Driver:
        """The printer's, even where the file device stands in for it."""
        return find_driver(self.profile.device)

    @property
    def needs_input(self) -> bool:
        alone = (option.name for option in self.driver.options if option.stands_alone)
        return not any(name in self.given and self.options[name] for name in alone)

    @property
    def plates(self) -> tuple[str, ...]:
        """The keys of a band's planes."""
        return (*self.inks, *(spot.key for spot in self.spots))

    @property
    def plate_colors(self) -> dict[str, Color]:
        return {ink: INK_COLORS[ink] for ink in self.inks} | {s.key: s.color for s in self.spots}

    @property
    def underbase(self) -> str | None:
        """Its plate's key."""
        return self.spots[0].key if self.ink_options.underbase else None

    @property
    def printing_order(self) -> list[str]:
        return list(self.ink_sequence or sorted(self.plates, key=lambda key: key != self.underbase))

    @property
    def substrate(self) -> Color:
        return self.ink_options.substrate or WHITE

    @property
    def opaque_spots(self) -> bool:
        """Whether spot inks hide what is beneath them. Process inks never do."""
        options = self.ink_options
        if options.ink_model:
            return options.ink_model == "opaque"
        for_screens = isinstance(options.inks, InkList) and not options.inks.riso
        return for_screens or bool(options.underbase) or is_dark(self.substrate)

    @property
    def awaits_spots(self) -> bool:
        """Whether its plates are settled only once its documents are open."""
        return self.separates_spots or bool(self.ink_options.inks or self.ink_options.underbase)

    @property
    def separates_spots(self) -> bool:
        """Whether a document's spot inks get plates of their own."""
        return self.printer.color == "separations" and self.inks == INKS

    def with_spots(self, spots: Sequence[SpotInk]) -> "Job":
        """With these spot inks, each with its screen. Settings may now name no other ink."""
        keys = [spot.key for spot in spots]
        known = [*(INKS if self.inks else ()), *keys]
        for name, group in (
            ("halftone", self.halftone),
            ("angle", self.halftone),
            ("dot_gain", self.tone),
        ):
            named = getattr(group, name) if name in self.given else {}
            usual = getattr(type(group)(), name)  # which fills in the process inks left out
            strange = [
                key
                for key, value in named.items()
                if key not in known and OTHERS not in named and value != usual.get(key)
            ]
            for key in strange:
                remedy = choose_from(key, known)
                raise UsageError(
                    f"{flag(name)} names {key}, which is no ink of this job; {remedy}", option=name
                )
        if not spots:
            return self
        return replace(self, spots=tuple(spots), halftone=self.halftone.with_spots(keys, self.inks))

    def with_process_inks(self) -> "Job":
        """For charts of the printer's own inks, whatever the saved defaults say."""
        raster = self.raster if self.printer.screening == "printer" else RasterFormat.DOTS
        return replace(self, inks=self.inks or "k", ink_options=InkOptions(), raster=raster)

    @property
    def calibration_file(self) -> Path:
        """The one that `--tone` names, or else where the profile's own is saved."""
        if self.tone.tone in ("auto", "linear"):
            return config_folder() / "calibrations" / f"{self.profile.name}.toml"
        return Path(self.tone.tone)


def settle_job(
    device: str, profile: Profile, asked: Mapping[str, Any], default_title: str, films: bool = False
) -> Job:
    """Lay the options that are asked for over the profile's, and check them against it.

    `films` are printed in black, so they may have any inks, whatever the printer has.
    """
    given = parse_options(settings_for(profile.device, asked), asked)
    quality = (profile.defaults | given).get("quality", "normal")
    usual = profile.defaults | profile.quality.get(quality, {})
    usual_dpi = usual.get("dpi") or next(iter(profile.resolutions), DEFAULT_DPI)
    dpi = given.get("dpi", usual_dpi)
    if min(dpi) < min(usual_dpi):
        usual.pop("lpi", None)  # it was chosen for more dots
    if films:
        usual["color"] = "separations"
    elif find_driver(profile.device).kind == "label":
        usual.setdefault("crop", "label")
    chosen = usual | implied_method(given) | given
    if chosen.get("signature"):
        chosen.setdefault("booklet", True)
    chosen |= implied_duplex(chosen, given, profile.duplex)
    if stock := _named_roll(profile, chosen):
        has_length = bool(stock.is_continuous and chosen["media"].height)
        profile = profile.on_roll(stock, is_endless=not has_length)
        chosen["media"] = chosen["media"] if has_length else profile.loaded_media
    if chosen.get("media"):
        chosen["media"] = _supported_media(chosen["media"], profile, device)
    chosen = with_ink_choices(chosen, given, on_plates=films or device == "file")
    groups = {
        key: group(**{name: chosen[name] for name in settings_of(group) if name in chosen})
        for key, group in GROUPS.items()
    }
    own = {o.name: chosen.get(o.name, o.default) for o in find_driver(profile.device).options}
    shared = {o.name: (chosen | own).get(o.name, o.default) for o in PIPELINE_OPTIONS}
    printer: PrinterOptions = replace(groups.pop("printer"), **shared)
    raster, color = settle_screening(find_driver(profile.device), profile, chosen, given, films)
    if device == "file":
        raster = RasterFormat.DOTS
    elif raster is not RasterFormat.DOTS:
        groups["color"] = ColorOptions()  # the printer separates
    _require(profile, "dpi", dpi, profile.resolutions or [dpi])
    if color == "separations" and device != "file" and not films:
        raise UsageError(
            f"the {device} device has no plates for spot inks; "
            f"add {flag('device', 'file')}, give {flag('color', 'cmyk')}, or use `rip films`",
            option="device",
        )
    if not films and not (color == "separations" and "cmyk" in profile.colors):
        _require(profile, "color", color, profile.colors)
    _require(profile, "duplex", printer.duplex, ["off", "long", "short"][: 1 + 2 * profile.duplex])
    if printer.tray is not None:
        _require(profile, "tray", printer.tray, list(profile.trays))
    if printer.media_type is not None and device != "file":
        _require(profile, "media_type", printer.media_type, profile.media_types)
    job = Job(
        profile=profile,
        device=device,
        dpi=dpi,
        inks="" if "inks" in chosen else _PROCESS_INKS.get(color, INKS),
        title=default_title if printer.title is None else printer.title,
        workers=printer.workers or _usable_cores(),
        given=frozenset(given),
        options=own,
        printer=printer,
        raster=raster,
        films=films,
        ink_options=groups.pop("inks"),
        **groups,
    )
    return job if job.awaits_spots else job.with_spots(_BLACK_AND_RED * (color == "black-red"))


def _require(profile: Profile, name: str, value: object, supported: Any) -> None:
    if value not in supported:
        choices = [str(item) for item in supported]
        remedy = choose_from("", choices) if choices else f"leave out {flag(name)}"
        raise UsageError(
            f"profile {profile.name} has no {flag(name, value)}; {remedy}", option=name
        )


def _named_roll(profile: Profile, chosen: Mapping[str, Any]) -> Stock | None:
    """The one that is chosen by a product code, or as continuous by its width."""
    if not (media := chosen.get("media")):
        return None
    if named := next((stock for stock in profile.rolls if media.name in stock.names), None):
        return named
    if media.height and chosen.get("tracking") != "continuous":
        return None
    return profile.stock_for(media._replace(height=0))


def _supported_media(media: Media, profile: Profile, device: str) -> Media:
    if media == IMAGE:
        if device == "file" or not profile.media:
            return media
    elif media in profile.media:
        return media
    elif media.name not in NAMED and (same := with_size(profile.media, *media[1:])):
        # Forms that differ from a named size by a hair must keep their own length.
        exact = abs(same.height - media.height) < 1e-6
        return media if not exact and profile.takes_custom(*media[1:]) else same
    elif media.height and profile.takes_custom(media.width, media.height):
        return media
    remedy = choose_from(media.name, profile.media_choices)
    raise UsageError(
        f"profile {profile.name} has no {flag('media', media.name)}; {remedy}", option="media"
    )


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)  # beyond that the encoder is the limit, and only memory grows
