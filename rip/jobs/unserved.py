"""Printers that rip has no driver for, and the free drivers that do serve them."""

import importlib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rip.model import device_id as ids


def _families() -> list[dict[str, Any]]:
    path = Path(importlib.import_module("rip.devices").__path__[0], "unserved.toml")
    return list(tomllib.loads(path.read_text("utf-8"))["family"])


def _remedy(family: Mapping[str, Any]) -> str:
    other_way = ", or its ipp:// address if it is on a network" * family.get("has_ipp", False)
    return f"use the free {family['driver']} driver{other_way}"


def unserved(device_id: Mapping[str, str]) -> str | None:
    """What follows "the printer" in a sentence, with a remedy. Ask only if no profile fits."""
    for family in _families():
        if any(ids.matches(device_id, pattern) for pattern in family["matches"]):
            return f"takes {family['language']}, which rip does not write; {_remedy(family)}"
    return None


def unserved_language(name: str) -> str | None:
    """The remedy for a language that is asked for as a device."""
    families = (family for family in _families() if name.lower() in family.get("names", ()))
    return next(map(_remedy, families), None)
