"""PWG raster's rows: a count of repeats, then runs of bytes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rip.support.compiled import kernel

from ..runlength import next_where, pack_runs, run_packer

if TYPE_CHECKING:
    from rip.model.pages import Bytes

MAX_REPEATS = 256


@kernel
def _compress_rows(rows: Bytes, length: int, out: Bytes) -> int:
    size = count_at = 0
    for y in range(len(rows)):
        if y and next_where(True, rows[y], rows[y - 1], 0, 0, length) == length:
            out[count_at] += 1
            continue
        out[size], count_at, size = 0, size, size + 1
        end = size + pack_runs(rows[y], length, out[size:], len(out))
        # These are PackBits' runs, with each control byte negated.
        while size < end:
            control = out[size]
            out[size] = 256 - control & 255
            size += control + 2 if control < 128 else 2
    return size


def compress_rows(rows: Bytes) -> bytes:
    """At most `MAX_REPEATS` of them."""
    return run_packer(_compress_rows, rows)
