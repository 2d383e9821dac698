"""What the bands that a back end is given hold."""

import enum


class RasterFormat(enum.Enum):
    DOTS = "1-bit dots"  # a plane for each ink, eight dots to a byte; 1 is ink
    INK_AMOUNTS = "ink amounts"  # a plane for each ink, a byte to a dot; 255 is solid
    GRAY = "8-bit gray"  # one plane in sRGB's encoding, a byte to a dot; 255 is white
    SRGB = "sRGB"  # one plane with three bytes to a dot: red, green and blue
