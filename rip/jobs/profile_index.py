"""The few keys by which profiles are searched, and the answer to a name that is none of them."""

import contextlib
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from rip.jobs.registry import find_driver
from rip.jobs.unserved import unserved
from rip.model import device_id as ids
from rip.support import parsers
from rip.support.errors import RipError, nearest
from rip.support.text_files import read_text

_MOST_SUGGESTED = 8


class Entry(NamedTuple):
    name: str
    device: str  # empty where it is inherited from a file that has no name here
    description: str
    matches: tuple[str, ...]


def index_of(files: Mapping[str, Path]) -> list[Entry]:
    """A broken file is left out; `rip profiles` reports it."""
    entries, parents = {}, {}
    for name, path in files.items():
        with contextlib.suppress(RipError, ValueError):
            table = tomllib.loads(read_text(path, "profile"))
            patterns = parsers.list_of(parsers.text)(table["matches"]) if "matches" in table else ()
            words = (str(table.get(key, "")) for key in ("device", "description"))
            entries[name] = Entry(name, next(words), next(words), patterns)
            parents[name] = str(table.get("extends", ""))

    def device_of(name: str, depth: int = 0) -> str:
        if name not in entries or depth > 8:
            return ""
        return entries[name].device or device_of(parents[name], depth + 1)

    return [entry._replace(device=device_of(entry.name)) for entry in entries.values()]


def remedy_for(wrong: str, files: Mapping[str, Path]) -> str:
    """Names only profiles of the kind of printer that the wrong name seems to mean."""
    entries = index_of(files)
    maker, _, model = wrong.lower().replace("_", "-").partition("-")
    as_ids = [{"MFG": maker, "MDL": name} for name in (model, model.replace("-", " "))]
    if why := next(filter(None, map(unserved, as_ids)), None):
        return f"that printer {why}"
    scores = _scores(wrong, entries)
    for entry in entries:  # a profile that its ID would pick
        if any(ids.matches(id_, pattern) for id_ in as_ids for pattern in entry.matches):
            scores[entry.name] += 1
    ranked = sorted(entries, key=lambda e: (-scores[e.name], not e.name.startswith("generic-")))
    kinds = {entry.name: _kind(entry.device) for entry in ranked}
    best = [name for name in kinds if scores[name] == scores[ranked[0].name]]
    if len({kinds[name] for name in best}) > 1 or not scores[best[0]]:
        close = nearest(wrong, best)
        if not close:
            return "`rip profiles` lists them all"
        best = [close]
    kind = kinds[best[0]]
    same = [name for name in kinds if kinds[name] == kind]
    close = nearest(wrong, best) or nearest(wrong, same, cutoff=0.9)
    shown = [name for name in same if scores[name] >= scores[best[0]] or "generic-" in name]
    return (
        (f"did you mean {close}? " if close else "")
        + f"for {kind} printers choose from {', '.join(shown[:_MOST_SUGGESTED])}, "
        + "or see `rip profiles`"
    )


def _kind(device: str) -> str:
    with contextlib.suppress(RipError):
        return find_driver(device).kind
    return "other"


def _scores(wrong: str, entries: list[Entry]) -> dict[str, float]:
    """Each word of the wrong name that a profile has counts for more, the fewer others have it."""

    def words(*texts: str) -> set[str]:
        return set(re.findall(r"[a-z]{2,}", " ".join(texts).lower()))

    has = {entry.name: words(wrong) & words(*entry[:3], *entry.matches) for entry in entries}
    counts = Counter(word for found in has.values() for word in found)
    return {name: sum(1 / counts[word] for word in sorted(found)) for name, found in has.items()}
