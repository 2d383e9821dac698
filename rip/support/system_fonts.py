"""Finds the TrueType fonts on this machine that suit plain text."""

import os

_FOLDERS = (
    "/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts",
    "/System/Library/Fonts", "/Library/Fonts", "C:/Windows/Fonts",
)  # fmt: skip
# Fixed-width fonts first; the rest only fill in what those lack.
_FILES = (
    "DejaVuSansMono.ttf", "LiberationMono-Regular.ttf", "NotoSansMono-Regular.ttf", "FreeMono.ttf",
    "consola.ttf", "Courier New.ttf", "DejaVuSans.ttf", "wqy-microhei.ttc",
    "DroidSansFallbackFull.ttf", "NanumGothic.ttf",
)  # fmt: skip


def text_fonts() -> list[str]:
    """Their paths, the best first."""
    found = {
        file: os.path.join(folder, file)
        for root in _FOLDERS
        for folder, _, files in os.walk(os.path.expanduser(root))
        for file in files
    }
    return [found[file] for file in _FILES if file in found]
