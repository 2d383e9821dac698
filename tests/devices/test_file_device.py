import io
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageSequence
from testkit import PHOTO, job_bytes, load_plane, numbered_pdf, page_number, run

import rip
from rip.model.inks import OVERPRINTS

OPTIONS = {"device": "file", "dpi": "300x150", "media": "1.01x2.3in"}


@pytest.mark.parametrize("suffix", ["pbm", "png", "tif"])
def test_planes_in_each_format(suffix):
    result = rip.print_job(PHOTO, f"p{{page}}{{ink}}.{suffix}", color="cmyk", **OPTIONS)
    assert [file.name for file in result.files] == [f"p1{ink}.{suffix}" for ink in "cmyk"]
    for file, plane in zip(
        result.files, rip.render(PHOTO, color="cmyk", **OPTIONS)[0].values(), strict=True
    ):
        assert np.array_equal(load_plane(file), plane)
        assert Image.open(file).mode == "1"
        assert suffix == "pbm" or Image.open(file).info["dpi"] == pytest.approx(
            (300, 150), abs=0.02
        )


def test_tiff_is_group_4_to_other_readers():
    rip.print_job(numbered_pdf(3), "job.tif", device="file", dpi=100)
    with tifffile.TiffFile("job.tif") as tiff:
        assert [page.compression for page in tiff.pages] == [4] * 3
    frames = ImageSequence.Iterator(Image.open("job.tif"))
    assert [page_number(~np.asarray(frame), 100) for frame in frames] == [1, 2, 3]
    assert page_number(load_plane(io.BytesIO(run("tifftopnm", "job.tif"))), 100) == 1


def test_the_composite_shows_each_dots_inks():
    rip.print_job(PHOTO, "all.png", color="cmyk", **OPTIONS)
    planes = rip.render(PHOTO, color="cmyk", **OPTIONS)[0]
    index = sum(plane << n for n, plane in enumerate(p.astype(int) for p in planes.values()))
    assert np.array_equal(Image.open("all.png").convert("RGB"), np.array(OVERPRINTS)[index])


def test_names_grow_a_page_and_an_ink_only_when_needed():
    def names(pages, color):
        result = rip.print_job(numbered_pdf(pages), "out.pbm", device="file", dpi=20, color=color)
        assert all(file.exists() for file in result.files)
        return [file.name for file in result.files]

    assert names(2, "gray") == ["out-1.pbm", "out-2.pbm"] and not Path("out.pbm").exists()
    assert names(1, "gray") == ["out.pbm"]
    assert names(1, "cmyk") == [f"out-{ink}.pbm" for ink in "cmyk"]
    assert len(set(names(2, "cmyk"))) == 8


def test_a_stream_takes_one_picture_after_another():
    Path("all.pbm").write_bytes(job_bytes(numbered_pdf(2), device="file", dpi=40, color="cmyk"))
    run("pamsplit", "all.pbm", "part%d.pbm")
    assert [page_number(load_plane(f"part{n}.pbm"), 40) for n in range(8)] == [
        0,
        0,
        0,
        1,
        0,
        0,
        0,
        2,
    ]


def test_the_default_name_is_never_the_input(command):
    Image.new("1", (8, 8)).save("art.pbm")
    before = Path("art.pbm").read_bytes()
    command("print", "art.pbm", "--device", "file")
    assert Path("art-rip.pbm").exists()
    assert "also an input" in command(
        "print", "art.pbm", "--device", "file", "-o", "./art.pbm", status=2
    )
    assert Path("art.pbm").read_bytes() == before
    assert ".tif" in command("print", "art.pbm", "--device", "file", "-o", "a.jpg", status=2)
