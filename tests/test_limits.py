"""Each limit on time or memory is reached: with it lowered, a small job that works is refused."""

import functools
import importlib
import io
from pathlib import Path

import pytest
from PIL import Image
from testkit import job_bytes, numbered_pdf, system_file

import rip
from rip.support import parsers
from rip.tools.calibrating.tables import read_readings

SMALL = {"dpi": 72, "media": "a6", "workers": 1}
SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="4"/></svg>'


def picture(mode="L"):
    Image.new(mode, (40, 40)).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def rendering(make, **options):
    return lambda: rip.render(make(), **SMALL | options)


def previewing(**options):
    return lambda: rip.preview(job_bytes(numbered_pdf(2), **options), dpi=20)


def raster():
    return job_bytes(picture(), device="pwg", dpi=300, media="a5")


def with_file(name, content, option, **options):
    def run():
        Path(name).write_bytes(content() if callable(content) else content)
        rip.render(picture(), **SMALL, **{option: name}, **options)

    return run


def films():
    rip.print_job(picture(), "film.png", **SMALL)
    rip.preview("film.png")


def readings():
    Path("wedge.csv").write_text("0,0\n50,0.5\n100,1.5\n")
    read_readings("wedge.csv", None, 1.5)


def cmyk_profile():
    return Path(system_file("color/icc/ghostscript/default_cmyk.icc")).read_bytes()


matrix = with_file("matrix.txt", b"1 2\n3 4\n", "matrix")
LIMITS = {
    "sources.MAX_SPOOL_BYTES": rendering(lambda: picture() + bytes(1 << 17)),
    "sources.image.pages.MAX_PIXELS": rendering(picture),
    "sources.image.pages.MAX_BILEVEL_PIXELS": rendering(functools.partial(picture, "1")),
    "sources.image.pages.MAX_SIDE": rendering(picture),
    "sources.raster.header.MAX_SIDE_PIXELS": rendering(raster),
    "sources.raster.header.MAX_PAGE_BYTES": rendering(raster),
    "sources.svg.document.MAX_BYTES": rendering(lambda: SVG),
    "sources.text.document.MAX_BYTES": rendering(lambda: b"words\n" * 20_000, pages=1),
    "sources.text.layout.MAX_PAGES": rendering(lambda: b"one\ftwo\n"),
    "pipeline.layout.fitting.MAX_CONTENT_DOTS": rendering(picture),
    "pipeline.layout.sheets.MAX_SIDE_DOTS": rendering(picture),
    "pipeline.layout.sheets.MAX_SHEET_DOTS": rendering(picture),
    "tools.calibrating.tables.MAX_ROWS": readings,
    "halftone.matrices.MAX_SIDE": matrix,
    "support.text_files.MAX_BYTES": matrix,
    "support.parsers._MAX_ITEMS": lambda: parsers.list_of(int)(range(4)),
    "color.icc.MAX_PROFILE_BYTES": with_file("press.icc", cmyk_profile, "icc", color="cmyk"),
    "tools.preview.MAX_PAGES": previewing(device="pcl", dpi=150),
    "tools.preview.sheets.MAX_JOB_BYTES": films,
    "tools.preview.picture.MAX_PIXELS": previewing(device="pcl", dpi=150),
    "devices.pwg.reader.MAX_PAGE_BYTES": previewing(device="pwg", dpi=300),
    "devices.escp.reader._MAX_PAGE_BYTES": previewing(device="escp", quality="draft"),
    "devices.zpl.reader._MAX_GRAPHIC_BYTES": previewing(device="zpl"),
    "devices.escpos.reader._MAX_ROWS": previewing(device="escpos"),
    "devices.pclxl.reader._MAX_SAMPLES": previewing(device="pclxl", dpi=300),
    "devices.file.reader._MAX_DOTS": films,
}


@pytest.mark.parametrize("limit", LIMITS)
def test_a_limit_refuses(limit, monkeypatch):
    module, _, name = f"rip.{limit}".rpartition(".")
    LIMITS[limit]()
    monkeypatch.setattr(importlib.import_module(module), name, 1)
    with pytest.raises(ValueError if "parsers" in limit else rip.RipError):
        LIMITS[limit]()
