"""Where rip keeps what it caches and what users save."""

import os
import sys
from pathlib import Path

APPLICATION = "printer-rip"


def cache_folder() -> Path:
    if chosen := os.environ.get("RIP_CACHE_DIR"):
        return Path(chosen)
    # A CUPS filter's $HOME is a shared temporary folder.
    if cups := os.environ.get("CUPS_CACHEDIR"):
        return Path(cups, APPLICATION)
    return _usual("cache")


def config_folder() -> Path:
    chosen = os.environ.get("RIP_CONFIG_DIR")
    return Path(chosen) if chosen else _usual("config")


def _usual(kind: str) -> Path:
    # Importing the library would add 2 % to a short job.
    if sys.platform == "linux" and f"XDG_{kind.upper()}_HOME" not in os.environ:
        return Path(os.path.expanduser(f"~/.{kind}"), APPLICATION)
    import platformdirs

    find = platformdirs.user_cache_path if kind == "cache" else platformdirs.user_config_path
    return find(APPLICATION, appauthor=False)
