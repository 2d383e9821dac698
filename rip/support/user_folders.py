"""Where rip keeps what it caches and what users save."""

import os
from pathlib import Path

import platformdirs

APPLICATION = "printer-rip"


def cache_folder() -> Path:
    if chosen := os.environ.get("RIP_CACHE_DIR"):
        return Path(chosen)
    # A CUPS filter's $HOME is a shared temporary folder.
    if cups := os.environ.get("CUPS_CACHEDIR"):
        return Path(cups, APPLICATION)
    return platformdirs.user_cache_path(APPLICATION, appauthor=False)


def config_folder() -> Path:
    chosen = os.environ.get("RIP_CONFIG_DIR")
    return Path(chosen) if chosen else platformdirs.user_config_path(APPLICATION, appauthor=False)
