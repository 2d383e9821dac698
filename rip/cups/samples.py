"""Small jobs that between them use every kernel and screen that a queue's usual jobs do."""

import struct
from collections.abc import Iterator
from pathlib import Path

from PIL import Image


def write_samples(folder: Path) -> Iterator[tuple[Path, str]]:
    """Each file, readable by all, with the CUPS options to print it with."""
    ramp = Image.linear_gradient("L")
    Image.merge("RGB", (ramp, ramp.rotate(90), ramp.rotate(180))).save(
        folder / "color.png", dpi=(250, 250)
    )
    ramp.save(folder / "gray.png", dpi=(250, 250))
    # A URF page of one gray pixel.
    (folder / "page.urf").write_bytes(
        b"UNIRAST\0" + struct.pack(">IB11x3I8x3B", 1, 8, 1, 1, 300, 0, 0, 128)
    )
    for name, options in (
        ("color.png", ""),
        ("color.png", "ColorModel=Gray"),
        ("gray.png", "print-quality=3"),
        ("gray.png", "print-quality=5"),
        ("page.urf", ""),
    ):
        (folder / name).chmod(0o644)
        yield folder / name, options
