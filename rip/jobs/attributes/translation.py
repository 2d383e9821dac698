"""Collects our options from a job's attributes, and what cannot be honoured of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rip.jobs.job import settle_job
from rip.jobs.profile import Profile
from rip.support.errors import UsageError

_NO = ("false", "no", "off", "none", "0")


@dataclass
class Translation:
    profile: Profile
    attributes: Mapping[str, str]  # by lowered name
    options: dict[str, Any] = field(default_factory=dict)  # None undoes a default
    ignored: dict[str, str] = field(default_factory=dict)  # why, by attribute
    # Of those, the ones without which the wrong paper or the wrong pages would be printed.
    vital: set[str] = field(default_factory=set)

    def first(self, *names: str) -> tuple[str, str]:
        """The first of these twins that the job has, and its lowered value; else both empty."""
        name = next((name for name in names if self.attributes.get(name)), "")
        return name, self.attributes.get(name, "").strip().lower() if name else ""

    def is_on(self, *names: str) -> bool:
        return (word := self.first(*names)[1]) != "" and word not in _NO

    def number(self, name: str) -> float | None:
        if not (word := self.first(name)[1]):
            return None
        try:
            if math.isfinite(found := float(word.removesuffix("%"))):
                return found
        except ValueError:
            pass
        self.ignore(name, "give a number")
        return None

    def set(self, name: str, option: str, value: Any, vital: bool = False) -> bool:
        """Take an option from the attribute of that name, if the printer can do it."""
        try:
            if value is not None:
                settle_job(self.profile.device, self.profile, {option: value}, "")
        except UsageError as error:
            self.ignore(name, str(error).partition("; ")[2] or str(error), vital)
            return False
        self.options[option] = value
        return True

    def choose(self, name: str, option: str, choices: Mapping[str, Any]) -> None:
        if (word := self.first(name)[1]) in choices:
            self.set(name, option, choices[word])
        elif word:
            self.ignore(name, f"choose from {', '.join(choices)}")

    def ignore(self, name: str, why: str, vital: bool = False, part: str = "") -> None:
        """`part` is the one of several values that is meant."""
        value = (part or self.attributes[name])[:80]
        self.ignored[name] = f"{name}={value} cannot be applied; {why}"
        if vital:
            self.vital.add(name)
