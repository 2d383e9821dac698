import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from rip.devices.zpl.graphics import as_ascii, decode
from testkit import PHOTO, black, ink_box, job_bytes, make_pdf, numbered_pdf, write_profile
from testkit.labels import CODES, codes_in, draw_label, library, read_zpl

import rip
from rip.tools.preview import read_pages

A4 = (595.276, 841.89)


def test_repeat_counts_as_in_zebras_guide():
    def row(text):
        return np.frombuffer(bytes.fromhex(text), np.uint8)[None]

    assert as_ascii(row("66666661")) == "M61"
    assert as_ascii(row("B" * 40)) == "hB"
    assert as_ascii(row("B" * 327 + "00000")) == "vMB0,"
    assert as_ascii(np.array([[0, 0], [1, 2], [1, 2]], np.uint8)) == ",0102:"


@given(st.lists(st.tuples(st.sampled_from([0, 1, 17, 255]), st.integers(1, 450)), min_size=1))
def test_any_rows_read_back(runs):
    data = b"".join(bytes([value]) * count for value, count in runs)[:1000].ljust(1000, b"\0")
    text = as_ascii(np.frombuffer(data, np.uint8).reshape(4, 250))
    (image,) = library("zebrafy").ZebrafyZPL(f"^GFA,1000,1000,250,{text}^FS").to_images()
    assert np.packbits(~np.asarray(image)).tobytes() == data == decode(text, 1000, 250)


@pytest.mark.parametrize("compression", ["ascii", "z64"])
@pytest.mark.parametrize(("dpi", "media"), [(203, "4x6in"), (300, "4x6in"), (203, "57x32mm")])
def test_zebrafy_reads_the_planes_back(dpi, media, compression):
    profile = write_profile(f'extends = "generic-zpl"\n[zpl]\ncompression = "{compression}"')
    options = {"profile": profile, "dpi": dpi, "media": media, "scale": "fill"}
    job, expected = job_bytes(PHOTO, **options), black(PHOTO, **options)
    assert np.array_equal(read_zpl(job)[0], expected)
    assert max(map(int, re.findall(rb"\^GFA,(\d+)", job))) <= 99999
    (page,) = read_pages(job)
    assert np.array_equal(np.unpackbits(page.planes["k"], axis=1, count=page.width), expected)


def test_settings_and_copies(command):
    page = numbered_pdf(1, (288, 432))
    assert job_bytes(page, device="zpl", title="^XZ~JR").startswith(b"^XA\n^PW812^LL1218^LH0,0\n")
    job = job_bytes(page, device="zpl", darkness=7, speed=4, tracking="continuous", copies=250)
    assert b"~SD07^MD0^PR4^MNN" in job and job.endswith(b"^PQ250\n^XZ\n") and job.count(b"^XA") == 1
    assert job_bytes(numbered_pdf(2, (288, 432)), device="zpl", copies=2).count(b"^PQ1\n") == 4
    assert "has no --darkness" in command("print", PHOTO, "--darkness", 9, status=2)
    assert "--tracking" in command("print", PHOTO, "--device", "zpl", "--feed", "roll", status=2)


def test_finishing_and_what_other_programs_left_set(command):
    page = numbered_pdf(2, (288, 144))
    plain = job_bytes(page, device="zpl")
    assert plain.count(b"^PON^PMN^LRN^LS0\n^FO") == 2 and not re.search(rb"\^(MM|MT|LT)", plain)
    for options, commands in (
        ({"cut": "page"}, b"^MMC"),
        ({"cut": "none"}, b"^MMT"),
        ({"peel": True, "ribbon": True}, b"^MTT^MMP"),
        ({"ribbon": False, "top_offset": "-2mm"}, b"^MTD^LT-16"),
    ):
        assert job_bytes(page, device="zpl", **options).count(b"^XA\n%b^PW" % commands) == 2
    first, last = job_bytes(page, device="zpl", cut="job").split(b"^XA")[1:]
    assert first.endswith(b"^XB\n^XZ\n") and b"^MMC" in last and b"^XB" not in last
    zpl = ("print", page, "--device", "zpl")
    assert "peeled or cut" in command(*zpl, "--peel", "--cut", "page", status=2)
    assert "at most 15 mm" in command(*zpl, "--top-offset", "1in", status=2)
    command(*zpl, "--no-ribbon", "--top-offset=-1mm", "-o", "job")
    assert b"^MTD^LT-8" in Path("job").read_bytes()


@pytest.mark.parametrize(
    ("turn", "corner", "zoom"),
    [(0, (20, 390), 1), (90, (500, 520), 1), (0, (40, 40), 0.8), (270, (30, 800), 1.2)],
)
def test_a_label_in_the_corner_of_a4_fills_the_label_and_scans(turn, corner, zoom):
    def draw(canvas, _):
        canvas.translate(*corner)
        canvas.rotate(turn)
        canvas.scale(zoom, zoom)
        draw_label(canvas)

    (label,) = read_zpl(job_bytes(make_pdf(draw, [A4]), device="zpl", media="4x6in", crop="auto"))
    left, top, right, bottom = ink_box(label)
    least = min(zoom, 1)  # a small label keeps its true size
    assert label.shape == (1218, 812) and right - left > 760 * least and bottom - top > 1140 * least
    assert codes_in(label) == CODES


def test_a_page_that_is_too_wide_is_fitted_or_refused(command):
    page = make_pdf(lambda canvas, _: canvas.rect(9, 9, 577, 824), [A4])
    assert "shrunk" in command("print", page, "--device", "zpl")
    (label,) = read_zpl(Path("page.zpl").read_bytes())
    assert label[600].sum() >= 2 and label[:, 400].sum() >= 2
    assert "--scale fit" in command("print", page, "--device", "zpl", "--scale", "100%", status=1)
    assert b"^PW831^" in job_bytes(page, device="zpl", media="a6")
    command("print", page, "--device", "zpl", "--media", "a4", status=2)


def test_a_job_that_stops_leaves_only_whole_labels():
    def stop(progress):
        if progress.side == 2 and progress.done > 0:
            raise KeyboardInterrupt

    with open("job", "wb") as file, pytest.raises(KeyboardInterrupt):
        rip.print_job([PHOTO] * 3, file, device="zpl", progress=stop)
    assert len(list(read_pages(Path("job").read_bytes()))) in (1, 2)


@pytest.mark.parametrize("form", ["ASCII", "ASCII_COMPRESSED", "B64", "Z64"])
def test_preview_reads_zebrafys_labels(form):
    dots = np.random.default_rng(2).random((30, 48)) < 0.2
    dots[9:20], dots[21, 16:] = dots[8], True
    text = library("zebrafy").ZebrafyImage(Image.fromarray(~dots), format=form, pos_x=5).to_zpl()
    (page,) = read_pages(text.encode())
    assert np.array_equal(np.unpackbits(page.planes["k"], axis=1)[:, 5:53], dots)


def test_preview_reads_stored_graphics_and_names_what_it_cannot(command):
    Path("job").write_text("~DGR:A.GRF,2,1,\nF0:^XA^PW300^LL150^FO2,1^XGR:A.GRF,1,1^FS^PQ3^XZ")
    assert "1 x 0.5 in, 300 dpi" in command("preview", "job", "--profile", "generic-zpl-300")
    assert "3 copies" in command("preview", "job")
    for text, words in (("^XA^FO9,9^FDHello^FS^XZ", "^FD"), ("^XA^GFA,4,4,2,FF", "cut off")):
        Path("job").write_text(text)
        assert words in command("preview", "job", status=1)


def test_a_queue_offers_only_its_heads_resolution(command):
    ppd = command("cups", "ppd", "--profile", "generic-zpl", "--dpi", 300)
    assert re.findall(r"^\*Resolution (\w+)", ppd, re.M) == ["300dpi"]
