"""The Python API's keyword arguments, for type checkers. A test holds them to `OPTIONS`.

Each also takes the text that the command line does, and None for unset.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypedDict

File = str | os.PathLike[str] | None
Number = float | str | None
Whole = int | str | None


class HalftoneChoices(TypedDict, total=False):
    halftone: str | Mapping[str, str] | None
    lpi: Number
    angle: Number | Mapping[str, float]
    spot: str | Callable[[float, float], float] | None
    threshold: Number
    size: Whole
    matrix: Any
    kernel: str | None
    serpentine: bool | None
    threshold_noise: Number
    weight_noise: Number
    seed: Whole


class Options(HalftoneChoices, total=False):
    device: str | None
    profile: File
    quality: str | None
    dpi: Whole | tuple[int, int]
    color: str | None
    duplex: str | None
    tray: str | None
    title: str | None
    feed: str | None
    direction: str | None
    screening: str | None
    ps_level: Whole
    accurate_screens: bool | None
    workers: Whole
    media: str | None
    margins: str | Sequence[str] | None
    scale: str | None
    orientation: str | None
    pages: Whole | Sequence[int | str]
    page_set: str | None
    reverse: bool | None
    copies: Whole
    collate: bool | None
    password: str | None
    encoding: str | None
    font: File
    font_size: Number
    tone: File
    brightness: Number
    contrast: Number
    gamma: Number
    sharpen: Number
    toner_save: Number
    min_dot: Number
    max_dot: Number
    black_generation: Number
    black_start: Number
    under_color_removal: Number
    ink_limit: Number
    icc: File
    intent: str | None
    black_point_compensation: bool | None
