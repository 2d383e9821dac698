"""Redraws the pictures of docs/films.md, by running the page's own commands."""

import contextlib
import re
import shlex
import shutil
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from rip import cli

DOCS = Path(__file__).resolve().parent
SIDE = 260
PRINTS = {"shirt": ("white", "gold", "sky", "red"), "riso": ("yellow", "fluorescent-pink", "blue")}


def in_a_row(name: str) -> Image.Image:
    """The proof, and then each film."""
    files = [f"{name}.png", *(f"{name}-{ink}.png" for ink in PRINTS[name])]
    row = Image.new("RGB", (len(files) * (SIDE + 8), SIDE + 2), "white")
    for place, file in enumerate(files):
        small = Image.open(file).convert("RGB").resize((SIDE, SIDE), Image.Resampling.LANCZOS)
        row.paste(ImageOps.expand(small, 1, "silver"), (place * (SIDE + 8), 0))
    return row


if __name__ == "__main__":
    page = (DOCS / "films.md").read_text()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copy(DOCS.parent / "examples" / "photo.jpg", ".")
        Path("ridge.svg").write_text(re.findall(r"```svg\n(.*?)```", page, re.S)[0])
        for name in PRINTS:
            cli.main(shlex.split(re.findall(rf"^rip (.* --proof {name}\.png .*)", page, re.M)[0]))
            in_a_row(name).save(DOCS / "pictures" / f"{name}.jpg", quality=88, subsampling=0)
