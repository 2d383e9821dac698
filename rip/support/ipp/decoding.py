"""Reads an IPP message from somebody who is not trusted, in one pass and within limits."""

from collections.abc import Generator
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from rip.support.ipp.codes import OUT_OF_BAND_TAGS, STRING_TAGS, GroupTag, Tag
from rip.support.ipp.encoding import HEADER, NUMBER_LAYOUTS
from rip.support.ipp.message import Attributes, Group, IntegerRange, Message, Resolution, Value

_WITHOUT_LANGUAGE: dict[int, int] = {
    Tag.TEXT_WITH_LANGUAGE: Tag.TEXT,
    Tag.NAME_WITH_LANGUAGE: Tag.NAME,
}
_MAX_NAME_BYTES = 255


class Limits(NamedTuple):
    """The defaults leave room for a large printer's whole description."""

    size: int = 4 << 20  # bytes, without the document
    values: int = 200_000  # groups and collections count too
    nesting: int = 8  # collections within collections


_USUAL_LIMITS = Limits()


class MalformedMessage(ValueError):
    pass


class TooLarge(MalformedMessage):
    pass


class Decoder:
    """Takes a message in pieces of any size. `header` is set once the first eight bytes are in."""

    def __init__(self, limits: Limits = _USUAL_LIMITS) -> None:
        self.header: Message | None = None
        self.rest = b""  # at the end, what followed the message: the start of its document
        self._limits, self._size, self._values = limits, 0, 0
        self._steps = self._message()
        self._wanted = next(self._steps)

    def feed(self, data: bytes) -> Message | None:
        """The message once it is whole, and None until then. Raises `MalformedMessage`."""
        data, start = self.rest + data, 0
        try:
            while (end := start + self._wanted) <= len(data):
                piece, start = data[start:end], end
                self._size += len(piece)
                self._wanted = self._steps.send(piece)
                if self._size + self._wanted > self._limits.size:
                    raise TooLarge(f"its attributes take over {self._limits.size} bytes")
        except StopIteration:
            return self.header
        finally:
            self.rest = data[start:]
        return None

    def _message(self) -> Generator[int, bytes, None]:
        """Yields the number of bytes that it needs next, and is sent them."""
        major, minor, code, request_id = HEADER.unpack((yield HEADER.size))
        self.header = message = Message(code, request_id, [], (major, minor))
        tree = None
        while True:
            (tag,) = yield 1
            if tag < OUT_OF_BAND_TAGS.start and tree:
                tree.close()
            if tag == GroupTag.END:
                return
            self._values += tag not in (Tag.MEMBER_NAME, Tag.END_COLLECTION)
            if self._values > self._limits.values:
                raise TooLarge(f"it has over {self._limits.values} values")
            if tag < OUT_OF_BAND_TAGS.start:
                message.groups.append(Group(tag, {}))
                tree = _Tree(message.groups[-1].attributes, self._limits.nesting)
            elif tree is None:
                raise MalformedMessage("an attribute comes before any group")
            else:
                name = yield _length((yield 2))
                tree.add(tag, name, (yield _length((yield 2))))


def decode(data: bytes, limits: Limits = _USUAL_LIMITS) -> Message:
    """The message at the start of `data`."""
    if (message := Decoder(limits).feed(data)) is None:
        raise MalformedMessage("it ends early")
    return message


class _Tree:
    """Builds a group's attributes from its fields, which come flat."""

    def __init__(self, attributes: Attributes, max_nesting: int) -> None:
        self._attributes, self._max_nesting = attributes, max_nesting
        self._values: list[Value] | None = None  # of the attribute or member that is being read
        self._outer: list[tuple[Attributes, list[Value]]] = []

    def add(self, tag: int, name: bytes, data: bytes) -> None:
        if tag in (Tag.MEMBER_NAME, Tag.END_COLLECTION):
            if not self._outer or self._values == []:
                raise MalformedMessage("a collection's members are out of order")
            if tag == Tag.MEMBER_NAME:
                self._start(data)
            else:
                self._attributes, self._values = self._outer.pop()
            return
        if name:
            self.close()
            self._start(name)
        if self._values is None:
            raise MalformedMessage("a value has no name")
        if tag != Tag.COLLECTION:
            value = Value(_WITHOUT_LANGUAGE.get(tag, tag), _read_value(tag, data))
            self._values.append(Value(Tag.UNKNOWN) if value == (Tag.DATE_TIME, None) else value)
            return
        if len(self._outer) == self._max_nesting:
            raise TooLarge(f"its collections are nested over {self._max_nesting} deep")
        self._outer.append((self._attributes, self._values))
        self._attributes = {}
        self._values.append(Value(tag, self._attributes))
        self._values = None

    def close(self) -> None:
        if self._outer:
            raise MalformedMessage("a collection has no end")

    def _start(self, name: bytes) -> None:
        if not (0 < len(name) <= _MAX_NAME_BYTES and name.isascii()):
            raise MalformedMessage("an attribute's name is not a keyword")
        self._values = []
        self._attributes.setdefault(name.decode(), self._values)  # of two, the first counts


def _length(field: bytes) -> int:
    if field[0] & 0x80:
        raise MalformedMessage("a length is negative")
    return int.from_bytes(field)


def _read_value(tag: int, data: bytes) -> Any:
    if tag in OUT_OF_BAND_TAGS:
        return None
    if tag in _WITHOUT_LANGUAGE:
        start = int.from_bytes(data[:2]) + 4
        if start + int.from_bytes(data[start - 2 : start]) != len(data):
            raise MalformedMessage("a text and its language do not fill their value")
        return data[start:].decode(errors="replace")
    if tag in STRING_TAGS:
        return data.decode(errors="replace")
    if not (layout := NUMBER_LAYOUTS.get(tag)):
        return data
    if len(data) != layout.size:
        raise MalformedMessage(f"a value of type {Tag(tag).keyword} has {len(data)} bytes")
    fields = layout.unpack(data)
    if tag == Tag.DATE_TIME:
        return _date_time(fields)
    if tag == Tag.RESOLUTION:
        return Resolution(*fields)
    return IntegerRange(*fields) if tag == Tag.RANGE else fields[0]


def _date_time(fields: tuple[Any, ...]) -> datetime | None:
    """None for an impossible one, as a printer whose clock was never set may send."""
    year, month, day, hour, minute, second, tenths, sign, hours, minutes = fields
    offset = timedelta(hours=hours, minutes=minutes) * (-1 if sign == b"-" else 1)
    try:
        local = datetime(year, month, day, hour, minute, min(second, 59), tenths * 100_000, UTC)
        return local - offset
    except (ValueError, OverflowError):
        return None
