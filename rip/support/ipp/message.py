"""An IPP message: groups of attributes, each a list of tagged values."""

from typing import Any, NamedTuple

from rip.support.ipp.codes import GroupTag, Tag

PER_INCH, PER_CENTIMETRE = 3, 4


class Resolution(NamedTuple):
    x: int
    y: int
    unit: int = PER_INCH

    def __str__(self) -> str:
        return f"{self.x}x{self.y}{'dpcm' if self.unit == PER_CENTIMETRE else 'dpi'}"


class IntegerRange(NamedTuple):
    low: int
    high: int  # included

    def __str__(self) -> str:
        return f"{self.low}-{self.high}"


class Value(NamedTuple):
    """By its tag, `data` is an int, bool, str, datetime, `Resolution`, `IntegerRange`, `Attributes`
    (a collection), None (out of band), or else bytes. Text with a language decodes as plain text.
    """

    tag: int
    data: Any = None


Attributes = dict[str, list[Value]]


class Group(NamedTuple):
    tag: int
    attributes: Attributes


class Message(NamedTuple):
    code: int  # a request's operation, or a response's status
    request_id: int
    groups: list[Group]
    version: tuple[int, int] = (2, 0)

    def group(self, tag: GroupTag) -> Attributes:
        """The first group of a kind; empty if there is none."""
        return next((group.attributes for group in self.groups if group.tag == tag), {})


def tagged(tag: Tag, *items: Any) -> list[Value]:
    """An attribute's values. One that has no items is `no-value`."""
    return [Value(tag, item) for item in items] or [Value(Tag.NO_VALUE)]


def opening_attributes() -> Attributes:
    """What every message's operation group starts with."""
    return {
        "attributes-charset": tagged(Tag.CHARSET, "utf-8"),
        "attributes-natural-language": tagged(Tag.LANGUAGE, "en"),
    }


def plain(attributes: Attributes) -> dict[str, list[Any]]:
    """Each attribute's values without their tags, within collections too. Out-of-band values,
    such as `unknown`, are left out."""
    return {
        name: [
            plain(data) if tag == Tag.COLLECTION else data
            for tag, data in values
            if data is not None
        ]
        for name, values in attributes.items()
    }
