"""Finds the TrueType fonts on this machine that suit plain text."""

import os

from rip.support import system

# Fixed-width fonts first; the rest only fill in what those lack.
_FILES = (
    "DejaVuSansMono.ttf", "LiberationMono-Regular.ttf", "NotoSansMono-Regular.ttf", "FreeMono.ttf",
    "consola.ttf", "cour.ttf", "Courier New.ttf", "DejaVuSans.ttf", "wqy-microhei.ttc",
    "DroidSansFallbackFull.ttf", "NanumGothic.ttf",
    # These come with Windows.
    "arial.ttf", "tahoma.ttf", "seguisym.ttf", "msgothic.ttc", "simsun.ttc", "malgun.ttf",
)  # fmt: skip


def text_fonts() -> list[str]:
    """Their paths, the best first."""
    found = {
        file.lower(): os.path.join(folder, file)
        for root in system.font_folders()
        for folder, _, files in os.walk(root)
        for file in files
    }
    return [found[file] for file in map(str.lower, _FILES) if file in found]
