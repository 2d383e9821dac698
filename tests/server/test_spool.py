"""Nothing is lost: not when the printer is off, the server is killed, or the disk is full."""

import contextlib
import os
import shutil
import sqlite3
import time
from pathlib import Path

import pytest
from PIL import Image
from testkit import STORED, missing, numbered_pdf, page_number, pcl, program
from testkit.server import Server, until

from rip.server.options import Limits
from rip.server.spool import queue as queues
from rip.server.spool.entry import Entry, Owner
from rip.server.spool.folder import DATABASE
from rip.server.spool.store import FORMAT, Store
from rip.support.ipp import IntegerRange, JobState, Operation, PrinterState, Status

FLAGS = ("--dpi", 300, "--workers", 1)
# Quick to try again and to break off a job, but patient with a slow machine's reset.
WAITS = {"spooler.RETRY_SECONDS": 0.2, "run._GRACE_SECONDS": 0.1, "run._RESET_SECONDS": 120}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("serve"), *FLAGS, waits=WAITS) as server:
        yield server


@pytest.fixture
def server(running):
    """As new, whatever an earlier test left."""
    running.printer.takes = None
    running.printer.switch_off()
    running.printer.switch_on()
    if running.process.poll() is not None:
        running.start()
    running.ask(Operation.CANCEL_MY_JOBS)
    running.printer.jobs.clear()
    return running


def send_page(server, number):
    return server.submit(numbered_pdf(4), {"page_ranges": IntegerRange(number, number)})


def pages_of(jobs):
    return [[page_number(page.planes["k"], 300) for page in pcl.read(job)] for job in jobs]


def stalled_in_mid_print(server):
    """A job of many megabytes, of which the printer has taken only the start."""
    server.printer.takes = 20_000
    noise = Image.effect_noise((600, 800), 60)
    noise.save("noise.pdf", save_all=True, append_images=[noise] * 19, resolution=80)
    number = server.submit("noise.pdf")
    until(lambda: len(server.printer.arriving) >= server.printer.takes)
    return number


def test_jobs_wait_in_order_while_the_printer_is_off(server):
    server.printer.switch_off()
    numbers = [send_page(server, page) for page in (3, 1, 4, 2)]
    until(lambda: server.describe()["printer-state"] == PrinterState.STOPPED)
    assert server.describe()["printer-state-reasons"] == "offline-report"
    for number in numbers:
        assert "cannot reach the printer" in server.job(number)["job-state-message"]
    server.ask(Operation.CANCEL_JOB, job_id=numbers[0])
    assert server.jobs() == numbers[1:]
    server.printer.switch_on()
    server.reaches(numbers[-1], JobState.COMPLETED)
    # A try for the cancelled job may have been under way, and then brings no byte.
    assert pages_of(filter(None, server.printer.jobs)) == [[1], [4], [2]]
    assert server.describe()["printer-state-reasons"] == "none" and not server.documents()


def test_after_a_kill_waiting_jobs_print_once_and_the_cut_one_is_held(server):
    server.printed(numbered_pdf(1))
    cut = stalled_in_mid_print(server)
    waiting = [send_page(server, page) for page in (2, 3)]
    (renderer,) = server.renderers()
    server.kill()
    until(lambda: not is_running(renderer))
    server.printer.takes = None
    server.start()
    server.reaches(waiting[-1], JobState.COMPLETED)
    assert pages_of(server.printer.jobs[2:]) == [[2], [3]]
    job = server.job(cut)
    assert job["job-state"] == JobState.PENDING_HELD and "mid-print" in job["job-state-message"]
    assert server.jobs() == [cut] and server.page_state()["jobs"][0]["cut_off"]
    assert len(server.documents()) == 1
    server.ask(Operation.CANCEL_JOB, job_id=cut)
    assert not server.documents()


def is_listening(server):
    with contextlib.suppress(ConnectionError), server.connect():
        return True


def is_running(process):
    with contextlib.suppress(OSError):
        return bool(Path(f"/proc/{process}/cmdline").read_bytes())  # a zombie has none


def test_a_job_that_the_printer_drops_is_held_until_it_is_released(server):
    server.printer.takes = 0
    number = server.submit(numbered_pdf(2), {"media": "iso_a4_210x297mm"})
    until(lambda: server.job(number)["job-impressions-completed"] == 2)
    server.printer.switch_off()
    assert "dropped" in server.reaches(number, JobState.PENDING_HELD)["job-state-message"]
    server.printer.takes = None
    server.printer.switch_on()
    server.ask(Operation.RELEASE_JOB, job_id=number)
    assert server.reaches(number, JobState.COMPLETED)["job-impressions-completed"] == 2
    assert len(server.printer.jobs) == 2 and len(pcl.read(server.printer.jobs[1])) == 2


def test_cancel_ends_the_job_between_commands_and_resets_the_printer(server):
    number, following = stalled_in_mid_print(server), send_page(server, 2)
    assert server.ask(Operation.CANCEL_JOB, job_id=number).status == Status.OK
    server.printer.takes = None
    server.reaches(following, JobState.COMPLETED)
    cancelled, whole = server.printer.jobs
    assert len(pcl.read(cancelled)) < 5 and b"\x1bE" in cancelled[-80:]
    assert cancelled.endswith(pcl.UEL) and pages_of([whole]) == [[2]]
    assert server.job(number)["job-state-reasons"] == "job-canceled-by-user"


def test_sigterm_keeps_the_queue_and_the_log_has_a_line_for_each_job(server):
    done = server.submit(b"text", job_name="Two\nlines\x1b[2J")
    server.reaches(done, JobState.COMPLETED)
    server.printer.switch_off()
    waiting = send_page(server, 3)
    (renderer,) = server.renderers()
    server.stop()
    (line,) = (line for line in server.log.splitlines() if f"job {done} " in line)
    assert line == f"rip: job {done} 'Two lines [2J' from 'ann' at 127.0.0.1: completed, 1 side"
    assert not is_running(renderer)
    server.printer.switch_on()
    server.start()
    server.reaches(waiting, JobState.COMPLETED)
    assert pages_of(server.printer.jobs[1:]) == [[3]]
    assert server.submit(b"x", {"job_hold_until": "indefinite"}) == waiting + 1


def test_sigterm_in_mid_print_resets_the_printer_and_holds_the_job(server):
    number = stalled_in_mid_print(server)
    server.process.terminate()
    until(lambda: not is_listening(server))
    time.sleep(WAITS["run._GRACE_SECONDS"])  # which began before it stopped listening
    server.printer.takes = None
    assert server.process.wait(30) == 0
    (job,) = until(lambda: server.printer.jobs)
    assert len(pcl.read(job)) < 20 and job.endswith(pcl.UEL)
    server.start()
    assert server.job(number)["job-state-reasons"] == "job-held-for-review"
    server.ask(Operation.CANCEL_JOB, job_id=number)


def test_paper_that_is_saved_counts_even_if_it_is_the_usual_one(server):
    for media in ("iso_a4_210x297mm", "na_letter_8.5x11in"):
        assert server.http("POST", f"/api/defaults?media={media}").status == 200
    server.kill()
    server.start()
    assert pcl.read(server.printed(numbered_pdf(1, (595, 842))))[0].paper == 2


@pytest.fixture
def command(command, monkeypatch):
    """For refusals only: in this process, a server would never end."""
    monkeypatch.setattr("rip.server.run._run", lambda *_: pytest.fail("it would serve"))
    return command


def test_the_state_folder_is_private_and_has_one_server(server, command):
    server.submit(b"secret", {"job_hold_until": "indefinite"})
    files = [server.state, *server.state.rglob("*")]
    assert len(files) > 3 and [file for file in files if file.stat().st_mode & 0o077] == []
    flags = ["serve", "--to", server.printer.uri, "--state", server.state, "--port"]
    assert "another `rip serve`" in command(*flags, 0, status=1)
    assert "another --port" in command(*flags, server.port, status=1)


def test_a_full_disk_refuses_jobs_and_still_prints_those_that_are_in(tmp_path):
    if os.geteuid():
        missing("root, to mount a small disk")
    (tmp_path / "state").mkdir()
    script = 'mount -t tmpfs -o size=2m,mode=700 small state && exec "$@"'
    wrapper = [program("unshare"), "--mount", "sh", "-c", script, "sh"]
    with Server(tmp_path, *FLAGS, wrapper=wrapper, waits=WAITS) as server:
        server.state = Path(f"/proc/{server.process.pid}/root{server.state}")
        server.printer.switch_off()
        accepted = send_page(server, 2)
        answer = server.ask(Operation.PRINT_JOB, b"text " * 500_000)
        assert answer.status == Status.TEMPORARY_ERROR and "No space left" in answer.text
        with pytest.raises(OSError, match="No space left"):
            (server.state / "filler").write_bytes(bytes(3 << 20))
        for operation in (Operation.PRINT_JOB, Operation.CREATE_JOB):
            assert server.ask(operation, b"text").status == Status.TEMPORARY_ERROR
        assert server.jobs("all") == [accepted] and len(server.documents()) == 1
        server.printer.switch_on()
        until(lambda: server.describe()["printer-state-reasons"] == "spool-area-full")
        (server.state / "filler").unlink()
        server.reaches(send_page(server, 3), JobState.COMPLETED)
        assert pages_of(server.printer.jobs) == [[2], [3]]


def test_history_is_bounded_and_numbers_are_not_used_again(tmp_path, monkeypatch):
    monkeypatch.setattr(queues, "HISTORY_JOBS", 3)
    with contextlib.closing(Store(tmp_path / "state")) as store:
        queue = queues.Queue(store, Limits())
        entries = [Entry("job", Owner("ann", "::1"), {}) for _ in range(7)]
        for entry in entries:
            queue.add(entry)
        for entry in reversed(entries[1:]):
            queue.cancel(entry, "job-canceled-by-user")
        queue = queues.Queue(store, Limits())
        queue.add(Entry("job", Owner("ann", "::1"), {}))
        assert [entry.id for entry in queue.entries()] == [1, 2, 3, 4, 8]


def test_a_job_that_is_left_open_is_closed(tmp_path):
    with contextlib.closing(Store(tmp_path / "state")) as store:
        queue = queues.Queue(store, Limits())
        queue.add(entry := Entry("job", Owner("ann", "::1"), {}, incoming=True))
        queue.tidy()
        assert not entry.finished
        entry.heard_at = time.monotonic() - queues.INCOMING_SECONDS - 1
        queue.tidy()
        assert entry.state == JobState.ABORTED


def test_a_stored_spool_of_format_1_opens_whole(tmp_path):
    shutil.copytree(STORED / "1" / "spool", tmp_path / "state")
    with Server(tmp_path, *FLAGS) as server:
        server.reaches(4, JobState.COMPLETED)
        (page,) = pcl.read(*server.printer.jobs)
        assert (page.paper, page.copies, page_number(page.planes["k"], 300)) == (26, 2, 2)
        found = [server.job(number) for number in (1, 2, 3)]
        assert [(job["job-name"], job["job-state"]) for job in found] == [
            ("Printed", JobState.COMPLETED),
            ("Zurückgehalten", JobState.PENDING_HELD),
            ("Cut off", JobState.PENDING_HELD),
        ]
        assert server.describe()["sides-default"] == "two-sided-long-edge"
        server.headers = {"X-Forwarded-For": "192.0.2.2", "Authorization": "Basic OnNlc2FtZQ=="}
        assert server.page_state()["admin"] and len(server.documents()) == 2


def test_a_spool_that_cannot_be_read_is_left_alone(tmp_path, command):
    Store(tmp_path / "state").close()
    file = tmp_path / "state" / DATABASE
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.execute(f"PRAGMA user_version = {FORMAT + 1}")
    for content, cause in ((file.read_bytes(), "from a later rip"), (b"damaged" * 99, "move")):
        file.write_bytes(content)
        flags = ["--to", f"file://{tmp_path}/out", "--state", "state", "--port", 0]
        assert cause in command("serve", *flags, status=1)
        assert file.read_bytes() == content
