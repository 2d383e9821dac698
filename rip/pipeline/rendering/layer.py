"""One layer of ink amounts on a sheet."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from rip.model.pages import Box

if TYPE_CHECKING:
    from rip.model.pages import Bytes


class Layer(Protocol):
    visible: Box  # it touches no other dot
    concurrent: bool  # several threads may call `fill` at once, in any order

    def fill(self, top: int, out: Bytes) -> None:
        """Write into `out`, which is (plates, rows, sheet width) from row `top`."""


def in_band(box: Box, top: int, out: Bytes) -> Box:
    return box.within(Box(0, top, out.shape[2], top + out.shape[1]))
