"""The web page in Chromium. Each test leaves screenshots in its temporary folder."""

import base64
import contextlib
import io
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from PIL import Image
from testkit import PHOTO, ink_box, job_bytes, make_pdf, numbered_pdf, page_number, pcl
from testkit.browser import ENTER, open_browser
from testkit.labels import CODES, codes_in, draw_label, read_zpl
from testkit.server import HERE, MockPrinter, Server, own_network, until

from rip.server.stored_printers import StoredPrinters
from rip.support.ipp import JobState, Operation

HELD = {"job_hold_until": "indefinite"}
MARKUP = "<img src=x onerror='document.title=1'>&amp;"
PAGES, COPIES = "[name=page-ranges]", "[name=copies]"
# Calls to a path wait for `held`, and fail as on a broken network while `failures` lasts.
BAD_NETWORK = """((path, send) => {
    window.network = { failures: 0, calls: 0, held: null };
    window.fetch = async (url, how) => {
        if (url.includes(`/api/${path}?`)) {
            network.calls++;
            await network.held;
            if (network.failures-- > 0) throw new TypeError("Failed to fetch");
        }
        return send(url, how);
    };
})(arguments[0], fetch.bind(window))"""


@pytest.fixture(scope="module")
def network():
    """Here the page can load nothing from elsewhere, and can be seen from another address."""
    with own_network():
        yield


@pytest.fixture(scope="module")
def server(network, tmp_path_factory):
    flags = ["--listen", "0.0.0.0", "--no-announce", "--dpi", 300, "--name", "Office <laser>"]
    # The report of a stall would replace a job's progress before a slow browser has shown it.
    waits = {"rip.transport.delivery._STALL_NOTICE_SECONDS": 600, "spooler.RETRY_SECONDS": 0.2}
    folder = tmp_path_factory.mktemp("serve")
    with Server(folder, *flags, "--location", "Room 2", waits=waits) as running:
        yield running


@pytest.fixture(scope="module")
def chromium(network):
    with open_browser() as browser:
        yield browser


@pytest.fixture
def page(server, chromium):
    chromium.complaints()
    chromium.open(f"http://localhost:{server.port}/")
    chromium.shows("#state", "No status")
    yield chromium
    chromium.screenshot("end.png")
    for number in server.jobs():
        server.ask(Operation.CANCEL_JOB, job_id=number)


def numbered(pages):
    return Path(numbered_pdf(pages)).read_bytes()


def page_numbers(job):
    return [page_number(side.planes["k"], 300) for side in pcl.read(job)]


def all_printed(server, since):
    until(lambda: not server.jobs())
    return [page_numbers(job) for job in server.printer.jobs[since:]]


def previewed(page):
    until(lambda: page.evaluate("document.querySelector('#preview').ariaBusy") == "false")
    assert page.text("#preview-result") == ""
    source = page.evaluate("document.querySelector('#picture').src")
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(source.split(",")[1]))).convert("L"))


def last_printed(server):
    server.reaches(max(server.jobs("all")), JobState.COMPLETED)
    return pcl.read(server.printer.jobs[-1])


def test_a_dropped_file_shows_the_dots_that_then_print(server, page):
    page.drop({"photo.jpg": PHOTO.read_bytes()})
    assert len(np.unique(previewed(page))) > 100
    page.screenshot("sheet.png")
    page.click("#dots")
    dots = previewed(page) < 128
    assert server.jobs("all") == [] and not server.documents()
    page.screenshot("dots.png")
    page.click("#send")
    page.shows("#history", "photo.jpg")
    (printed,) = last_printed(server)
    assert np.array_equal(dots, printed.planes["k"])
    assert page.complaints() == []


def test_a_phone_and_a_keyboard_can_preview_choose_and_print(server, page):
    page.open(f"http://localhost:{server.port}/", 360, 1500)
    page.shows("#state", "No status")
    page.tab_to("#file")
    page.type("#file", str(Path(numbered_pdf(3)).absolute()))
    previewed(page)
    page.tab_to("#next")
    page.press(ENTER)
    picture = previewed(page)
    assert page.text("#side") == "Side 2 of 3"
    assert page_number(picture < 128, picture.shape[1] / 8.5) == 2
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.screenshot("phone.png")
    page.tab_to("[name=page-ranges]")
    page.press("3")
    page.tab_to("#send")
    page.press(ENTER)
    page.shows("#print-result", "Sent as job")
    assert [page_number(side.planes["k"], 300) for side in last_printed(server)] == [3]
    unlabelled = """[...document.querySelectorAll('input, select, button')]
        .filter(e => !(e.labels.length || e.textContent || e.ariaLabel)).length"""
    assert page.evaluate(unlabelled) == 0


def test_a_bad_file_is_explained(page):
    page.drop({"letter.docx": b"PK\3\4\0\0"})
    page.shows("#preview-result", "letter.docx is an office document")
    page.click("#send")
    page.shows("#print-result", "Not printed: letter.docx is an office document")


def test_the_queue_shows_progress_and_cancels_and_names_stay_text(server, page):
    server.printer.takes = 1
    printing = server.submit(numbered_pdf(2), job_name=MARKUP, requesting_user_name=MARKUP)
    held = server.submit(b"x", HELD, job_name="Later")
    page.shows("#queue .message", "printing side 2 of 2")
    assert page.text("#queue .title") == MARKUP and MARKUP in page.text("#queue .who")
    until(lambda: page.evaluate("document.querySelector('#queue progress').value") > 0.5)
    assert page.evaluate("document.title") == page.text("#heading h1") == "Office <laser>"
    page.screenshot("queue.png")
    page.tab_to(f"[data-id='{held}'] [data-action=cancel]")
    page.press(ENTER)
    server.reaches(held, JobState.CANCELED)
    server.printer.takes = None
    server.reaches(printing, JobState.COMPLETED)
    assert page.complaints() == []


def test_the_test_page_waits_for_the_printer_and_says_why(server, page):
    server.printer.switch_off()
    page.click("#test-page")
    page.shows("#trouble", "cannot reach the printer")
    page.screenshot("off.png")
    server.printer.switch_on()
    (printed,) = last_printed(server)
    left, top, right, bottom = ink_box(printed.planes["k"])
    assert right - left > 2000 and bottom - top > 2500


def test_defaults_are_saved_for_jobs_and_dialogs(server, page):
    page.click("#defaults option[value=iso_a4_210x297mm]")
    page.click("#defaults button")
    page.shows("#defaults-result", "Saved")
    assert page.value("#job-choices [name=media]").startswith("A4")
    assert server.describe()["media-ready"][0] == "iso_a4_210x297mm"
    assert pcl.read(server.printed(b"text"))[0].paper == 26
    page.click("#defaults [name=media] option[value='']")
    assert page.text("#defaults-result") == ""
    page.click("#defaults button")
    page.shows("#defaults-result", "Saved")
    assert pcl.read(server.printed(numbered(1)))[0].paper == 2  # the document's own again
    server.http("POST", "/api/defaults?print-quality=5")
    until(lambda: page.value("#defaults [name=print-quality]") == "Best")
    assert page.text("#defaults-result") == ""
    server.http("POST", "/api/defaults?print-quality=4")


def test_another_machine_prints_but_sees_only_its_own(server, page):
    server.submit(b"x", HELD, job_name="Salaries")
    page.open(f"http://{HERE}:{server.port}/", 360, 900)
    page.shows("#queue-note", "somebody else's")
    assert page.evaluate("document.querySelector('#defaults-fields').disabled")
    page.drop({"mine.txt": b"Mine"})
    previewed(page)
    page.click("#send")
    page.shows("#history", "mine.txt")
    assert "Salaries" not in page.text("body") and "photo.jpg" not in page.text("body")


def test_a_label_is_found_on_its_page_and_the_choice_can_be_saved(server, page):
    def draw(canvas, _):
        canvas.drawString(72, 100, "Fold here, and fix the label to the parcel.")
        canvas.translate(24, 300)
        draw_label(canvas)

    letter, stored = Path(make_pdf(draw)).read_bytes(), StoredPrinters(server.state)
    with contextlib.closing(MockPrinter()) as zebra, contextlib.ExitStack() as cleanup:
        stored.add("labels", {"to": zebra.uri, "profile": "generic-zpl"})
        cleanup.callback(stored.remove, "labels")
        page.open(f"http://localhost:{server.port}/?printer=labels")
        page.shows("#heading h1", "labels")
        page.drop({"parcel.pdf": letter})
        page.shows("#warnings", "“Crop: Whole page” prints the whole page")
        page.screenshot("label.png")
        page.click("#job-choices option[value=none]")
        page.shows("#warnings", "is shrunk to 47%")
        page.click("#job-choices option[value=fill]")
        page.shows("#warnings", "is clipped at the margins; “Size: Fit” prints all of it")
        page.click("#job-choices option[value=label]")
        page.click("#send")
        (label,) = read_zpl(until(lambda: zebra.jobs)[0])
        assert codes_in(label) == CODES

        page.click("#defaults [name=crop] option[value=none]")
        page.click("#defaults [name=darkness] option[value='25']")
        page.click("#defaults button")
        page.shows("#defaults-result", "Saved")
        assert page.value("#job-choices [name=crop]") == "Whole page"
        job = server.at("labels").submit(letter)
        assert "47%" in server.at("labels").reaches(job, JobState.COMPLETED)["job-state-message"]
        assert b"~SD25" in zebra.jobs[1]


def test_the_forms_show_the_command_line_and_what_was_saved_over_it(chromium, tmp_path):
    flags = ("--dpi", 300, "--media", "a4", "--copies", 2, "--scale", "50%")
    with Server(tmp_path, *flags) as server:
        chromium.open(f"http://localhost:{server.port}/")
        chromium.shows("#state", "No status")
        for media in ("na_letter_8.5x11in", "iso_a4_210x297mm"):
            chromium.click(f"#defaults option[value='{media}']")
            chromium.click("#defaults button")
            chromium.shows("#defaults-result", "Saved")
        server.stop()
        chromium.shows("#state", "No answer")
        server.start()
        chromium.shows("#state", "No status")
        assert chromium.value("#defaults [name=media]").startswith("A4")
        assert {side.paper for side in pcl.read(server.printed(numbered(1)))} == {26}

        chromium.drop({"four.pdf": numbered(4)})
        assert chromium.value(COPIES) == "2"
        assert chromium.value("#job-choices [name=print-scaling]") == "50%"
        chromium.retype(PAGES, "4")
        chromium.retype(COPIES, "1" + ENTER)
        chromium.shows("#print-result", "Sent")
        assert all_printed(server, 1) == [[2]]  # a bar of half the length


@pytest.mark.parametrize("count", [2, 1], ids=["double click", "two clicks"])
def test_a_second_click_on_cancel_cancels_no_other_job(server, page, count):
    page.evaluate("void (performance.now = () => 0)")  # however slow this machine is
    first, second = (server.submit(b"x", HELD, job_name=name) for name in ("One", "Two"))
    page.shows("#queue", "Two")
    page.point_at(f"[data-id='{first}'] [data-action=cancel]")
    page.mouse()
    page.shows(f"[data-id='{first}']", "cancelled")
    page.mouse(count=count)
    page.evaluate("fetch('/api/state').then(() => 0)")
    assert server.jobs() == [second] and page.text("#queue-result") == ""
    page.evaluate("void (performance.now = () => 1e9)")
    page.shows("#history", "One")


def test_held_jobs_are_released_together(server, page):
    since = len(server.printer.jobs)
    for pages in (1, 2):
        server.submit(numbered(pages), HELD)
    page.shows("#release-all", "Release all 2")
    page.click("#release-all")
    page.shows("#queue-result", "Released 2 jobs")
    assert all_printed(server, since) == [[1], [1, 2]]


def test_a_range_is_refused_in_view_on_a_phone_and_once_corrected_prints_at_one_click(server, page):
    page.open(f"http://localhost:{server.port}/", 360, 640)
    page.shows("#state", "No status")
    before, since = server.jobs("all"), len(server.printer.jobs)
    page.drop({"twelve.pdf": numbered(12)})
    page.retype(PAGES, "25" + ENTER)  # before any preview could say so
    page.shows("#print-result", "no page is chosen, of the 12 read; change “Pages”")
    assert page.is_in_view("#print-result") and server.jobs("all") == before
    page.retype(PAGES, "26")
    page.shows("#preview-result", "no page is chosen")
    assert page.is_in_view("#preview-result") and page.is_in_view(PAGES)
    page.screenshot("refusal.png")

    page.retype(PAGES, "1 2")
    page.point_at("#send")
    page.mouse("Pressed")
    page.shows("#side", "Side 1 of 2")
    page.mouse("Released")
    page.shows("#print-result", "Sent as job")
    assert all_printed(server, since) == [[1, 2]]


def test_a_slow_upload_is_one_job_and_keeps_a_file_that_is_dropped_meanwhile(server, page):
    since = len(server.printer.jobs)
    page.evaluate(BAD_NETWORK, "jobs")
    page.evaluate("void (network.held = new Promise((go) => (network.go = go)))")
    page.drop({"first.pdf": numbered(1)})
    page.click("#send")
    previewed(page)
    page.drop({"second.pdf": numbered(2)})
    page.shows("#side", "of 2")
    page.click("#send")
    page.type(PAGES, ENTER)
    assert page.text("#send") == "Sending…" and page.evaluate("network.calls") == 1
    page.evaluate("network.go()")
    page.shows("#print-result", "Sent as job")
    assert all_printed(server, since) == [[1]] and page.text("#files .title") == "second.pdf"
    page.click("#send")
    page.shows("#history", "second.pdf")
    assert all_printed(server, since) == [[1], [1, 2]]


def test_a_failed_preview_is_tried_again_and_keeps_the_count(page):
    page.drop({"three.pdf": numbered(3)})
    page.shows("#side", "Side 1 of 3")
    page.evaluate(BAD_NETWORK, "preview")
    page.evaluate("network.failures = 99")
    page.click("#next")
    page.shows("#preview-result", "does not answer; trying again")
    assert page.text("#side") == "Side 2 of 3"
    page.evaluate("network.failures = 0")
    until(lambda: not page.text("#preview-result"))
    picture = previewed(page)
    assert page_number(picture < 128, picture.shape[1] / 8.5) == 2
    assert page.text("#side") == "Side 2 of 3"


def test_the_length_of_a_stream_is_learnt_at_its_end(page):
    page.drop({"two.pwg": job_bytes(numbered_pdf(2), profile="generic-pwg", dpi=300)})
    previewed(page)
    assert page.text("#side") == "Side 1"
    for _ in range(3):
        page.click("#next")
    page.shows("#side", "Side 2 of 2")
    previewed(page)


def test_an_encrypted_pdf_gets_a_password_field(server, page):
    since, locked = len(server.printer.jobs), io.BytesIO()
    with pikepdf.open(numbered_pdf(1)) as pdf:
        pdf.save(locked, encryption=pikepdf.Encryption(user="sé same%41", owner="other"))
    page.drop({"locked.pdf": locked.getvalue()})
    page.shows("#preview-result", "locked.pdf is encrypted; give its password with “Password”")
    assert page.evaluate("document.activeElement.type") == "password"
    page.retype("[name=password]", "wrong" + ENTER)
    page.shows("#print-result", "does not open with that password")
    page.retype("[name=password]", "sé same%41" + ENTER)
    page.shows("#print-result", "Sent as job")
    assert all_printed(server, since) == [[1]]
    page.drop({"open.pdf": numbered(1)})
    assert not page.is_shown("#password") and page.value("[name=password]") == ""


def test_several_files_all_print_each_with_its_own_pages_and_copies(server, page):
    since = len(server.printer.jobs)
    page.drop({"replaced.pdf": numbered(3)})
    page.retype(PAGES, "2")
    page.retype(COPIES, "5")
    page.drop(
        {"a.pdf": numbered(3), MARKUP: b"PK\3\4\0\0", "b.pdf": numbered(1), "c.pdf": numbered(2)}
    )
    assert (page.value(PAGES), page.value(COPIES), page.text("#send")) == ("", "1", "Print 4 files")
    page.retype(PAGES, "3")
    page.screenshot("files.png")
    page.click("#send")
    page.shows("#print-result", f"Not printed: {MARKUP} is an office document")
    assert all_printed(server, since) == [[3], [1], [1, 2]]
    assert page.text("#files .title") == MARKUP and page.text("#send") == "Print"


def test_enlarge_opens_on_the_marks(page):
    corner = make_pdf(lambda canvas, _: canvas.drawString(470, 60, "Far from the middle"))
    page.drop({"corner.pdf": Path(corner).read_bytes()})
    previewed(page)
    page.click("#dots")
    previewed(page)
    assert (
        np.asarray(Image.open(io.BytesIO(page.png_of("#sheet"))).convert("L"))[20:-20, 20:-20] < 64
    ).mean() > 0.02


def test_a_ready_job_has_no_preview_and_goes_as_it_is(server, page):
    stored, zpl = StoredPrinters(server.state), b"^XA^FO20,20^A0N,30^FDHello^FS^XZ"
    with contextlib.closing(MockPrinter()) as zebra, contextlib.ExitStack() as cleanup:
        stored.add("ready", {"to": zebra.uri, "profile": "generic-zpl", "ready_jobs": True})
        cleanup.callback(stored.remove, "ready")
        page.open(f"http://localhost:{server.port}/?printer=ready")
        page.shows("#heading h1", "ready")
        page.drop({"hello.zpl": zpl})
        page.shows("#warnings", "has no preview")
        page.click("#send")
        assert until(lambda: zebra.jobs) == [zpl]
