"""PCL XL's binary stream: typed attributes, then the operator that takes them."""

import enum
import struct


class Operator(enum.IntEnum):
    BEGIN_SESSION = 0x41
    END_SESSION = 0x42
    BEGIN_PAGE = 0x43
    END_PAGE = 0x44
    OPEN_DATA_SOURCE = 0x48
    CLOSE_DATA_SOURCE = 0x49
    POP_STATE = 0x60
    PUSH_STATE = 0x61
    SET_COLOR_SPACE = 0x6A
    SET_CURSOR = 0x6B
    SET_DEFAULT_TRANSFORM = 0x74
    SET_PAGE_ORIGIN = 0x75
    SET_PAGE_SCALE = 0x77
    SET_ROP = 0x7B
    NEW_PATH = 0x85
    PAINT_PATH = 0x86
    BEGIN_IMAGE = 0xB0
    READ_IMAGE = 0xB1
    END_IMAGE = 0xB2


class Attribute(enum.IntEnum):
    PALETTE_DEPTH = 0x02
    COLOR_SPACE = 0x03
    PALETTE = 0x06
    MEDIA_SIZE = 0x25
    MEDIA_SOURCE = 0x26
    ORIENTATION = 0x28
    PAGE_ORIGIN = 0x2A
    PAGE_SCALE = 0x2B
    ROP = 0x2C
    CUSTOM_SIZE = 0x2F
    CUSTOM_SIZE_UNIT = 0x30
    COPIES = 0x31
    SIMPLEX = 0x34
    DUPLEX = 0x35
    SIDE = 0x36
    POINT = 0x4C
    DEPTH = 0x62
    ROWS = 0x63
    INDEXED = 0x64
    COMPRESSION = 0x65
    SIZE_ON_PAGE = 0x67
    HEIGHT = 0x6B
    WIDTH = 0x6C
    FIRST_ROW = 0x6D
    ROW_ALIGNMENT = 0x6E
    BYTE_ORDER = 0x82
    UNIT = 0x86
    SOURCE_TYPE = 0x88
    UNITS_PER_UNIT = 0x89
    ERROR_REPORT = 0x8F


UNCOMPRESSED, RUN_LENGTH, JPEG, DELTA_ROW = range(4)
GRAY, RGB = 1, 2
ROP_AND = 0x88  # of the image and the page, where white is all ones: inks add up
MEDIA_SIZES = {
    "letter": 0, "legal": 1, "a4": 2, "executive": 3, "ledger": 4, "a3": 5, "com10": 6,
    "monarch": 7, "c5": 8, "dl": 9, "jis-b4": 10, "jis-b5": 11, "a5": 16, "a6": 17,
}  # fmt: skip
# A value's tag is its shape's first, plus its number type's place here.
NUMBER_TYPES = "BHIhif"
SINGLE, ARRAY, PAIR, BOX = 0xC0, 0xC8, 0xD0, 0xE0
NAMES_ATTRIBUTE, LONG_DATA, SHORT_DATA = 0xF8, 0xFA, 0xFB
# The rest are unsigned bytes. Printers refuse an attribute of another type.
_TYPES = {
    Attribute.CUSTOM_SIZE: "f",
    Attribute.POINT: "H",
    **dict.fromkeys((Attribute.COPIES, Attribute.ROWS, Attribute.FIRST_ROW), "H"),
    **dict.fromkeys((Attribute.WIDTH, Attribute.HEIGHT, Attribute.SIZE_ON_PAGE), "H"),
    Attribute.UNITS_PER_UNIT: "H",
}

Value = int | tuple[float, float] | bytes


def command(operator: Operator, attributes: dict[Attribute, Value] | None = None) -> bytes:
    parts = []
    for name, value in (attributes or {}).items():
        if isinstance(value, bytes):
            parts.append(bytes([ARRAY, SINGLE, len(value)]) + value)
        else:
            shape, numbers = (PAIR, value) if isinstance(value, tuple) else (SINGLE, (value,))
            kind = _TYPES.get(name, "B")
            tag = shape + NUMBER_TYPES.index(kind)
            parts.append(struct.pack(f"<B{len(numbers)}{kind}", tag, *numbers))
        parts.append(bytes([NAMES_ATTRIBUTE, name]))
    return b"".join(parts) + bytes([operator])


def embedded(data: bytes) -> bytes:
    if len(data) < 256:
        return bytes([SHORT_DATA, len(data)]) + data
    return struct.pack("<BI", LONG_DATA, len(data)) + data
