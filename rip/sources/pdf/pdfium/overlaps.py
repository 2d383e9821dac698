"""Which of many boxes touch which others."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rip.support.compiled import kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rip.sources.pdf.pdfium.geometry import Extent

    Boxes = NDArray[np.float32]


def boxes_of(extents: Sequence[Extent], spare: float = 0) -> Boxes:
    grown = np.array(extents, np.float32).reshape(-1, 4) + np.array([-1, -1, 1, 1]) * spare
    return np.asarray(grown, np.float32)


@kernel
def _find_touching(boxes: Boxes, others: Boxes, out: NDArray[np.bool_]) -> None:
    for n in range(len(boxes)):
        left, top, right, bottom = boxes[n, 0], boxes[n, 1], boxes[n, 2], boxes[n, 3]
        for m in range(len(others)):
            level = others[m, 1] < bottom and top < others[m, 3]
            if level and others[m, 0] < right and left < others[m, 2]:
                out[n] = True
                break


def touching(boxes: Boxes, others: Boxes) -> NDArray[np.bool_]:
    """For each of `boxes`."""
    out = np.zeros(len(boxes), bool)
    _find_touching(boxes, others, out)
    return out
