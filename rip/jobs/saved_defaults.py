"""The user's saved defaults: a printer, a destination, and options for that printer."""

from pathlib import Path
from typing import Any

from rip.jobs.registry import settings_for
from rip.support import parsers
from rip.support.checked_fields import Setting, parse_values, read_versioned_toml
from rip.support.errors import RipError
from rip.support.user_folders import config_folder
from rip.support.whole_files import whole_file

FORMAT = 1
_KEYS = dict.fromkeys(("device", "profile", "to"), Setting(parsers.text, "", None))


def settings_file() -> Path:
    return config_folder() / "settings.toml"


def load_saved() -> dict[str, Any]:
    if not (path := settings_file()).exists():
        return {}
    saved = read_versioned_toml(path, "settings file", FORMAT)
    del saved["format"]
    try:
        parse_values(settings_for(None, saved.keys() - _KEYS) | _KEYS, saved)
    except ValueError as error:
        raise RipError(f"settings file {path}: {error}") from None
    return {key.replace("-", "_"): value for key, value in saved.items()}


def save(saved: dict[str, Any]) -> None:
    import tomli_w

    config_folder().mkdir(parents=True, exist_ok=True)
    with whole_file(settings_file()) as file:
        tomli_w.dump({"format": FORMAT, **saved}, file)
