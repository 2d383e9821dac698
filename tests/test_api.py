"""The values that the API takes, and the terms in which it answers."""

import io
import logging
import pickle
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import PROJECT, black, job_bytes, numbered_pdf, page_number
from testkit.pictures import GRAY, saved

import rip

PNG = saved(GRAY, "PNG")


@pytest.mark.parametrize("kind", [bytearray, memoryview, io.BytesIO])
def test_any_bytes_are_an_input(kind):
    assert np.array_equal(black(kind(PNG), dpi=100), black(PNG, dpi=100))


@pytest.mark.parametrize(
    ("pages", "expected"),
    [
        (range(2, 4), [2, 3]),
        (range(1, 5, 2), [1, 3]),
        (range(3, 10**12), [3, 4]),
        ([1, range(3, 5)], [1, 3, 4]),
        (np.arange(2, 4), [2, 3]),
        (4, [4]),
    ],
)
def test_pages_may_be_ranges(pages, expected):
    sides = rip.render(numbered_pdf(4), pages=pages, dpi=20)
    assert [page_number(side["k"], 20) for side in sides] == expected


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rip.render(PNG, page_set="x"), "page_set cannot be 'x'"),
        (lambda: rip.render(PNG, numberup=2), "numberup is not known; did you mean number_up?"),
        (lambda: rip.render(PNG, pages=9), "change pages="),
        (lambda: job_bytes(PNG, device="escp", duplex="long"), "has no duplex='long'"),
        (lambda: job_bytes(PNG, to="usb://"), "give output= or to="),
        (lambda: rip.print_job(PNG, io.StringIO()), "mode 'wb'"),
        (lambda: rip.render(io.StringIO("words")), "mode 'rb'"),
        (lambda: rip.films(PNG, skip_empty=3), "skip_empty cannot be 3"),
        (lambda: rip.dither(PNG, levels=1), "levels cannot be 1"),
        (lambda: rip.preview(b"", pins=3), "pins cannot be 3"),
        (lambda: rip.preview(io.StringIO("words")), "mode 'rb'"),
    ],
)
def test_errors_name_keywords(call, words):
    with pytest.raises(rip.UsageError, match=re.escape(words)) as caught:
        call()
    assert "--" not in str(caught.value)


def test_warnings_name_keywords_and_the_command_keeps_its_flags(caplog, command):
    rip.print_job(PNG, "api.pdf", device="pcl", quality="draft")
    assert "choose device='file'" in caplog.text
    Path("in.png").write_bytes(PNG)
    assert "choose --device file" in command("print", "in.png", "--device", "pcl", "-o", "a.pdf")


def test_preview_shows_what_the_command_shows(command):
    Path("job").write_bytes(job := job_bytes(numbered_pdf(3), dpi=150))
    command("preview", "job", "--pages", 2, "--dpi", 50, "--paper", "-o", "page{page}.png")
    for source in (Path("job"), memoryview(job), io.BytesIO(job)):
        second, third = rip.preview(source, pages=range(2, 4), dpi=50, paper=True)
        assert np.array_equal(second.picture, Image.open("page2.png"))
    assert (third.number, third.passes, third.copies) == (3, None, 1)
    assert third.coverage == {"k": pytest.approx(0.75 * 0.5 / (8.5 * 11), rel=0.03)}
    with pytest.raises(rip.UsageError, match="no page is chosen"):
        rip.preview(job, pages=4)


def test_films_can_be_previewed():
    (file,) = rip.films(Image.new("CMYK", (50, 50), (0, 255, 0, 0)), dpi=100, marks=False).files
    inked = [sum(film.coverage.values()) > 0 for film in rip.preview(file, dpi=20)]
    assert inked == [False, True, False, False]


def test_a_result_has_its_warnings_and_still_unpacks_in_two(monkeypatch):
    monkeypatch.setattr(logging.getLogger("rip"), "disabled", True)
    result = rip.print_job(Image.new("L", (9, 9)), "out.pcl", dpi=150, text="native")
    pages, files = result
    assert (pages, files) == result == (1, (Path("out.pcl"),))
    assert len(result.warnings) == 1 and "text='native'" in result.warnings[0]
    assert pickle.loads(pickle.dumps(result)).warnings == result.warnings
    assert rip.print_job(Image.new("L", (9, 9)), "out.pcl", dpi=150).warnings == ()


def test_each_thread_gets_its_own_warnings(monkeypatch):
    monkeypatch.setattr(logging.root.manager, "disable", logging.CRITICAL)
    together = threading.Barrier(2, timeout=30)

    def job(text):
        picture = Image.new("L", (9, 9))
        together.wait()
        meet = lambda now: now.done == 1 and together.wait()  # noqa: E731
        return rip.print_job(picture, io.BytesIO(), dpi=150, text=text, progress=meet).warnings

    with ThreadPoolExecutor(2) as pool:
        assert list(map(len, pool.map(job, ["native", "auto"]))) == [1, 0]


def test_no_job_warns_past_its_result():
    """Only the fronts may use the bare logger."""
    paths = [*PROJECT.glob("rip/**/*.py"), *PROJECT.glob("devices/**/*.py")]
    texts = {path.relative_to(PROJECT): path.read_text("utf-8") for path in paths}
    bare = [p for p, text in texts.items() if 'getLogger("rip")' in text and ".warning(" in text]
    fronts = {"cli", "cups", "server", "log.py"}
    assert bare and [path for path in bare if not fronts & set(path.parts)] == []


def test_a_stated_format_is_obeyed_and_any_other_refused():
    svg = (
        b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><path d="M0 0H9V9H0"/></svg>'
    )

    def ink(source, **options):
        return rip.render(source, dpi=72, **options)[0]["k"]

    assert (ink(svg, input_format="image/svg+xml") == ink(svg)).all()
    assert ink(svg, input_format="text/plain; charset=utf-8").shape == (792, 612)
    assert ink(b"^XA^FO9,9^FDsource^FS^XZ\n", input_format="text").any()
    for source, stated in [(svg, "pdf"), (PNG, "svg"), (b"Not found\n", "image"), (svg, "image")]:
        with pytest.raises(rip.InputError, match="input_format=") as caught:
            ink(source, input_format=stated)
        assert caught.value.option == "input_format"
    with pytest.raises(rip.InputError):
        ink(b"Not found\n", input_format="pdf")


def test_the_profiles_are_listed():
    found = {profile.name: profile for profile in rip.list_profiles()}
    assert found["hp-laserjet-4"].device == "pcl" and "a4" in found["hp-laserjet-4"].media
    assert (600, 600) in found["hp-laserjet-4"].resolutions
