"""The web page in Chromium. Each test leaves screenshots in its temporary folder."""

import base64
import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import PHOTO, ink_box, numbered_pdf, page_number, pcl
from testkit.browser import ENTER, open_browser
from testkit.server import HERE, Server, own_network, until

from rip.support.ipp import JobState, Operation

HELD = {"job_hold_until": "indefinite"}
MARKUP = "<img src=x onerror='document.title=1'>&amp;"
DROP = """(() => {
    const data = new DataTransfer();
    const bytes = Uint8Array.from(atob(arguments[1]), c => c.charCodeAt());
    data.items.add(new File([bytes], arguments[0]));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer: data, bubbles: true }));
})()"""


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
    chromium.shows("#state", "Ready")
    yield chromium
    chromium.screenshot("end.png")
    for number in server.jobs():
        server.ask(Operation.CANCEL_JOB, job_id=number)


def drop(page, name, data):
    page.evaluate(DROP, name, base64.b64encode(data).decode())


def previewed(page):
    until(lambda: page.evaluate("document.querySelector('#preview').ariaBusy") == "false")
    assert page.text("#print-result") == ""
    source = page.evaluate("document.querySelector('#picture').src")
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(source.split(",")[1]))).convert("L"))


def last_printed(server):
    server.reaches(max(server.jobs("all")), JobState.COMPLETED)
    return pcl.read(server.printer.jobs[-1])


def test_a_dropped_file_shows_the_dots_that_then_print(server, page):
    drop(page, "photo.jpg", PHOTO.read_bytes())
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
    page.shows("#state", "Ready")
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
    drop(page, "letter.docx", b"PK\3\4\0\0")
    page.shows("#print-result", "letter.docx is an office document")
    assert page.evaluate("document.querySelector('#send').disabled")


def test_the_queue_shows_progress_and_cancels_and_names_stay_text(server, page):
    server.printer.takes = 1
    printing = server.submit(numbered_pdf(2), job_name=MARKUP, requesting_user_name=MARKUP)
    held = server.submit(b"x", HELD, job_name="Later")
    page.shows("#queue .message", "printing side 2 of 2")
    assert page.text("#queue .title") == MARKUP and MARKUP in page.text("#queue .who")
    until(lambda: page.evaluate("document.querySelector('#queue progress').value") > 0.5)
    assert page.evaluate("document.title") == page.text("h1") == "Office <laser>"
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
    assert server.describe()["media-ready"][0] == "iso_a4_210x297mm"
    assert pcl.read(server.printed(b"text"))[0].paper == 26


def test_another_machine_prints_but_sees_only_its_own(server, page):
    server.submit(b"x", HELD, job_name="Salaries")
    page.open(f"http://{HERE}:{server.port}/", 360, 900)
    page.shows("#queue-note", "somebody else's")
    assert page.evaluate("document.querySelector('#defaults-fields').disabled")
    drop(page, "mine.txt", b"Mine")
    previewed(page)
    page.click("#send")
    page.shows("#history", "mine.txt")
    assert "Salaries" not in page.text("body") and "photo.jpg" not in page.text("body")
