"""A printer's IEEE 1284 ID, and the patterns that profiles hold against it."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase

_SHORT_KEYS = {"MANUFACTURER": "MFG", "MODEL": "MDL", "COMMAND SET": "CMD", "COMMANDSET": "CMD"}
_NO_LANGUAGE = ("", "pjl", "npap", "none", "???")  # job control, or a maker's placeholder


def parse_device_id(text: str) -> dict[str, str]:
    """With short keys, in capitals."""
    pairs = (pair.partition(":") for pair in text.split(";"))
    named = ((key.strip().upper(), value.strip()) for key, _, value in pairs if value)
    return {_SHORT_KEYS.get(key, key): value for key, value in named}


def printer_name(device_id: Mapping[str, str]) -> str:
    """For a message. Many models' names already start with their maker's."""
    maker, model = device_id.get("MFG", ""), device_id.get("MDL", "")
    first = model.lower().partition(" ")[0]
    has_maker = first and (maker.lower().startswith(first) or first == "hp")
    return (model if has_maker else f"{maker} {model}").strip()[:80] or "printer"


def _languages(device_id: Mapping[str, str]) -> list[str]:
    words = (word.strip().lower() for word in device_id.get("CMD", "").split(","))
    return [word for word in words if word not in _NO_LANGUAGE]


def matches(device_id: Mapping[str, str], pattern: str) -> bool:
    """Each part of the pattern, between ` & `, fits `MFG MDL`, or with `CMD:` a language."""
    model = f"{device_id.get('MFG', '')} {device_id.get('MDL', '')}".lower()
    facts = [model, *(f"cmd:{language}" for language in _languages(device_id))]
    parts = pattern.lower().split(" & ")
    return all(any(fnmatchcase(fact, part) for fact in facts) for part in parts)


def speaks(device_id: Mapping[str, str], patterns: Iterable[str]) -> bool:
    """Whether the ID lists one of these languages."""
    listed = _languages(device_id)
    return any(fnmatchcase(word, pattern.lower()) for pattern in patterns for word in listed)


def may_speak(device_id: Mapping[str, str], patterns: Iterable[str]) -> bool:
    """False only where the ID lists its languages, and none of them is among these."""
    return not _languages(device_id) or speaks(device_id, patterns)
