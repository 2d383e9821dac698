import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from rip.devices.pcl.adaptive import BlockEncoder
from rip.devices.pcl.compress import RowEncoder
from testkit import PHOTO, job_bytes, make_pdf, numbered_pdf, pcl, run, same_ink, write_profile

import rip
from rip.jobs.profile import load_profile
from rip.tools.preview import read_pages


def encode(rows, modes):
    planes = np.array([rows], np.uint8)
    return RowEncoder(1, 0, planes.shape[2] * 8, modes, "offset", 1).encode(planes, 0, len(rows))


def test_rows_to_the_byte():
    assert encode([[7] * 9 + [1, 2, 0]], (2,)) == b"\x1b*b2m5W\xf8\x07\x01\x01\x02"
    assert (
        encode([[1, 2, 0], [0] * 3, [0] * 3, [3, 0, 0]], (0,)) == b"\x1b*b2W\x01\x02\x1b*b2y1W\x03"
    )
    for offset, extension in ((30, b"\x1e"), (31, b"\x1f\x00"), (286, b"\x1f\xff\x00")):
        row = [0] * offset + [9]
        assert encode([row, row], (3,)) == b"\x1b*b3m%dW%s\x09\x1b*b0W" % (
            len(extension) + 1,
            extension,
        )
    assert encode([[0] * 4 + [5] * 40], (9,)) == b"\x1b*b9m4W\xff\x01\x07\x05"


RUNS = st.lists(
    st.tuples(st.sampled_from([0, 0, 1, 85, 255]), st.sampled_from([1, 1, 2, 3, 9, 33, 130, 290])),
    max_size=12,
)


@pytest.mark.parametrize("modes", [[0], [2], [3], [5], [9], [2, 3, 5, 9]])
@given(rows=st.lists(RUNS, min_size=1, max_size=6))
def test_any_rows_read_back(modes, rows):
    data = [
        b"".join(bytes([value]) * count for value, count in row)[:590].ljust(590, b"\0")
        for row in rows
    ]
    art = np.unpackbits(np.array([list(row) for row in data], np.uint8), axis=1).astype(bool)
    profile = write_profile(
        f'extends = "generic-pcl5"\ncustom_media = ["1x0.5in", "8.5x14in"]\n'
        f"[pcl]\ncompression = {modes}"
    )
    options = {"profile": profile, "scale": "pixel", "media": "8.5x0.5in"}
    (page,) = pcl.read(job_bytes(~art, **options))
    assert page.modes <= {0, *modes}
    assert np.array_equal(page.planes["k"], rip.render(~art, **options)[0]["k"]) or not art.any()
    assert page.planes["k"].sum() == art.sum()


@pytest.mark.parametrize("dpi", [150, 300, 600])
@pytest.mark.parametrize("media", ["letter", "a4"])
def test_the_photo_reads_back_as_the_file_devices_planes(dpi, media):
    options = {"profile": "generic-pcl5", "dpi": dpi, "media": media}
    (page,) = pcl.read(job_bytes(PHOTO, **options))
    assert np.array_equal(page.planes["k"], rip.render(PHOTO, **options)[0]["k"])


def _text(canvas, _):
    for line in range(40):
        canvas.drawString(72, 720 - 14 * line, f"{line} Sphinx of black quartz, judge my vow. " * 2)


@pytest.mark.parametrize("kind", ["photo", "text", "noise", "stripes"])
def test_never_larger_than_netpbm(kind):
    source, scale = {
        "photo": lambda: (PHOTO, "auto"),
        "text": lambda: (make_pdf(_text), "auto"),
        "noise": lambda: (np.random.default_rng(1).random((2900, 2001)) < 0.5, "pixel"),
        "stripes": lambda: (np.indices((2900, 2000)).sum(axis=0) // 8 % 3 > 0, "pixel"),
    }[kind]()
    options = {"profile": "generic-pcl5", "dpi": 300, "scale": scale}
    Image.fromarray(~rip.render(source, **options)[0]["k"]).save("page.pbm")
    assert len(job_bytes(source, **options)) <= len(
        run("pbmtolj", "-compress", "-resolution", 300, "page.pbm")
    )


def test_framing_and_a_hostile_title():
    job = job_bytes(PHOTO, dpi=150, title='é"\r\n@PJL RESET\x1bE' + "x" * 99)
    head, _, body = job.partition(b"@PJL ENTER LANGUAGE=PCL\r\n")
    assert head == pcl.UEL + b'@PJL JOB NAME="' + b"e___@PJL RESET_E".ljust(80, b"x") + b'"\r\n'
    assert body.startswith(b"\x1bE") and body.endswith(
        b"\x0c\x1bE" + pcl.UEL + b"@PJL EOJ\r\n" + pcl.UEL
    )


def test_a_back_never_starts_a_new_sheet():
    sizes = [(612, 792), (595, 842), (595, 842), (595, 842)]
    pdf = make_pdf(lambda canvas, _: canvas.drawString(99, 99, "x"), sizes)
    pages = pcl.read(job_bytes(pdf, dpi=150, duplex="short", tray="manual"))
    assert [(page.paper, page.duplex, page.tray) for page in pages] == [(2, 2, 2)] * 2 + [
        (26, 2, 2)
    ] * 2
    assert not [name for page in pages[1::2] for name in page.commands if name.startswith("&l")]


def test_the_printer_makes_copies_where_it_can():
    assert [page.copies for page in pcl.read(job_bytes(numbered_pdf(1), dpi=150, copies=3))] == [3]
    assert [
        page.copies
        for page in pcl.read(job_bytes(numbered_pdf(1), profile="hp-deskjet-500", copies=3))
    ] == [1] * 3


def test_a_printer_that_keeps_its_seed_gets_no_delta_after_a_skip():
    art = np.ones((3, 1600), bool)
    art[0, 1500] = art[2, 1500] = False
    profile = write_profile(
        'extends = "generic-pcl5"\n[pcl]\ncompression = [3]\nskip_rows = "offset-keeps-seed"'
    )
    assert b"\x1b*b1y0m" in job_bytes(art, profile=profile, scale="pixel")
    assert b"\x1b*b1y0m" not in job_bytes(art, profile="hp-laserjet-3", scale="pixel")


def test_a_block_to_the_byte():
    planes = np.array([[[7] * 9, [7] * 9, [7] * 9, [7] * 8 + [1], [0] * 9, [0] * 9, [1] + [0] * 8]])
    encoder = BlockEncoder(0, 72)
    assert encoder.encode(planes.astype(np.uint8), 0, 7) == b""
    records = "020002f807 050002 0300020801 040002 00000101"
    assert encoder.finish() == b"\x1b*b20W" + bytes.fromhex(records)


def test_blocks_make_a_page_of_text_smaller():
    without = write_profile('extends = "generic-pcl5"')  # it may be for a printer that has none
    assert len(job_bytes(make_pdf(_text))) < 0.98 * len(job_bytes("page.pdf", profile=without))


@pytest.mark.parametrize("profile", ["hp-deskjet-500", "hp-deskjet-550c"])
@pytest.mark.parametrize(("media", "inset"), [("a4", 37), ("letter", 75), ("com10", 38)])
def test_a_deskjets_logical_page(profile, media, inset):
    options = {"profile": profile, "media": media, "color": "gray"}
    art, job = np.zeros((8, 8), bool), job_bytes(np.zeros((8, 8), bool), scale="pixel", **options)
    expected = rip.render(art, scale="pixel", **options)[0]["k"]
    assert (int(re.search(rb"\x1b\*p(\d+)x", job)[1]) + inset) % 8 == 0
    (page,) = read_pages(job, profile=load_profile(profile))
    assert same_ink(np.unpackbits(page.planes["k"], axis=1), expected)


def test_what_old_lasers_understand():
    job = job_bytes(numbered_pdf(1), profile="hp-laserjet-3")
    assert b"\x1b*rB\x0c" in job and 5 not in pcl.read(job)[0].modes


def test_b5_paper_is_not_asked_for_as_an_envelope():
    def code(**options):
        job = job_bytes(numbered_pdf(1), media="b5", dpi=150, **options)
        return int(re.search(rb"\x1b&l(\d+)a", job)[1])

    assert (code(), code(tray="envelope"), code(profile="hp-laserjet-4")) == (101, 100, 100)


def test_the_4050s_lower_tray_is_not_its_first():
    def tray(name):
        return pcl.read(job_bytes(numbered_pdf(1), profile="hp-laserjet-4050", tray=name))[0].tray

    assert [tray(name) for name in ("tray-1", "main", "lower")] == [4, 1, 5]


def test_a_page_that_outgrows_the_memory_earns_one_warning(command):
    words = ("print", PHOTO, PHOTO, "--profile", "hp-laserjet-2", "--scale", "fit")
    assert command(*words).count("395 KB") == 1
    assert "KB" not in command(*words, "--dpi", 150).replace(" KB)", "")


def test_colour_planes():
    for profile, inks in (("generic-pcl5c", "cmy"), ("generic-pcl3-cmyk", "kcmy")):
        (page,) = pcl.read(job_bytes(PHOTO, profile=profile, dpi=150))
        planes = rip.render(PHOTO, profile=profile, dpi=150)[0]
        assert "".join(page.planes) == inks and (9 in page.modes) == (inks == "kcmy")
        for ink in inks:
            assert np.array_equal(page.planes[ink], planes[ink] | (planes["k"] & (inks == "cmy")))
