"""The rolls that a label printer takes, where it takes only its maker's."""

import re
from typing import NamedTuple

from rip.model.media import SAME_SIZE_INCHES, Margins, Media, parse_media
from rip.model.pages import Box
from rip.model.resolution import Resolution
from rip.model.status import Roll
from rip.support import parsers
from rip.support.checked_fields import REQUIRED, read_record, setting
from rip.support.records import record

_USUAL_LENGTH_INCHES = 4


def parse_media_or_roll(value: object) -> Media:
    """Also a continuous roll's width, which has no height, or a product code, which has no size."""
    name = str(value).strip().lower()
    if re.fullmatch(r"[\d.]+(in|mm|cm)", name):
        return Media(name, parsers.length(name), 0)
    if re.fullmatch(r"(dk-?|s)\d{4,7}|\d{5,7}", name):
        return Media(name.replace("-", ""), 0, 0)
    return parse_media(value)


@record
class _Keys:
    area: tuple[int, ...] = setting(REQUIRED, parsers.list_of(parsers.integer(0, 65535)))
    head_offset: int = setting(0, parsers.integer(0, 65535))
    names: tuple[str, ...] = setting((), parsers.list_of(parsers.text))


class Stock(NamedTuple):
    """A row of a profile's `[rolls]` table, which docs/labels.md describes."""

    media: Media  # a continuous roll's height is 0
    area: tuple[int, ...]  # printable, in dots: left, top, width, and a die-cut label's height
    head_offset: int
    names: tuple[str, ...]

    @property
    def is_continuous(self) -> bool:
        return not self.media.height

    @property
    def sheet(self) -> Media:
        """For where a size is needed, as in a print dialog."""
        return self.media._replace(height=self.media.height or _USUAL_LENGTH_INCHES)

    @property
    def roll(self) -> Roll:
        width, length = (round(inches * 25.4, 1) for inches in self.media[1:])
        return Roll(width, length or None)

    def is_for(self, roll: Roll) -> bool:
        size = (roll.width_mm / 25.4, (roll.length_mm or 0) / 25.4)
        return max(abs(a - b) for a, b in zip(size, self.media[1:], strict=True)) < 0.01

    def takes(self, width: float, height: float) -> bool:
        if self.is_continuous:
            return abs(width - self.media.width) <= SAME_SIZE_INCHES
        return self.media.has_size(width, height)

    def area_on(self, rows: int) -> Box:
        """On a sheet of that many rows. A continuous roll has the same margin at both ends."""
        left, top, width, *height = self.area
        return Box(left, top, left + width, top + height[0] if height else rows - top)

    def margins(self, media: Media, dpi: Resolution) -> Margins:
        width, height = round(media.width * dpi.x), round(media.height * dpi.y)
        left, top, right, bottom = self.area_on(height)
        dots = (left, top, width - right, height - bottom)
        return Margins(*(max(0, n) / per_inch for n, per_inch in zip(dots, dpi * 2, strict=True)))


def parse_rolls(value: object) -> tuple[Stock, ...]:
    rolls = []
    tables = parsers.table_of(lambda keys: read_record(_Keys, parsers.table(keys)))(value)
    for size, keys in tables.items():
        media = parse_media_or_roll(size)
        if not media.width or len(keys.area) != 3 + bool(media.height):
            raise ValueError(
                f"{size} is no size with an area; give left, top, width and a label's height"
            )
        names = tuple(name.lower().replace("-", "") for name in keys.names)
        rolls.append(Stock(media, keys.area, keys.head_offset, names))
    return tuple(rolls)
