"""The user's saved defaults: a printer, a destination, and options for that printer."""

import os
from pathlib import Path
from typing import Any

from rip import values
from rip.device import generic_profile
from rip.errors import RipError
from rip.files import whole_file
from rip.folders import config_folder
from rip.job import DEFAULT_DEVICE
from rip.options import OPTIONS
from rip.profile import load_profile
from rip.records import Setting, parse_values, read_versioned_toml

FORMAT = 1
_KEYS = OPTIONS | dict.fromkeys(("device", "profile", "to"), Setting(values.text, "", None))


def settings_file() -> Path:
    return config_folder() / "settings.toml"


def load_saved() -> dict[str, Any]:
    if not (path := settings_file()).exists():
        return {}
    saved = read_versioned_toml(path, "settings file", FORMAT)
    del saved["format"]
    try:
        parse_values(_KEYS, saved)
    except ValueError as error:
        raise RipError(f"settings file {path}: {error}") from None
    return {key.replace("-", "_"): value for key, value in saved.items()}


def save(saved: dict[str, Any]) -> None:
    import tomli_w

    config_folder().mkdir(parents=True, exist_ok=True)
    with whole_file(settings_file()) as file:
        tomli_w.dump({"format": FORMAT, **saved}, file)


def with_saved_defaults(typed: dict[str, Any]) -> dict[str, Any]:
    """Saved defaults describe one printer, so they apply only while no other is asked for."""
    if not (saved := load_saved()):
        return typed
    usual = saved.get("profile") or generic_profile(saved.get("device", DEFAULT_DEVICE))
    if "profile" in typed:
        if os.path.abspath(typed["profile"]) != os.path.abspath(usual):
            return typed
    elif "device" in typed and typed["device"] != (
        saved.get("device") or load_profile(usual).device
    ):
        return typed
    if "output" in typed or typed.get("device") == "file":
        saved.pop("to", None)
    return saved | typed
