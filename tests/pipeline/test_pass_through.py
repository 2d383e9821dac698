"""Ready jobs go untouched to a printer of their language, and to no other."""

import io
from pathlib import Path

import pytest
from testkit import PHOTO, job_bytes

import rip

ZPL = b"^XA\n^FO40,40^A0N,50,50^FDPARCEL \xc3\xa9^FS\n^FO40,140^BY3^BCN,160^FD0034^FS\n^XZ\n"
READY = [
    ("zpl", ZPL),
    ("zpl", b"\xef\xbb\xbf\r\n" + ZPL.replace(b"\n", b"\r\n")),
    ("zpl", b"\x10CT~~CD,~CC^~CT~\r\n" + ZPL),
    ("zpl", b"~DGR:A.GRF,40000,10,\n" + b"F0" * 40000 + ZPL),
    ("zpl", b"Order 1182, parcel 1 of 2\n" + ZPL),
    ("zpl", b"~DGR:LOGO.GRF,2,1,F0F0\n"),
    ("epl", b'\r\nN\r\nq812\r\nA50,50,0,3,1,1,N,"PARCEL"\r\nP1\r\n'),
    ("epl", b'EPL2\nq795\nQ1600,24\nS4\nUN\nWN\nZB\nI8,A,001\nN\nOD\nA9,9,0,3,1,1,N,"A"\nP1\nN\n'),
    ("tspl", b'SIZE 4,6\r\nGAP 0.12,0\r\nCLS\r\nTEXT 9,9,"3",0,1,1,"A"\r\nPRINT 1\r\n'),
    ("pcl", b"\x1bE\x1b&l0OHello\x0c\x1bE"),
]


@pytest.mark.parametrize(("device", "job"), READY, ids=range(len(READY)))
def test_it_passes_or_is_refused_by_name(device, job, command):
    Path("job.txt").write_bytes(job)
    assert job_bytes("job.txt", device=device, copies=3) == job * 3
    assert job_bytes(io.BytesIO(job), device=device) == job
    for choice in ((), ("--device", "ps")):
        said = command("print", "job.txt", *choice, status=1)
        assert f"in {device.upper()}" in said and f"--device {device}" in said
    with pytest.raises(rip.InputError, match="already a printer's job"):
        rip.render(job)


@pytest.mark.parametrize(
    ("device", "other"),
    [("escp", "escpos"), ("escpos", "escp"), ("brother-laser", "pcl"), ("pclxl", "pcl")]
    + [(device, "zpl") for device in ("dymo", "brother-ql", "star")],
)
def test_our_own_jobs_are_ready_jobs(device, other):
    job = job_bytes(PHOTO, device=device, scale="5%")
    assert job_bytes(job, device=device) == job
    with pytest.raises(rip.InputError, match=f"device='{device}'"):
        job_bytes(job, device=other)


def test_its_source_prints_only_when_text_is_asked_for():
    assert b"^GF" in job_bytes(ZPL, device="zpl", text="graphics")
    assert b"^GF" in job_bytes(b"A label starts with ^XA and ends with ^XZ.\n", device="zpl")


def test_several_files_keep_their_order():
    other = ZPL.replace(b"PARCEL", b"LETTER")
    assert job_bytes([ZPL, other], device="zpl", copies=2) == (ZPL + other) * 2
    assert job_bytes([ZPL, other], device="zpl", copies=2, collate=False) == ZPL * 2 + other * 2
    with pytest.raises(rip.UsageError, match="by itself"):
        job_bytes([ZPL, PHOTO], device="zpl")


def test_options_that_cannot_apply_are_told():
    result = rip.print_job(ZPL, "out.zpl", darkness=20)
    assert Path("out.zpl").read_bytes() == ZPL and "darkness" in result.warnings[0]
    queues = {"media": "4x6in", "quality": "normal", "page_set": "all", "duplex": "off"}
    assert not rip.print_job(ZPL, "out.zpl", **queues).warnings
    with pytest.raises(rip.UsageError, match="goes whole"):
        job_bytes(ZPL, device="zpl", pages="2")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_a_label_saved_as_utf_16_is_told(encoding):
    with pytest.raises(rip.InputError, match="save it as UTF-8"):
        job_bytes(("\ufeff" + ZPL.decode()).encode(encoding), device="zpl")


@pytest.mark.parametrize(
    ("job", "said"),
    [
        (ZPL[:-4], "in ZPL, but never prints a label"),
        (b'N\nA50,50,0,3,1,1,N,"PARCEL"\n', "in EPL, but never prints a label"),
        (b'N\rA50,50,0,3,1,1,N,"PARCEL"\rP1\r', "in EPL, saved with line ends"),
    ],
)
def test_a_job_that_would_print_nothing_is_told(job, said):
    with pytest.raises(rip.InputError, match=said):
        job_bytes(job, device="epl")
    assert b"GW" in job_bytes(job, device="epl", text="graphics")


def test_inspect_names_a_ready_jobs_language(command):
    Path("label.txt").write_bytes(ZPL)
    said = command("inspect", "label.txt")
    assert "in ZPL" in said and "--device zpl" in said and "pages" not in said
