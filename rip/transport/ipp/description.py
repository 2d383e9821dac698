"""What a printer says of itself. Any attribute may be missing, or of the wrong type."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from rip.support.errors import RipError, one_line
from rip.support.ipp import Operation, Resolution, Tag, tagged
from rip.support.ipp.message import PER_CENTIMETRE
from rip.transport.ipp.client import Client
from rip.transport.ipp.waiting import when_free

T = TypeVar("T")
PWG, PCL, POSTSCRIPT = "image/pwg-raster", "application/vnd.hp-pcl", "application/postscript"
HUNDREDTHS_OF_MM = 2540  # to an inch
_SIZE_IN_NAME = re.compile(r".*_(\d+(?:\.\d+)?)x(\d+(?:\.\d+)?)(in|mm)")


def size_in_name(name: str) -> tuple[float, float] | None:
    """In inches, from a name such as `iso_a4_210x297mm`."""
    if not (found := _SIZE_IN_NAME.fullmatch(name)):
        return None
    per_inch = 25.4 if found[3] == "mm" else 1
    return float(found[1]) / per_inch, float(found[2]) / per_inch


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
    def takes_black_1(self) -> bool:
        types = self.all("pwg-raster-document-type-supported", str)
        return PWG in self.formats and "black_1" in types

    @property
    def offer(self) -> str:
        """The formats that it takes, for a message."""
        types = " or ".join(self.all("pwg-raster-document-type-supported", str))
        names = [
            f"PWG raster in {types}" if name == PWG and types else name
            for name in self.formats
            if name != "application/octet-stream"
        ]
        return one_line(", ".join(names) or "no format that it names")


def ask_printer(client: Client) -> Description:
    wanted = {"requested-attributes": tagged(Tag.KEYWORD, "all")}
    answer = when_free(client, lambda: client.ask(Operation.GET_PRINTER_ATTRIBUTES, wanted))
    if not answer.is_ok:
        raise RipError(
            f"{client.name} does not describe itself ({answer.cause}); check the URI's path"
        )
    return Description(client.name, answer.printer)
