"""Dataclasses that are filled from users' values: groups of options, and tables in TOML files."""

import dataclasses
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar, cast

from rip.support.errors import RipError, UsageError, choose_from
from rip.support.parsers import Parser
from rip.support.spelling import option_name
from rip.support.text_files import read_text

T = TypeVar("T")
REQUIRED: Any = dataclasses.MISSING


class Setting(NamedTuple):
    parse: Parser[Any]
    help: str
    metavar: str | None


def setting(default: Any, parse: Parser[T], help: str = "", metavar: str | None = None) -> T:
    """A field of a record. With the parser `values.boolean`, an option is a flag."""
    metadata = {"setting": Setting(parse, help, metavar)}
    if isinstance(default, dict):
        return cast(T, dataclasses.field(default_factory=default.copy, metadata=metadata))
    return cast(T, dataclasses.field(default=default, metadata=metadata))


def settings_of(record: type) -> dict[str, Setting]:
    return {f.name: f.metadata["setting"] for f in dataclasses.fields(record) if f.metadata}


class WrongValue(ValueError):
    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


def parse_values(
    settings: Mapping[str, Setting], given: Mapping[str, object], spell: Callable[[str], str] = str
) -> dict[str, Any]:
    """Check each value with its parser. `spell` writes a name as the user knows it."""
    parsed = {}
    for key, value in given.items():
        name = key.replace("-", "_")
        if name not in settings:
            remedy = choose_from(spell(key), map(spell, settings))
            raise WrongValue(f"{spell(key)} is not known; {remedy}", name)
        try:
            parsed[name] = settings[name].parse(value)
        except ValueError as error:
            if isinstance(value, Mapping):
                raise WrongValue(f"in {spell(key)}, {error}", name) from None
            raise WrongValue(f"{spell(key)} cannot be {value!r}; {error}", name) from None
    return parsed


def parse_options(settings: Mapping[str, Setting], given: Mapping[str, object]) -> dict[str, Any]:
    """For what the user gave at a front, rather than in a file."""
    try:
        return parse_values(settings, given, option_name)
    except WrongValue as error:
        raise UsageError(str(error), option=error.key) from None


def read_record(record: type[T], given: Mapping[str, object], **fixed: object) -> T:
    """Fill a record from a table; ValueError names a wrong or missing key."""
    parsed = parse_values(settings_of(record), given) | fixed
    for field in dataclasses.fields(record):  # type: ignore[arg-type]
        if field.name not in parsed and field.default is field.default_factory is REQUIRED:
            raise ValueError(f"the key {field.name} is missing; add it")
    return record(**parsed)


def read_versioned_toml(path: str | os.PathLike[str], kind: str, newest: int) -> dict[str, Any]:
    """Read a stored file whose `format` key is at most `newest`. `kind` is for messages."""
    source = read_text(path, kind)
    try:
        table = tomllib.loads(source)
    except tomllib.TOMLDecodeError as error:
        quotes = re.search("[\u2018\u2019\u201c\u201d]", source)
        remedy = 'type straight quotes (")' if quotes else "correct that line"
        raise RipError(f"{kind} {path} is not valid TOML: {error}; {remedy}") from None
    version = table.get("format")
    if version is not None and (type(version) is not int or version < 1):
        written = f'"{version}"' if isinstance(version, str) else str(version).lower()
        whole = re.fullmatch(r"\s*([1-9]\d*)(\.0*)?\s*", str(version))
        raise RipError(
            f"{kind} {path} has `format = {written}`, but the version is a whole number without "
            f"quotes; write `format = {whole[1] if whole else newest}`"
        )
    if version is None:
        raise RipError(f"{kind} {path} has no format version; put `format = {newest}` at its top")
    if version > newest:
        raise RipError(f"{kind} {path} has format {version}, from a later release; upgrade rip")
    return table
