from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import PHOTO, ghostscript, ink_box, load_plane, measure, pcl, run

import rip
from rip.pipeline.job_setup import make_job
from rip.tools.films.marks import label


@pytest.fixture
def films(command):
    Image.open(PHOTO).crop((0, 0, 511, 300)).save("art.png", dpi=(200, 200))

    def make(*options, source="art.png"):
        command("films", source, "-o", "film-{ink}.tif", *options)
        return {ink: load_plane(f"film-{ink}.tif") for ink in "cmyk"}

    return make


def test_the_pdf_renders_back_dot_for_dot(films, command):
    planes = list(films().values())
    command("films", "art.png")
    run("pdftoppm", "-mono", "-r", 600, "art-films.pdf", "poppler")
    for pages in (
        [load_plane(file) for file in ghostscript("art-films.pdf", "pbmraw", 600)],
        [load_plane(file) for file in sorted(Path().glob("poppler*"))],
        [side["k"] for side in rip.render("art-films.pdf")],
    ):
        assert [np.array_equal(page, plane) for page, plane in zip(pages, planes, strict=True)] == [
            True
        ] * 4


def test_films_are_true_size_with_the_same_marks_and_their_own_labels(films):
    planes, bare = films(), films("--no-marks")
    assert bare["k"].shape == (900, 1533) and planes["k"].shape == (1500, 2133)
    assert planes["k"][300:-300, 300:-300].mean() == pytest.approx(bare["k"].mean(), abs=0.002)
    assert all(np.array_equal(plane[:300], planes["k"][:300]) for plane in planes.values())
    columns = np.flatnonzero(planes["k"][110])
    assert {300, 1066, 1833} <= set(columns) and len(columns) < 25
    assert len({plane[-100:].tobytes() for plane in planes.values()}) == 4
    assert label(make_job({"lpi": 45, "title": "a\nb"}), "m") == "MAGENTA  45 lpi  75°  a\\nb"


def test_mirror_and_negative(films):
    plain = films()["c"]
    assert np.array_equal(films("--mirror")["c"], plain[:, ::-1])
    assert np.array_equal(films("--negative")["c"], ~plain)


def test_one_angle_and_dot_limits(films):
    Image.new("CMYK", (300, 300), (3, 254, 2, 100)).save("flat.tif", dpi=(200, 200))
    planes = films(
        "--no-marks",
        "--angle",
        22.5,
        "--lpi",
        45,
        "--min-dot",
        10,
        "--max-dot",
        85,
        source="flat.tif",
    )
    assert [planes[ink].mean() for ink in "cmy"] == pytest.approx([0.109, 0.85, 0], abs=0.006)
    assert all(
        measure.angle_error(measure.frequency(planes[ink], 600, 600), 22.5) < 0.05 for ink in "cmk"
    )


def test_separations_go_to_a_black_printer_one_page_each(films, command):
    planes = films("--profile", "generic-pcl5", "--device", "file", "--dpi", 300)
    command("films", "art.png", "--profile", "generic-pcl5", "--dpi", 300)
    pages = pcl.read(Path("art.pcl").read_bytes())
    assert [
        np.array_equal(page.planes["k"], plane)
        for page, plane in zip(pages, planes.values(), strict=True)
    ] == [True] * 4
    left, _, right, _ = ink_box(planes["k"])
    assert right - left == pytest.approx((511 / 200 + 0.66) * 300, abs=2)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_blank_films_are_left_out_page_by_page(command, suffix):
    for name, inks in (("a", (0, 255, 0, 0)), ("b", (0, 0, 0, 0)), ("c", (99, 255, 0, 0))):
        Image.new("CMYK", (50, 50), inks).save(f"{name}.tiff", dpi=(100, 100))
    options = "a.tiff", "b.tiff", "c.tiff", "--dpi", 100, "--negative"
    command("films", *options, "-o", "all-{page}-{ink}" + suffix)
    command("films", *options, "--skip-empty", "-o", "some-{page}" + suffix)
    kept = sorted(file.stem for file in Path().glob("some*"))
    assert kept == ["some-1-m", "some-3-c", "some-3-m"]
    for stem in kept:
        assert np.array_equal(load_plane(stem + suffix), load_plane("all" + stem[4:] + suffix))


def test_a_printer_gets_no_blank_film_and_nothing_is_no_job(command):
    Image.new("CMYK", (50, 50), (0, 255, 0, 99)).save("a.tif")
    command("films", "a.tif", "--skip-empty", "--device", "pcl", "--dpi", 300)
    assert len(pcl.read(Path("a.pcl").read_bytes())) == 2
    Image.new("L", (50, 50), 255).save("white.png")
    assert "every film is blank" in command("films", "white.png", "--skip-empty", status=1)
    assert not Path("white-films.pdf").exists()
