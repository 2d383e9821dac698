"""Writes an IPP message."""

import struct
from collections.abc import Iterator
from datetime import UTC

from rip.support.ipp.codes import GroupTag, Tag
from rip.support.ipp.message import Message, Value

_MAX_FIELD_BYTES = 32767
_MAX_STRING_BYTES: dict[int, int] = {Tag.TEXT: 1023, Tag.NAME: 255}
NUMBER_LAYOUTS: dict[int, struct.Struct] = {
    Tag.INTEGER: struct.Struct(">i"),
    Tag.ENUM: struct.Struct(">i"),
    Tag.BOOLEAN: struct.Struct(">?"),
    Tag.RESOLUTION: struct.Struct(">iib"),
    Tag.RANGE: struct.Struct(">ii"),
    Tag.DATE_TIME: struct.Struct(">H6BcBB"),
}
HEADER = struct.Struct(">BBHi")


def encode(message: Message) -> bytes:
    """Names and texts are cut to the lengths that IPP allows. A document may follow the result."""
    parts = [HEADER.pack(*message.version, message.code, message.request_id)]
    for group in message.groups:
        parts.append(bytes([group.tag]))
        for name, values in group.attributes.items():
            parts.extend(_fields(name, values))
    return b"".join([*parts, bytes([GroupTag.END])])


def _fields(name: str, values: list[Value]) -> Iterator[bytes]:
    for value in values:
        if value.tag == Tag.COLLECTION:
            yield _field(Tag.COLLECTION, name, b"")
            for member, member_values in value.data.items():
                yield _field(Tag.MEMBER_NAME, "", member.encode())
                yield from _fields("", member_values)
            yield _field(Tag.END_COLLECTION, "", b"")
        else:
            yield _field(value.tag, name, _value_bytes(value))
        name = ""  # further values of a set have none


def _field(tag: int, name: str, value: bytes) -> bytes:
    key = name.encode()
    if max(len(key), len(value)) > _MAX_FIELD_BYTES:
        raise ValueError(f"an IPP value has at most {_MAX_FIELD_BYTES} bytes")
    return b"%c%b%b%b%b" % (tag, len(key).to_bytes(2), key, len(value).to_bytes(2), value)


def _value_bytes(value: Value) -> bytes:
    tag, data = value
    if data is None:
        return b""
    if tag == Tag.DATE_TIME:
        time = data.astimezone(UTC)
        data = (*time.timetuple()[:6], time.microsecond // 100_000, b"+", 0, 0)
    if layout := NUMBER_LAYOUTS.get(tag):
        return layout.pack(*data) if isinstance(data, tuple) else layout.pack(data)
    if isinstance(data, str):
        cut = data.encode(errors="replace")[: _MAX_STRING_BYTES.get(tag)]
        return cut.decode(errors="ignore").encode()  # not within a character
    return bytes(data)
