"""Gray and sRGB in PWG raster, Apple raster, PCLm and PDF, and who screens."""

import itertools
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw
from testkit import PHOTO, black, cups_raster, ghostscript, job_bytes, make_pdf, run, write_profile

import rip
from rip.pipeline.job_setup import make_job
from rip.pipeline.rendering import renderer
from rip.tools.preview import read_pages

DEVICES = ["pwg", "urf", "pclm", "pdf"]
SMALL = {"dpi": 300, "media": "1.01x1in"}  # 303 by 300 pixels: neither fills a byte or a strip
NOISE = np.random.default_rng(1).integers(0, 256, (300, 303, 3), np.uint8)


def bare(device, table=""):
    return write_profile(f'extends = "generic-{device}"\nmargins = "0pt"\n{table}')


def sent(inputs, profile, **options):
    """Each page's pixels, as CUPS's library or Poppler reads them."""
    Path("job").write_bytes(job := job_bytes(inputs, profile=profile, **SMALL | options))
    if not job.startswith(b"%PDF"):
        return [page.pixels for page in cups_raster.read("job")]
    run("qpdf", "--check", "job")
    if b"%PCLm" in job[:20]:  # its strips are stacked, not drawn
        run("pdfimages", "-p", "job", "strip")
        pages = itertools.groupby(sorted(Path().glob("strip-*")), lambda path: path.name[:9])
        return [np.vstack([Image.open(path) for path in strips]) for _, strips in pages]
    run("pdftoppm", "-r", 300, "job", "page")
    return [np.asarray(Image.open(path)) for path in sorted(Path().glob("page-*.ppm"))]


@pytest.mark.parametrize("device", DEVICES)
def test_pixels_arrive_unchanged(device):
    profile, options = bare(device), {"scale": "pixel", "screening": "printer"}
    (colors,) = sent(NOISE, profile, color="cmyk", **options)
    assert np.array_equal(colors, NOISE)
    assert np.array_equal(next(read_pages(Path("job").read_bytes())).pixels, NOISE)
    (grays,) = sent(NOISE[..., 0], profile, **options)
    assert (grays == NOISE[..., :1]).all()


@given(
    st.lists(st.tuples(st.integers(0, 7), st.sampled_from([1, 2, 3, 127, 128, 129])), min_size=1)
)
def test_any_runs_of_colours_read_back(runs):
    codes = np.resize(np.concatenate([[code] * count for code, count in runs]), (4, 303))
    art = ((codes[..., None] >> np.arange(3) & 1) * 200).astype(np.uint8)
    (page,) = sent(art, bare("urf"), color="cmyk", scale="pixel")
    assert np.array_equal(page[(page != 255).any(axis=(1, 2))], art)


@pytest.mark.parametrize("device", DEVICES[1:])
def test_our_dots_go_as_black_and_white(device):
    (page,) = sent(PHOTO, f"generic-{device}")
    dots = black(PHOTO, profile=f"generic-{device}", **SMALL)
    assert (page == np.where(dots, 0, 255)[..., None]).all()
    (read,) = read_pages(Path("job").read_bytes())
    assert np.array_equal(read.planes["k"], np.packbits(dots, axis=1))


def test_colour_dots_go_as_full_channels():
    options = {"color": "cmyk", "halftone": "bayer"}
    (page,) = sent(PHOTO, "generic-pwg", **options)
    (dots,) = rip.render(PHOTO, profile="generic-pwg", **SMALL, **options)
    assert np.array_equal(page == 0, np.dstack([dots[ink] | dots["k"] for ink in "cmy"]))
    assert set(np.unique(page)) == {0, 255}


@pytest.mark.parametrize("device", DEVICES[:3])
@pytest.mark.parametrize(("edge", "axis"), [("long", 0), ("short", 1)])
def test_backs_follow_the_printers_rule(device, edge, axis):
    profile = bare(device, f'[{device}]\nsheet_back = "flipped"')
    front, back = sent([NOISE] * 2, profile, color="cmyk", duplex=edge)
    assert np.array_equal(back, np.flip(front, axis))


@pytest.mark.parametrize(
    ("compression", "coding", "error"),
    [("flate", "/FlateDecode", 0), ("rle", "/RunLengthDecode", 0), ("jpeg", "/DCTDecode", 12)],
)
def test_pclm_has_the_printers_strips(compression, coding, error):
    table = f'[pclm]\nstrip_height = 32\ncompression = "{compression}"\nsheet_back = "rotated"'
    front, _ = sent([NOISE] * 2, bare("pclm", table), color="cmyk", duplex="long", scale="pixel")
    assert np.abs(front.astype(int) - NOISE).max() <= error
    assert Path("job").read_bytes().splitlines()[1] == b"%PCLm 1.0"
    with pikepdf.open("job") as pdf:
        for page in pdf.pages:
            strips = [page.Resources.XObject[f"/Image{n}"] for n in range(10)]
            assert [strip.Height for strip in strips] == [32] * 9 + [12]
            assert {(s.Width, s.BitsPerComponent, str(s.Filter)) for s in strips} == {
                (303, 8, coding)
            }


@pytest.mark.parametrize("device", ["pwg", "pclm"])
@pytest.mark.parametrize("screening", ["rip", "printer"])
def test_bands_and_workers_change_no_byte(device, screening, monkeypatch):
    source = make_pdf(lambda canvas, _: canvas.drawImage(str(PHOTO), 0, 0, 72, 72), [(72, 72)] * 4)
    profile = bare(device, f'[{device}]\nsheet_back = "rotated"')
    options = {"profile": profile, "color": "cmyk", "duplex": "long", "screening": screening}
    whole = job_bytes(source, workers=1, **SMALL, **options)
    monkeypatch.setattr(renderer, "BAND_DOTS", 9000)
    monkeypatch.setattr("rip.devices.common.driverless._IN_MEMORY_BYTES", 5000)
    assert job_bytes(source, workers=2, **SMALL, **options) == whole


def test_small_text_keeps_its_treatment_and_its_hue():
    def draw(canvas, _):
        for y, color in ((50, (0.6, 0.6, 0.6)), (30, (0.2, 0.4, 0.6))):
            canvas.setFillColorRGB(*color)
            canvas.setFont("Helvetica", 7)
            canvas.drawString(10, y, "Small print")
        canvas.rect(10, 4, 50, 18, stroke=0, fill=1)

    (page,) = sent(make_pdf(draw, [(72, 72)]), bare("pwg"), color="cmyk")
    gray, blue, tint = page[:110], page[110:190].reshape(-1, 3), page[230:260, 80:200]
    assert set(np.unique(gray)) == {0, 255} and not np.ptp(gray, axis=2).any()
    red, green, light = blue[(blue < 255).any(axis=1)].mean(axis=0)
    assert red + 30 < green < light - 30 and light < 153
    assert (tint == (51, 102, 153)).all()


def test_process_black_is_true_black_and_tone_settings_apply():
    def draw(canvas, _):
        for x, inks in ((0, (0, 0, 0, 1)), (24, (1, 0, 0, 0)), (48, (0, 0, 0, 0.5))):
            canvas.setFillColorCMYK(*inks)
            canvas.rect(x, 0, 24, 72, stroke=0, fill=1)

    source = make_pdf(draw, [(72, 72)])
    (page,) = sent(source, bare("pwg"), color="cmyk")
    assert np.abs(page[150, 50::100] - np.array([[0] * 3, [0, 174, 239], [127] * 3])).max() <= 1
    (page,) = sent(source, bare("pwg"), color="cmyk", gamma=2)
    assert np.abs(page[150, 250] - 255 * 0.5**0.5).max() <= 1


@pytest.mark.parametrize(
    ("table", "options", "bits", "has_tones"),
    [
        ("", {}, 1, False),
        ("", {"screening": "printer"}, 8, True),
        ("inkjet = true", {}, 8, True),
        ("inkjet = true", {"lpi": 45}, 1, False),
        ('inkjet = true\nraster_formats = ["dots"]', {}, 1, False),
        ('colors = ["cmyk", "gray"]', {}, 24, True),
        ('colors = ["cmyk", "gray"]', {"halftone": "bayer"}, 1, False),
        ('colors = ["cmyk", "gray"]', {"screening": "rip"}, 1, False),
        ('raster_formats = ["gray", "srgb"]', {}, 8, False),
        ('raster_formats = ["srgb"]', {}, 24, False),
        ('raster_formats = ["srgb"]', {"screening": "printer"}, 24, True),
    ],
)
def test_who_screens(table, options, bits, has_tones):
    rip.print_job(PHOTO, "job", profile=bare("pwg", table), **SMALL, **options)
    (page,) = cups_raster.read("job")
    assert (page.bits, bits > 1 and len(np.unique(page.pixels)) > 2) == (bits, has_tones)


def test_a_calibrated_inkjet_keeps_the_screen_that_was_measured():
    profile = bare("pwg", "inkjet = true")
    saved = (job := make_job({"profile": profile})).calibration_file
    saved.parent.mkdir(parents=True)
    saved.touch()
    assert (job.raster.name, make_job({"profile": profile}).raster.name) == ("GRAY", "DOTS")


def test_what_the_printers_screen_cannot_do_is_refused(command):
    words = ("print", PHOTO, "--screening", "printer", "-o", "job.urf")
    assert "--lpi needs rip's own dots" in command(*words, "--lpi", 45, status=2)
    dots_only = bare("pwg", 'raster_formats = ["dots"]')
    assert "no continuous tone" in command(*words, "--profile", dots_only, status=2)


@pytest.mark.parametrize("device", ["pwgraster", "appleraster", "pclm"])
def test_preview_reads_ghostscripts_colour(device, command):
    def draw(canvas, _):
        canvas.setFillColorRGB(1, 0, 0)
        canvas.rect(0, 36, 36, 36, stroke=0, fill=1)

    flags = () if device == "pclm" else ("-dcupsColorSpace=19", "-dcupsBitsPerColor=8")
    (job,) = ghostscript(make_pdf(draw, [(72, 72)]), device, 100, *flags, output="gs-job")
    assert "100 dpi" in command("preview", job, "--dpi", 100, "-o", "page.png")
    picture = Image.open("page.png")
    assert [picture.getpixel((x, 25)) for x in (25, 75)] == [(255, 0, 0), (255, 255, 255)]


def test_an_enlarged_photograph_goes_at_300_ppi_unless_the_best_is_asked_for():
    ramp = np.broadcast_to(np.arange(60)[:, None] * [4, 2, 1], (60, 60, 3)) + NOISE[:60, :60] // 16
    options = {"color": "cmyk", "dpi": 600, "media": "1x1in", "scale": "fit"}
    profile, picture = bare("pwg"), ramp.astype(np.uint8)
    (usual,), (best,) = (sent(picture, profile, quality=q, **options) for q in ("normal", "best"))
    assert np.array_equal(usual[::2, ::2], usual[1::2, 1::2])
    assert not np.array_equal(best[::2, ::2], best[1::2, 1::2])
    assert np.abs(usual.astype(int) - best).mean() < 0.5
    fine = sent(NOISE, profile, **options)[0]  # 303 ppi: no pixel of it may be dropped
    assert not np.array_equal(fine[::2, ::2], fine[1::2, 1::2])


@pytest.mark.parametrize("color", ["gray", "cmyk"])
def test_black_text_in_a_gray_picture_stays_hard(color):
    page = Image.new("L", (300, 300), 255)
    for row in range(20, 280, 26):
        ImageDraw.Draw(page).text((10, row), "Hamburg, 0123 forms and feeds", font_size=18)
    options = {"dpi": 600, "media": "1x1in", "scale": "fit", "screening": "printer"}
    (pixels,) = sent(page, bare("pwg"), color=color, **options)
    assert (pixels == 0).sum() > 10 * ((pixels > 0) & (pixels < 255)).sum()
