"""Finds how far a clip by text may reach, which PDFium does not tell."""

from rip.sources.pdf.content.operators import Operators, last_number

_FIRST_CLIPPING_MODE = 4
_PAINTS = (
    *(b"f", b"F", b"f*", b"S", b"s", b"B", b"B*", b"b", b"b*", b"sh", b"Do", b"ID"),
    *(b"Tj", b"TJ", b"'", b'"'),
)


def text_clip_reach(operators: Operators) -> int:
    """The most objects between the choice of a clipping mode and the `Q` that undoes it."""
    depth = count = most = 0
    clip_depth: int | None = None
    for name, start, own, _ in operators.only((b"q", b"Q", b"Tr", *_PAINTS)):
        if name == b"q":
            depth += 1
        elif name == b"Q":
            depth = max(0, depth - 1)
            if clip_depth is not None and depth < clip_depth:
                clip_depth = None
        elif name != b"Tr":
            count += clip_depth is not None
            most = max(most, count)
        elif clip_depth is None and last_number(operators.data[start:own]) >= _FIRST_CLIPPING_MODE:
            clip_depth, count = depth, 0
    return most
