import re
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from PIL import Image
from reportlab.lib import colors
from reportlab.pdfbase import pdfdoc
from testkit import LETTER, black, escp, ghostscript, ink_box, job_bytes, load_plane, make_pdf, pcl

import rip
from rip.model.pages import Box
from rip.sources.pdf.display.display_list import DisplayList
from rip.sources.pdf.painting import strips
from rip.sources.pdf.painting.canvas import blank_canvas

LASER = {"profile": "generic-pcl5", "dpi": 300}


def corner_mark(canvas, _):
    canvas.rect(72, canvas._pagesize[1] - 108, 72, 36, stroke=0, fill=1)


def edited(path, change):
    document = pypdfium2.PdfDocument(path)
    change(document[0])
    document.save("edited.pdf")
    document.close()
    return "edited.pdf"


@pytest.mark.parametrize("size", [LETTER, (595.276, 841.89)])
def test_a_mark_lands_within_a_dot_on_every_device(size):
    pdf = make_pdf(corner_mark, [size])
    rip.print_job(pdf, "job.ps", device="ps", dpi=300)
    for plane, (across, down) in (
        (pcl.read(job_bytes(pdf))[0].planes["k"], (600, 600)),
        (escp.read(job_bytes(pdf, device="escp"), 24, (180, 180)).forms[0]["k"], (180, 180)),
        (escp.read(job_bytes(pdf, profile="generic-escp9"), 9, (120, 72)).forms[0]["k"], (120, 72)),
        (load_plane(ghostscript("job.ps", "pbmraw", 300)[0]), (300, 300)),
        (black(pdf, dpi=254), (254, 254)),
    ):
        assert ink_box(plane) == pytest.approx((across, down, 2 * across, 1.5 * down), abs=1)


def test_a_landscape_page_is_turned_with_no_corner_lost(caplog):
    def corners(canvas, _):
        for n, (x, y) in enumerate([(20, 572), (752, 572), (20, 20), (752, 20)]):
            canvas.rect(x, y, 20, 20 - 4 * n, stroke=0, fill=1)

    pdf = make_pdf(corners, [(792, 612)])
    turned, upright = black(pdf, **LASER), black(pdf, dpi=300)
    assert turned.shape == (3300, 2550) and not caplog.text
    assert (turned ^ np.rot90(upright)).sum() < 0.03 * upright.sum()


def test_rotate_and_crop_box():
    pdf = make_pdf(corner_mark)
    upside_down = edited(pdf, lambda page: page.set_rotation(180))
    assert ink_box(black(upside_down, dpi=100)) == pytest.approx((650, 950, 750, 1000), abs=1)
    cropped = black(edited(pdf, lambda page: page.set_cropbox(36, 612, 252, 756)), dpi=100)
    assert cropped.shape == (200, 300) and ink_box(cropped) == pytest.approx(
        (50, 50, 150, 100), abs=1
    )


def test_mixed_sizes_take_their_own_paper_or_fit():
    pdf = make_pdf(corner_mark, [(612, 1008), (420, 595), (2384, 3370)])
    assert [page.paper for page in pcl.read(job_bytes(pdf, dpi=150))] == [3, 25, 2]


@pytest.mark.parametrize("process_black", [False, True])
@pytest.mark.parametrize("size", [6, 40])
def test_black_text_is_solid_sharp_and_k_only(process_black, size):
    def text(canvas, _):
        if process_black:
            canvas.setFillColorCMYK(0, 0, 0, 1)
            canvas.setStrokeColorCMYK(0, 0, 0, 1)
        canvas.setFont("Times-Roman", size)
        canvas.drawString(9, 30, "Sharp edges")
        canvas.line(5, 5, 200, 20)

    pdf = make_pdf(text, [(216, 72)])
    planes = rip.render(pdf, color="cmyk")[0]
    assert planes["k"].any() and not any(planes[ink].any() for ink in "cmy")
    for method in ("spot", "threshold", "random"):
        assert np.array_equal(black(pdf, halftone=method), planes["k"])


def test_tints_of_one_process_ink_stay_on_their_plate():
    def patches(canvas, _):
        for n in range(4):
            canvas.setFillColorCMYK(*(0.6 * (ink == n) for ink in range(4)))
            canvas.rect(72 * n, 0, 72, 72, stroke=0, fill=1)

    planes = rip.render(make_pdf(patches, [(288, 72)]), color="cmyk")[0]
    found = [
        [planes[ink][9:-9, 600 * n + 9 : 600 * n + 591].mean() for ink in "cmyk"] for n in range(4)
    ]
    assert np.array(found) == pytest.approx(0.6 * np.eye(4), abs=0.01)


def test_transparency():
    def layers(canvas, _):
        canvas.setFillAlpha(0.5)
        for _ in range(2):
            canvas.rect(0, 0, 72, 72, stroke=0, fill=1)

    assert black(make_pdf(layers, [(72, 72)])).mean() == pytest.approx(0.75, abs=0.01)


def test_filled_forms_print_with_or_without_an_appearance():
    def field(value, **flags):
        return make_pdf(
            lambda c, _: c.acroForm.textfield(
                name="a",
                value=value,
                x=72,
                y=600,
                width=300,
                borderWidth=0,
                fillColor=colors.white,
                textColor=colors.black,
                **flags,
            )
        )

    assert not black(field(""), dpi=100).any()
    assert not black(field("On screen only", annotationFlags=""), dpi=100).any()
    filled = black(field("Filled in"), dpi=100)
    assert filled.sum() > 100
    assert np.array_equal(filled, black("page.pdf", dpi=100, halftone="random")), (
        "its edges are sharp"
    )
    Path("bare.pdf").write_bytes(re.sub(rb"/AP\b", b"/XX", Path(field("Filled in")).read_bytes()))
    assert black("bare.pdf", dpi=100).sum() > 100


@pytest.mark.parametrize(("flags", "printed"), [(4, True), (0, False), (6, False)])
def test_only_printable_annotations_print(flags, printed):
    def note(canvas, _):
        entries = {
            "Type": "/Annot",
            "Subtype": "/Square",
            "F": flags,
            "Rect": "[72 72 144 144]",
            "C": "[0 0 0]",
            "IC": "[0 0 0]",
        }
        canvas._addAnnotation(pdfdoc.PDFDictionary(entries))

    assert black(make_pdf(note), dpi=50).any() == printed


@pytest.mark.parametrize(
    "change",
    [lambda page: page.set_rotation(90), lambda page: page.set_cropbox(36, 500, 400, 756), None],
)
def test_a_form_field_moves_and_hides_nothing_else(change):
    def draw(canvas, with_field):
        corner_mark(canvas, 1)
        note = {
            "Subtype": "/Square",
            "F": 4,
            "Rect": "[200 600 244 644]",
            "C": "[0 0 0]",
            "IC": "[0 0 0]",
        }
        canvas._addAnnotation(pdfdoc.PDFDictionary(note))
        if with_field:
            canvas.acroForm.textfield(name="a", x=72, y=520, borderWidth=0, fillColor=colors.white)

    def printed(with_field):
        pdf = make_pdf(lambda canvas, _: draw(canvas, with_field))
        if not change:  # the page inherits its size
            data = Path(pdf).read_bytes().replace(b"/MediaBox", b"/MediaOld")
            Path(pdf).write_bytes(
                data.replace(b"/Type /Pages", b"/Type /Pages /MediaBox [0 0 595 842]")
            )
        return black(edited(pdf, change or (lambda page: None)), dpi=100)

    assert np.array_equal(printed(True), printed(False))


def test_a_password(command):
    pdf = make_pdf(corner_mark, encrypt="sésame")
    assert "--password" in command("print", pdf, status=1)
    assert "that password" in command("print", pdf, "--password", "x", status=1)
    assert black(make_pdf(corner_mark, encrypt="open"), dpi=50, password="open").any()


def test_marks_in_the_margin_are_warned_of_but_a_white_ground_is_not(caplog):
    def ground(canvas, _):
        canvas.setFillGray(1)
        canvas.rect(0, 0, *LETTER, stroke=0, fill=1)

    black(make_pdf(ground), **LASER)
    assert not caplog.text
    black(make_pdf(lambda canvas, _: canvas.line(4, 300, 4, 310)), **LASER)
    assert "page.pdf page 1 is clipped" in caplog.text


def test_strips_and_the_marked_area_lose_nothing(monkeypatch):
    def busy(canvas, _):
        canvas.setLineWidth(14)
        canvas.setLineJoin(0)
        path = canvas.beginPath()
        path.moveTo(99, 99)
        path.lineTo(400, 140)
        path.lineTo(99, 180)
        canvas.drawPath(path)
        canvas.setFont("Times-Italic", 90)
        canvas.drawString(99, 500, "fjord Åf")

    pdf = make_pdf(busy)
    usual = black(pdf, dpi=200, halftone="dot-diffusion")
    monkeypatch.setattr(strips, "STRIP_BYTES", 1)
    monkeypatch.setattr(DisplayList, "areas_of", lambda own, _: [Box(0, 0, own.width, own.height)])
    assert (usual ^ black(pdf, dpi=200, halftone="dot-diffusion")).sum() < 0.002 * usual.sum()


def test_a_bilevel_scan_in_a_pdf_keeps_hard_edges():
    art = np.random.default_rng(1).random((40, 40)) < 0.5
    Image.fromarray(art).save("scan.pdf", resolution=70)
    assert np.array_equal(
        black("scan.pdf", halftone="random"), black("scan.pdf", halftone="threshold")
    )


def test_damaged_and_prefixed_files(command):
    whole = Path(make_pdf(corner_mark)).read_bytes()
    Path("cut.pdf").write_bytes(whole[:300])
    assert "damaged or cut-off" in command("print", "cut.pdf", status=1)
    assert np.array_equal(black(b"HTTP/1.1 200 OK\r\n\r\n" + whole, dpi=50), black(whole, dpi=50))


def test_drawing_memory_is_used_again_only_when_free_and_white():
    def black_canvas():
        pixels = blank_canvas(3 << 10, 1 << 10, 1, (255, 255, 255))[1:]
        assert pixels.min() == 255
        pixels[:] = 0
        return pixels

    held, freed = black_canvas(), black_canvas().ctypes.data
    assert black_canvas().ctypes.data == freed != held.ctypes.data
