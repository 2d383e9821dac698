"""The IPP codec, against bytes laid out by hand from RFC 8010, and on damaged messages."""

import random
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rip.support import ipp
from rip.support.ipp import Group, GroupTag, Message, Tag, Value, tagged

HEAD = b"\x01\x01\x00\x02\x00\x00\x00\x07\x01"


def field(tag, name, value=b""):
    return bytes([tag]) + len(name).to_bytes(2) + name + len(value).to_bytes(2) + value


SAMPLE_BYTES = b"".join(
    [
        HEAD,
        field(0x47, b"attributes-charset", b"utf-8"),
        field(0x22, b"ipp-attribute-fidelity", b"\x01"),
        b"\x02",
        field(0x21, b"copies", b"\0\0\0\x14"),
        field(0x33, b"page-ranges", b"\0\0\0\1\0\0\0\3"),
        field(0x33, b"", b"\0\0\0\7\0\0\0\7"),
        field(0x32, b"printer-resolution", b"\0\0\1\x68\0\0\0\xb4\3"),
        field(0x31, b"job-hold-until-time", b"\x07\xea\x0c\x14\x15\x1e\x05\x02+\0\0"),
        field(0x34, b"media-col"),
        field(0x4A, b"", b"media-size"),
        field(0x34, b""),
        field(0x4A, b"", b"x-dimension"),
        field(0x21, b"", b"\0\0\x52\x08"),
        field(0x37, b""),
        field(0x4A, b"", b"media-type"),
        field(0x13, b""),
        field(0x37, b""),
        b"\x03",
    ]
)
SIZE = {"x-dimension": tagged(Tag.INTEGER, 21000)}
SAMPLE = Message(
    ipp.Operation.PRINT_JOB,
    7,
    [
        Group(
            GroupTag.OPERATION,
            {
                "attributes-charset": tagged(Tag.CHARSET, "utf-8"),
                "ipp-attribute-fidelity": tagged(Tag.BOOLEAN, True),
            },
        ),
        Group(
            GroupTag.JOB,
            {
                "copies": tagged(Tag.INTEGER, 20),
                "page-ranges": tagged(Tag.RANGE, ipp.IntegerRange(1, 3), ipp.IntegerRange(7, 7)),
                "printer-resolution": tagged(Tag.RESOLUTION, ipp.Resolution(360, 180)),
                "job-hold-until-time": tagged(
                    Tag.DATE_TIME, datetime(2026, 12, 20, 21, 30, 5, 200_000, UTC)
                ),
                "media-col": tagged(
                    Tag.COLLECTION,
                    {"media-size": tagged(Tag.COLLECTION, SIZE), "media-type": tagged(Tag.KEYWORD)},
                ),
            },
        ),
    ],
    (1, 1),
)


def test_a_message_has_the_bytes_that_the_standard_lays_out():
    assert ipp.encode(SAMPLE) == SAMPLE_BYTES
    assert ipp.decode(SAMPLE_BYTES) == SAMPLE
    assert ipp.plain(SAMPLE.group(GroupTag.JOB))["media-col"] == [
        {"media-size": [{"x-dimension": [21000]}], "media-type": []}
    ]


def test_languages_and_time_zones_are_taken_off():
    name = field(0x36, b"job-name", b"\0\2fr\0\5\xc3\xa9t\xc3\xa9")
    time = field(0x31, b"time", b"\x07\xea\x01\x01\x17\0\0\0-\2\x1e")
    assert ipp.decode(HEAD + name + time + b"\3").groups[0].attributes == {
        "job-name": [Value(Tag.NAME, "été")],
        "time": [Value(Tag.DATE_TIME, datetime(2026, 1, 2, 1, 30, tzinfo=UTC))],
    }


def test_a_long_name_is_cut_between_characters():
    message = Message(0, 1, [Group(1, {"job-name": tagged(Tag.NAME, "é" * 200)})])
    assert ipp.decode(ipp.encode(message)).groups[0].attributes["job-name"][0].data == "é" * 127


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (field(0x21, b"", bytes(4)), "no name"),
        (field(0x21, b"copies", bytes(3)), "has 3 bytes"),
        (field(0x34, b"media-col"), "no end"),
        (field(0x34, b"media-col") + field(0x21, b"", bytes(4)), "no name"),
        (field(0x34, b"a") + field(0x4A, b"", b"b") + field(0x37, b""), "out of order"),
        (field(0x37, b""), "out of order"),
        (field(0x35, b"a", b"\0\2en\0\5hi"), "language"),
        (b"\x41\xff\xff", "negative"),
        (b"\x41\0\1a\0\x09cut", "ends early"),
    ],
)
def test_a_malformed_message_is_refused(body, cause):
    with pytest.raises(ipp.MalformedMessage, match=cause):
        ipp.decode(HEAD + body + b"\3")


def test_each_limit_is_exact():
    exact = ipp.Limits(size=len(SAMPLE_BYTES), values=13, nesting=2)
    assert ipp.decode(SAMPLE_BYTES + b"a document", exact) == SAMPLE
    for name, limit in exact._asdict().items():
        with pytest.raises(ipp.TooLarge):
            ipp.decode(SAMPLE_BYTES, exact._replace(**{name: limit - 1}))


NUMBERS = st.integers(-(2**31), 2**31 - 1)
RESOLUTIONS = st.builds(ipp.Resolution, NUMBERS, NUMBERS, st.sampled_from([3, 4]))
NAMES = st.text("abcdefgh-", min_size=1, max_size=8)
SIMPLE_VALUES = st.one_of(
    st.builds(Value, st.sampled_from([Tag.INTEGER, Tag.ENUM]), NUMBERS),
    st.builds(Value, st.just(Tag.BOOLEAN), st.booleans()),
    st.builds(Value, st.sampled_from([Tag.TEXT, Tag.NAME, Tag.URI]), st.text(max_size=20)),
    st.builds(Value, st.sampled_from([Tag.OCTETS, 0x7F]), st.binary(max_size=20)),
    st.builds(Value, st.just(Tag.RANGE), st.builds(ipp.IntegerRange, NUMBERS, NUMBERS)),
    st.builds(Value, st.just(Tag.RESOLUTION), RESOLUTIONS),
    st.builds(Value, st.sampled_from([Tag.UNKNOWN, Tag.NO_VALUE]), st.none()),
)


def attributes_of(values):
    return st.dictionaries(NAMES, st.lists(values, min_size=1, max_size=3), max_size=3)


def with_collections(values):
    return values | st.builds(Value, st.just(Tag.COLLECTION), attributes_of(values))


ATTRIBUTES = attributes_of(with_collections(with_collections(SIMPLE_VALUES)))
GROUPS = st.lists(st.builds(Group, st.sampled_from([1, 2, 4, 5, 9]), ATTRIBUTES), max_size=3)
MESSAGES = st.builds(Message, st.integers(0, 65535), NUMBERS, GROUPS, st.just((2, 0)))


@settings(max_examples=60)
@given(MESSAGES, st.integers(1, 40), st.binary())
def test_any_message_comes_back_from_pieces_of_any_size(message, step, document):
    data, decoder = ipp.encode(message) + document, ipp.Decoder()
    for end in range(step, len(data) + step, step):
        if decoded := decoder.feed(data[end - step : end]):
            break
    assert decoded == message
    assert decoder.rest + data[end:] == document


def test_a_damaged_message_is_refused_or_read_to_something_that_encodes():
    chance, outcomes = random.Random(8010), {"read": 0, "refused": 0}
    for _ in range(12_000):
        data = bytearray(SAMPLE_BYTES)
        for _ in range(chance.randint(1, 3)):
            start, source = chance.randrange(len(data)), chance.randrange(len(data))
            data[start : start + chance.choice([0, 1, 1, 1, 5])] = chance.choice(
                [b"", chance.randbytes(1), bytes([chance.choice(list(Tag))]), data[source:][:9]]
            )
        try:
            message = ipp.decode(bytes(data))
        except ipp.MalformedMessage:
            outcomes["refused"] += 1
        else:
            outcomes["read"] += 1
            assert ipp.decode(ipp.encode(message)) == message
    assert min(outcomes.values()) > 1000
