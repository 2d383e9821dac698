"""A printer's IEEE 1284 ID, and the patterns that profiles hold against it."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase

_SHORT_KEYS = {"MANUFACTURER": "MFG", "MODEL": "MDL", "COMMAND SET": "CMD"}


def parse_device_id(text: str) -> dict[str, str]:
    """With short keys."""
    pairs = (pair.partition(":") for pair in text.split(";"))
    return {_SHORT_KEYS.get(k.strip().upper(), k.strip()): v.strip() for k, _, v in pairs if v}


def _languages(device_id: Mapping[str, str]) -> list[str]:
    return [word.strip().lower() for word in device_id.get("CMD", "").split(",") if word.strip()]


def matches(device_id: Mapping[str, str], pattern: str) -> bool:
    """Each part of the pattern, between ` & `, fits `MFG MDL`, or with `CMD:` a language."""
    model = f"{device_id.get('MFG', '')} {device_id.get('MDL', '')}".lower()
    facts = [model, *(f"cmd:{language}" for language in _languages(device_id))]
    parts = pattern.lower().split(" & ")
    return all(any(fnmatchcase(fact, part) for fact in facts) for part in parts)


def may_speak(device_id: Mapping[str, str], patterns: Iterable[str]) -> bool:
    """False only where the ID lists its languages, and none of them is among these."""
    listed = _languages(device_id)
    return not listed or any(fnmatchcase(word, p.lower()) for p in patterns for word in listed)
