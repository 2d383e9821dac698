"""Finds drivers: each folder under `devices/` that has a driver.py, and the plug-ins.

A job reads only its own driver's record. The others are read for a question about all of them,
and the plug-ins, whose entry points are slow to read, only where ours have no answer.
"""

import contextlib
import functools
import importlib
import os
from collections.abc import Iterable, Iterator

from rip.jobs.driver import PIPELINE_OPTIONS, Driver, Match
from rip.options import OPTIONS
from rip.support.checked_fields import Setting
from rip.support.errors import RipError, UsageError, choose_from

FILE_DEVICE = "file"  # it writes planes as pictures, and may stand in for any printer


def default_device() -> str:
    return str(importlib.import_module("rip.devices").DEFAULT)


def _folders() -> list[str]:
    return list(importlib.import_module("rip.devices").__path__)


def is_built_in(name: str) -> bool:
    folder = name.replace("-", "_")
    is_name = folder.isidentifier() and "_" not in name and name.islower()
    return is_name and any(os.path.isfile(f"{top}/{folder}/driver.py") for top in _folders())


def built_in_names() -> list[str]:
    names = (folder.replace("_", "-") for top in _folders() for folder in os.listdir(top))
    return sorted(filter(is_built_in, names))


def _built_in(name: str) -> Driver:
    driver: Driver = importlib.import_module(f"rip.devices.{name.replace('-', '_')}.driver").DRIVER
    return driver


def find_driver(name: str) -> Driver:
    if is_built_in(name):
        return _built_in(name)
    from rip.jobs import plug_ins

    if name not in (outside := plug_ins.names()):
        from rip.jobs.unserved import unserved_language

        remedy = unserved_language(name) or choose_from(name, [*built_in_names(), *outside])
        raise UsageError(f"there is no device {name!r}; {remedy}", option="device")
    return plug_ins.load_driver(name)


def built_in_drivers() -> list[Driver]:
    return [_built_in(name) for name in built_in_names()]


def all_drivers() -> Iterator[Driver]:
    """Ours first. A broken plug-in is left out; `rip profiles` reports it."""
    yield from built_in_drivers()
    from rip.jobs import plug_ins

    for name in plug_ins.names():
        with contextlib.suppress(RipError):
            if not is_built_in(name):
                yield find_driver(name)


def settings_for(device: str | None, keys: Iterable[str]) -> dict[str, Setting]:
    """What checks the job options of these names, a device's own among them.

    Another device's option need only suit some device, and is kept as it is: stored files may
    hold one, and a job refuses it by name.
    """
    settings = OPTIONS | {option.name: option.setting for option in PIPELINE_OPTIONS}
    settings |= find_driver(device).settings if device else {}
    strange = {key.replace("-", "_") for key in keys} - settings.keys()
    for driver in all_drivers() if strange else ():
        for name in driver.settings.keys() - settings.keys():
            settings[name] = Setting(functools.partial(_suiting_any, name), "", None)
        if strange <= settings.keys():
            break
    return settings


def _suiting_any(name: str, value: object) -> object:
    errors = []
    for driver in (driver for driver in all_drivers() if name in driver.settings):
        try:
            driver.settings[name].parse(value)
        except ValueError as error:
            errors.append(error)
        else:
            return value
    raise errors[-1]


def sniff(head: bytes, tail: bytes, usual: str | None = None) -> tuple[Driver | None, Match]:
    """The driver whose job starts and ends with these bytes. `usual` wins where none is certain."""
    best, most = None, Match.NO
    for driver in all_drivers():
        match = driver.sniff(head, tail) if driver.sniff else Match.NO
        if match == Match.CERTAIN:
            return driver, match
        is_usual, has_usual = driver.name == usual, best and best.name == usual
        if match and (is_usual or (match > most and not has_usual)):
            best, most = driver, match
    return best, most
