"""Keeps rendered sides for the copies that the printer cannot make."""

import collections
import pickle
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")
MAX_KEPT_BYTES = 48 << 20  # compressed; a side that does not fit is rendered again


class KeptSides(Generic[T]):
    """Each side's items, from when it is rendered until its last copy has been sent."""

    def __init__(self, repeats: Iterable[int]) -> None:
        """`repeats` has a side's number once for each later side that is a copy of it."""
        self._wanted = collections.Counter(repeats)
        self._kept: dict[int, list[bytes]] = {}
        self._room = MAX_KEPT_BYTES

    def __contains__(self, number: int | None) -> bool:
        return number in self._kept

    def is_wanted(self, number: int) -> bool:
        return self._wanted[number] > 0

    def keeping(self, number: int, items: Iterable[T]) -> Iterator[T]:
        from isal import isal_zlib

        packed, size = list[bytes](), 0
        for item in items:
            if size <= self._room:
                packed.append(isal_zlib.compress(pickle.dumps(item, pickle.HIGHEST_PROTOCOL), 1))
                size += len(packed[-1])
            yield item
        if size <= self._room:
            self._kept[number], self._room = packed, self._room - size

    def again(self, number: int) -> Iterator[T]:
        from isal import isal_zlib

        packed = self._kept[number]
        self._wanted[number] -= 1
        if not self._wanted[number]:
            self._room += sum(map(len, self._kept.pop(number)))
        return (pickle.loads(isal_zlib.decompress(item)) for item in packed)
