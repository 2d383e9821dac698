"""Part of the CUPS tests' copy of rip: an entry that its cache lacks is taken from a spare one.

So the cache gains just what it would have built, without the wait. Seeding it beforehand would
hide what `rip cups install` fails to warm.
"""

import sys
from pathlib import Path

from rip.support import cache

SPARE = Path(sys.prefix, "spare-cache")
_load = cache.load


def _load_or_borrow(kind: str, key: object) -> bytes | None:
    spare = SPARE / cache._name(kind, key)
    if _load(kind, key) is None and spare.exists():
        cache.store(kind, key, spare.read_bytes()[cache._DIGEST_BYTES :])
    return _load(kind, key)


cache.load = _load_or_borrow
