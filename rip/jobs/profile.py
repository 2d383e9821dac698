"""Printer profiles: what a model can do, and the options that it starts from."""

import dataclasses
import importlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rip.jobs.registry import find_driver, settings_for
from rip.model import device_id as ids
from rip.model.media import (
    SAME_SIZE_INCHES,
    Margins,
    Media,
    custom_media,
    parse_margins,
    parse_media,
)
from rip.model.raster_format import RasterFormat
from rip.model.resolution import Resolution, parse_resolution
from rip.model.stock import Stock, parse_rolls
from rip.options import FILE_OPTIONS
from rip.options.printer import COLORS, QUALITIES
from rip.options.tone import Dot
from rip.support import parsers
from rip.support.checked_fields import (
    REQUIRED,
    parse_values,
    read_record,
    read_versioned_toml,
    setting,
)
from rip.support.errors import RipError, UsageError, choose_from
from rip.support.records import record
from rip.support.user_folders import config_folder

FORMAT = 1
PAPER_TO_HEAD = 1.25  # 58 mm paper passes a 48 mm head
_MAX_ANCESTORS = 8


def _qualities(value: object) -> dict[str, dict[str, Any]]:
    tables = parsers.table_of(parsers.table)(value)
    for name in tables.keys() - QUALITIES:
        raise ValueError(f"{name} is not known; {choose_from(name, QUALITIES)}")
    return tables


def _size_range(value: object) -> tuple[Media, Media] | None:
    if value is False:
        return None
    sizes = parsers.list_of(parse_media)(value)
    if len(sizes) != 2:
        raise ValueError('give the smallest and the largest, as ["3x5in", "8.5x14in"], or false')
    return sizes


@record
class Profile:
    """The keys are described in docs/profiles.md."""

    name: str
    path: Path
    model: dict[str, Any]  # the table named after the device, which its back end checks
    device: str = setting(REQUIRED, parsers.text)
    description: str = setting("", parsers.text)
    source: str = setting("", parsers.text)
    matches: tuple[str, ...] = setting((), parsers.list_of(parsers.text))
    speaks: tuple[str, ...] = setting((), parsers.list_of(parsers.text))
    excludes: tuple[str, ...] = setting((), parsers.list_of(parsers.text))
    priority: int = setting(0, parsers.integer(-9, 9))
    resolutions: tuple[Resolution, ...] = setting((), parsers.list_of(parse_resolution))
    colors: tuple[str, ...] = setting(("gray",), parsers.list_of(parsers.choice(*COLORS)))
    media: tuple[Media, ...] = setting((), parsers.list_of(parse_media))
    custom_media: tuple[Media, Media] | None = setting(None, _size_range)
    rolls: tuple[Stock, ...] = setting((), parse_rolls)
    loaded_media: Media | None = setting(None, parse_media)
    margins: Margins = setting(Margins(), parse_margins)
    cut_sheet_margins: Margins = setting(Margins(), parse_margins)
    print_width: float | None = setting(None, parsers.length)
    fits_to_head: bool = setting(False, parsers.boolean)
    length_follows_content: bool = setting(False, parsers.boolean)
    sheet_grid: int | None = setting(None, parsers.integer(1, 7200))
    trays: dict[str, int] = setting({}, parsers.table_of(parsers.integer(0, 32767)))
    raster_formats: tuple[str, ...] = setting(
        (), parsers.list_of(parsers.choice(*(kind.name.lower() for kind in RasterFormat)))
    )
    inkjet: bool = setting(False, parsers.boolean)
    media_types: tuple[str, ...] = setting((), parsers.list_of(parsers.text))
    duplex: bool = setting(False, parsers.boolean)
    dot: Dot | None = setting(None, lambda value: read_record(Dot, parsers.table(value)))
    defaults: dict[str, Any] = setting({}, parsers.table)
    quality: dict[str, dict[str, Any]] = setting({}, _qualities)
    loaded_roll: Stock | None = None  # once a job or the printer has named it
    table: dict[str, Any] | None = None  # all of its keys, where it has no file

    @property
    def usual_dpi(self) -> Resolution:
        return self.defaults.get("dpi") or next(iter(self.resolutions), Resolution(600, 600))

    def allows(self, device_id: Mapping[str, str]) -> bool:
        """Whether nothing in an IEEE 1284 ID says that the printer lacks its language."""
        # A user's own profile may be for a printer whose ID leaves the language out.
        languages = self.speaks or (is_built_in(self) and find_driver(self.device).id_keywords)
        excluded = any(ids.matches(device_id, pattern) for pattern in self.excludes)
        return ids.may_speak(device_id, languages or ("*",)) and not excluded

    @property
    def media_choices(self) -> list[str]:
        least, most = self.custom_media or (None, None)
        custom = [f"any size from {least.name} to {most.name}"] if least and most else []
        if any(stock.is_continuous for stock in self.rolls):
            custom = ["any length of a continuous roll"]
        return [media.name for media in self.media] + custom

    def within_head(self, media: Media) -> Media:
        """People name a roll by its paper's width, which is a little more than the head's."""
        if not (self.fits_to_head and self.custom_media):
            return media
        if self.stock_for(media):
            return media
        head = self.custom_media[1].width
        is_wider = head < media.width <= head * PAPER_TO_HEAD
        return custom_media(head, media.height) if is_wider else media

    def takes_custom(self, width: float, height: float) -> bool:
        if not self.custom_media:
            return not self.media
        least, most = self.custom_media
        slack = 0.01
        if self.loaded_roll or any(stock.is_continuous for stock in self.rolls):
            if not self.stock_for(Media("", width, height)):
                return False
            width = most.width
        return (
            least.width - slack <= width <= most.width + slack
            and least.height - slack <= height <= most.height + slack
        )

    def stock_for(self, media: Media) -> Stock | None:
        """The roll that a sheet is printed on. Die-cut labels of its size come first."""
        rolls = [self.loaded_roll] if self.loaded_roll else self.rolls
        return min(
            (stock for stock in rolls if stock.takes(*media[1:])),
            key=lambda stock: (stock.is_continuous, abs(stock.media.width - media.width)),
            default=None,
        )

    def margins_for(self, media: Media) -> Margins:
        stock = self.stock_for(media)
        return stock.margins(media, self.usual_dpi) if stock else self.margins

    def on_roll(self, stock: Stock, is_endless: bool = True) -> "Profile":
        """With this roll alone. On a continuous one, a label may be as long as its content."""
        return dataclasses.replace(
            self,
            media=(stock.sheet,),
            loaded_media=stock.sheet,
            loaded_roll=stock,
            length_follows_content=stock.is_continuous and is_endless,
        )


def _built_in_folder() -> Path:
    return Path(importlib.import_module("rip.profiles").__path__[0])


def is_built_in(profile: Profile) -> bool:
    return profile.path.parent == _built_in_folder()


def _folders() -> list[Path]:
    """A user's own file hides a built-in one of the same name."""
    return [config_folder() / "profiles", _built_in_folder()]


def profile_files() -> dict[str, Path]:
    """Every profile by name."""
    files = (file for folder in reversed(_folders()) for file in folder.glob("*.toml"))
    return dict(sorted({file.stem: file for file in files}.items()))


def _find(name: str, folders: list[Path], beside: Path) -> Path:
    if name.lower().endswith(".toml") or os.sep in name:
        return beside / name
    for folder in folders:
        if os.path.isfile(path := folder / f"{name}.toml"):
            return path
    from rip.jobs import plug_ins

    if name in (outside := plug_ins.profile_files()):
        return outside[name]
    from rip.jobs.profile_index import remedy_for

    remedy = remedy_for(name, outside | profile_files())
    raise UsageError(f"there is no profile {name!r}; {remedy}", option="profile")


def _anchor_paths(table: dict[str, Any], folder: Path) -> None:
    """A file that a profile names is looked for beside the profile."""
    qualities = table.get("quality")
    tables = [table.get("defaults"), *(qualities.values() if isinstance(qualities, dict) else ())]
    for options in (found for found in tables if isinstance(found, dict)):
        for key in options.keys() & FILE_OPTIONS:
            if os.path.isfile(folder / str(options[key])):
                options[key] = str(folder / str(options[key]))


def _read_table(path: Path, ancestors: int = 0) -> dict[str, Any]:
    table = read_versioned_toml(path, "profile", FORMAT)
    del table["format"]
    _anchor_paths(table, path.parent)
    return _with_inherited(table, path, ancestors)


def _with_inherited(table: dict[str, Any], path: Path, ancestors: int = 0) -> dict[str, Any]:
    if "extends" not in table:
        return table
    if ancestors == _MAX_ANCESTORS:
        raise RipError(f"profile {path} extends itself; remove one `extends` from the circle")
    name = str(table.pop("extends"))
    folders = [_built_in_folder()] if name == path.stem else _folders()
    parent_path = _find(name, folders, path.parent)
    parent = _read_table(parent_path, ancestors + 1)
    for own_key in ("description", "source", "matches"):
        parent.pop(own_key, None)
    if path.parent != parent_path.parent == _built_in_folder():
        _for_unknown_printer(parent, has_own_matches="matches" in table)
    for key in ("defaults", "quality", parent.get("device")):
        if type(key) is str and type(table.get(key)) is type(parent.get(key)) is dict:
            table[key] = parent[key] | table[key]
    return parent | table


def _for_unknown_printer(inherited: dict[str, Any], has_own_matches: bool) -> None:
    """A user's profile may be for an older or odder printer than the one that it extends."""
    if has_own_matches:
        inherited.pop("speaks", None)
        inherited.pop("excludes", None)
    device = inherited.get("device", "")
    if device in inherited and (lower := find_driver(device).cautious_model):
        inherited[device] = lower(inherited[device])


def _options(profile: Profile, key: str, values: dict[str, Any]) -> dict[str, Any]:
    try:
        return parse_values(settings_for(profile.device, values), values) if values else {}
    except ValueError as error:
        raise ValueError(f"in {key}, {error}") from None


def _with_rolls_as_media(profile: Profile) -> Profile:
    """A narrow model inherits the whole family's rolls, and keeps those that it can take."""
    if not (profile.rolls and profile.custom_media):
        return profile
    widest = profile.custom_media[1].width + SAME_SIZE_INCHES
    rolls = tuple(stock for stock in profile.rolls if stock.media.width <= widest)
    labels = (stock.sheet for stock in rolls)
    return dataclasses.replace(profile, rolls=rolls, media=(*labels, *profile.media))


def _profile(keys: dict[str, Any], path: Path, **fixed: object) -> Profile:
    table, device = dict(keys), keys.get("device")
    try:
        model = parsers.table(table.pop(device, {}) if type(device) is str else {})
        profile = read_record(Profile, table, name=path.stem, path=path, model=model, **fixed)
        return dataclasses.replace(
            _with_rolls_as_media(profile),
            defaults=_options(profile, "defaults", profile.defaults),
            quality={q: _options(profile, "quality", v) for q, v in profile.quality.items()},
        )
    except ValueError as error:
        raise RipError(f"profile {path}: {error}") from None


def load_profile(name: str | os.PathLike[str]) -> Profile:
    """Read a profile by its name or its path. Its back end checks the device's table."""
    path = _find(os.fspath(name), _folders(), Path())
    return _profile(_read_table(path), path)


def profile_from(name: str, keys: Mapping[str, Any]) -> Profile:
    """A profile that has no file. A key that is None is not inherited either."""
    path = Path(f"{name}.toml")
    table = {k: v for k, v in _with_inherited(dict(keys), path).items() if v is not None}
    return _profile(table, path, table=table)


def standalone_text(profile: Profile) -> str | None:
    """A profile of the user's as one file that extends nothing. None for a built-in one."""
    import tomli_w

    if is_built_in(profile):
        return None
    table = profile.table or _read_table(profile.path.absolute())
    return tomli_w.dumps({"format": FORMAT, **table})
