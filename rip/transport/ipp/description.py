"""What a printer says of itself. Any attribute may be missing, or of the wrong type."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from rip.model.device_id import parse_device_id
from rip.model.ticket import ANY_FORMAT
from rip.support.errors import one_line
from rip.support.ipp import Resolution
from rip.support.ipp.message import PER_CENTIMETRE

T = TypeVar("T")
HUNDREDTHS_OF_MM = 2540  # to an inch


class Description(NamedTuple):
    name: str  # for messages
    attributes: Mapping[str, list[Any]]

    def all(self, attribute: str, kind: type[T]) -> list[T]:
        return [value for value in self.attributes.get(attribute, ()) if isinstance(value, kind)]

    def first(self, attribute: str, fallback: T) -> T:
        return next(iter(self.all(attribute, type(fallback))), fallback)

    def within(self, collection: str) -> "Description":
        members: dict[str, list[Any]] = self.first(collection, {})
        return Description(self.name, members)

    def resolutions(self, attribute: str) -> list[tuple[int, int]]:
        """In dots to the inch."""
        return [
            (round(x * 2.54), round(y * 2.54)) if unit == PER_CENTIMETRE else (x, y)
            for x, y, unit in self.all(attribute, Resolution)
        ]

    @property
    def formats(self) -> dict[str, str]:
        """As the printer spells each, by its lower case."""
        return {name.lower(): name for name in self.all("document-format-supported", str)}

    @property
    def offer(self) -> str:
        """The formats that it takes, for a message."""
        names = [name for name in self.formats.values() if name != ANY_FORMAT]
        return one_line(", ".join(names) or "formats that it does not name")

    @property
    def device_id(self) -> dict[str, str]:
        """Its IEEE 1284 ID, or else what its make and model say."""
        make, _, model = self.first("printer-make-and-model", "").strip().partition(" ")
        named = {"MFG": make, "MDL": model} if model else {}
        return parse_device_id(self.first("printer-device-id", "")) or named

    @property
    def has_color(self) -> bool:
        modes = self.all("print-color-mode-supported", str)
        return self.first("color-supported", bool(modes)) and (not modes or "color" in modes)
