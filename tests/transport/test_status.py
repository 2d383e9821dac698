"""Scripted printers of each language, behind each link."""

import json
import os
import pickle
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from testkit import job_bytes, numbered_pdf
from testkit.firmware import UEL, Escpos, Firmware, OldZpl, Pjl, Zpl, on_socket, on_terminal, on_usb

import rip
from rip.jobs.profile import load_profile
from rip.pipeline.destination import status_query
from rip.transport import delivery, inquiry, network
from rip.transport.printer import Printer

JOB = b"<start>" + b"dots " * 4000 + b"<end>"
LANGUAGES = [Pjl, Zpl, Escpos]
LINKS = [on_socket, on_usb] + [on_terminal] * hasattr(os, "openpty")
each_language = pytest.mark.parametrize("language", LANGUAGES)
each_link = pytest.mark.parametrize("link", LINKS)


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """An answer gets as long as a loaded machine needs, unless the test expects none."""
    monkeypatch.setattr(inquiry, "FIRST_ANSWER_SECONDS", 20)
    monkeypatch.setattr(inquiry, "BABBLE_SECONDS", 20)
    monkeypatch.setattr(inquiry, "ANSWER_SECONDS", 20)
    monkeypatch.setattr(inquiry, "ACKNOWLEDGE_SECONDS", 20)
    return lambda: monkeypatch.setattr(inquiry, "FIRST_ANSWER_SECONDS", 0.03)


def query_of(language):
    return status_query(load_profile(language.PROFILE))


def send(firmware, link, settings="", job=JOB):
    with link(firmware) as uri:
        return rip.send_job(job, uri + settings, profile=firmware.PROFILE)


def reply_of(firmware):
    firmware.hear(query_of(firmware).request)
    return b"".join(iter(lambda: firmware.reply(0), None))


@pytest.mark.parametrize("language", [*LANGUAGES, OldZpl])
def test_each_fault_and_warning_is_read(language):
    expected = {None: ("idle", ())}
    expected |= {name: ("stopped", (name,)) for name in language.FAULTS}
    expected |= {name: ("idle", (name,)) for name in language.WARNINGS}
    for number, (fault, state_and_reasons) in enumerate(expected.items()):
        with LINKS[number % len(LINKS)](language(fault)) as uri:
            status = rip.printer_status(uri, profile=language.PROFILE)
        assert status[:2] == state_and_reasons


@each_link
@each_language
def test_a_stopped_printer_gets_none_of_the_job(language, link):
    with pytest.raises(rip.StoppedError, match=r"is out of paper.*; load paper") as caught:
        send(printer := language("media-empty"), link, "timeout=0.05")
    assert pickle.loads(pickle.dumps(caught.value)).reasons == ("media-empty",)
    assert printer.printed == b""


@each_link
@each_language
def test_the_job_waits_for_the_cover_and_then_arrives_whole(language, link):
    printer = language("cover-open", "cover-open", None)
    (warning,) = send(printer, link).warnings
    assert "has its cover open" in warning and printer.printed == JOB
    assert printer.received.index(b"<start>") > 2 * len(query_of(language).request)


@each_link
@each_language
def test_paper_that_runs_out_in_the_job_is_a_failure(language, link):
    printer = language(trigger=b"<start>", later=["media-empty"])
    with pytest.raises(rip.CutOffError, match="out of paper") as caught:
        send(printer, link, "timeout=0.2")
    assert caught.value.reasons == ("media-empty",) and printer.printed == JOB


@each_language
def test_the_job_is_followed_until_it_is_out(language):
    printer = language(trigger=b"<start>", later=["busy", "busy", "media-empty", "busy", None])
    (warning,) = send(printer, on_socket).warnings
    assert "out of paper" in warning and printer.asked >= 6 and printer.printed == JOB


def test_a_printer_that_is_always_busy_does_not_hold_the_job_for_ever(monkeypatch):
    monkeypatch.setattr(delivery, "PRINTING_SECONDS", 0.05)
    assert "is still printing" in send(Pjl("busy"), on_socket).warnings[0]
    assert send(printer := Pjl("busy"), on_socket, "waiteof=false").warnings == ()
    assert printer.asked == 2


class Jamming(Pjl):
    def on_trigger(self):
        self.takes_data = False
        if b"USTATUS DEVICE=ON" in self.received:
            self.say(self.message("USTATUS DEVICE", "media-jam"))


@each_link
def test_a_jam_that_stops_the_data_is_heard_unasked(link):
    with pytest.raises(rip.CutOffError, match=r"paper jam.*13.1 PAPER JAM"):
        send(Jamming(trigger=b"<start>", later=[None]), link, "timeout=0.3", JOB * 100)


def test_the_job_goes_on_once_a_jam_is_cleared():
    firmware, heard = Jamming(trigger=b"<start>", later=[None]), []

    def on_status(status):
        heard.append(status.state)
        firmware.takes_data |= status.state == "stopped"

    with on_socket(firmware) as uri:
        printer = Printer(uri, query_of(Pjl), timeout=20)
        with printer.delivery("", on_status=on_status) as job:
            job.write(JOB * 100)
    assert firmware.printed == JOB * 100
    assert (heard[0], heard[-1]) == ("idle", "idle") and "stopped" in heard


@each_link
@each_language
@pytest.mark.parametrize("noise", [[], [b"ERROR: \xff\xfe what?\r\n"]], ids=["silence", "garbage"])
def test_a_printer_with_no_answer_is_unknown_and_asked_once(language, link, noise, waits):
    waits()
    with link(printer := language("media-empty", garble=lambda _: noise)) as uri:
        assert rip.printer_status(uri, profile=language.PROFILE).state == "unknown"
        for _ in range(2):
            assert rip.send_job(JOB, uri, profile=language.PROFILE).warnings == ()
    assert printer.printed == JOB * 2 and printer.asked == 1


@each_link
@each_language
def test_a_reply_in_parts(language, link):
    def halves(reply):
        return filter(None, [reply[: len(reply) // 2], reply[len(reply) // 2 :]])

    with link(language("cover-open", garble=halves)) as uri:
        assert rip.printer_status(uri, profile=language.PROFILE).reasons == ("cover-open",)


@pytest.mark.parametrize("language", [*LANGUAGES, OldZpl])
def test_no_part_of_a_reply_is_taken_for_another_answer(language):
    query = query_of(language)
    for fault in [None, *language.FAULTS, *language.WARNINGS]:
        whole = query.parse(reply := reply_of(language(fault)))
        assert {query.parse(reply[:end]) for end in range(len(reply))} <= {None, whole}


@each_language
@given(noise=st.binary(max_size=60))
def test_stray_bytes_and_older_answers_do_not_hide_the_last(language, noise):
    query, reply = query_of(language), reply_of(language("cover-open"))
    query.parse_partial(noise)
    assert query.parse(noise + reply_of(language()) + reply).reasons == ("cover-open",)


@pytest.mark.parametrize(
    ("code", "online", "state"),
    [(40000, "FALSE", "idle"), (10003, "FALSE", "processing"), (40123, "FALSE", "stopped")],
)
def test_a_sleeping_or_warming_printer_is_not_stopped(code, online, state):
    reply = f"@PJL INFO STATUS\r\nCODE={code}\r\nONLINE={online}\r\n\f".encode()
    assert query_of(Pjl).parse(reply).state == state


def test_a_receipt_printer_that_answers_only_the_first_questions():
    assert query_of(Escpos).parse_partial(b"\x1e\x32").reasons == ("media-empty",)


@pytest.mark.parametrize(
    ("profile", "settings"),
    [
        ("hp-laserjet-2", ""),
        ("epson-fx-890", ""),
        ("generic-ps", ""),
        ("generic-zpl", "status=off"),
    ],
)
def test_no_printer_gets_a_query_that_it_would_print(profile, settings):
    picture = Image.new("L", (40, 40))
    with on_socket(printer := Pjl()) as uri:
        rip.print_job(picture, to=uri + settings, profile=profile)
    assert printer.received == job_bytes(picture, profile=profile)


def test_the_status_command(command):
    with on_socket(Pjl("media-jam")) as uri:
        words = ["status", "--to", uri, "--profile", Pjl.PROFILE]
        data = json.loads(command(*words, "--json"))
        assert (data["state"], data["reasons"], data["supplies"]) == ("stopped", ["media-jam"], [])
        assert "It has a paper jam; clear the jam." in command(*words)
        assert "does not say" in command(*words[:3])
    assert "cannot reach" in command(*words, status=1)


def test_a_saved_profile_is_not_tried_on_another_printer(command):
    Path("job").write_bytes(JOB)
    with on_socket(zebra := Zpl("paused")) as usual, on_socket(other := Zpl()) as uri:
        command("defaults", "--profile", Zpl.PROFILE, "--to", usual)
        assert "paused" in command("status")
        command("send", "job", "--to", uri)
    assert (zebra.asked, other.received) == (1, JOB)


class Cancelled(Exception):
    pass


@pytest.mark.parametrize("stage", ["stopped", "printing", "connected"])
def test_a_cancel_ends_each_wait(stage, monkeypatch):
    monkeypatch.setattr(network, "IDLE_CLOSE_SECONDS", 600)
    firmware = {
        "stopped": Pjl("media-empty"),
        "printing": Pjl(trigger=b"<start>", later=["busy"]),
        "connected": Pjl(),
    }[stage]
    states = []

    def check():
        if firmware.asked >= 3 or (states[1:] and states[-1] == "idle"):
            raise Cancelled

    with on_socket(firmware, hangs_up=False) as uri, pytest.raises(Cancelled):
        printer = Printer(uri, query_of(Pjl))
        with printer.delivery("", on_status=lambda s: states.append(s.state), check=check) as job:
            job.write(JOB)
    assert firmware.printed == (b"" if stage == "stopped" else JOB)


class BrotherQl(Firmware):
    """With 29 x 90 mm labels."""

    FIRST_QUESTION = QUERY = b"\x1biS"

    def answer(self, query):
        return b"\x80\x20B48\0\0\0\0\0\x1d\x0b\0\0\0\0\0\x5a".ljust(32, b"\0")


def test_a_job_takes_the_reported_roll_and_one_for_another_is_refused():
    picture, options = Image.new("L", (40, 40)), {"profile": "brother-ql-800"}
    with on_usb(printer := BrotherQl()) as uri:
        with pytest.raises(rip.UsageError, match="has 29 x 90 mm labels") as caught:
            rip.print_job(picture, to=uri, media="62x100mm", **options)
        assert caught.value.option == "media" and printer.printed == b""
        rip.print_job(picture, to=uri, **options)
    expected = job_bytes(picture, media="29x90mm", **options)
    assert printer.printed == expected.replace(b"\x1biS", b"")


def test_a_printer_that_has_fallen_silent_earns_a_warning(monkeypatch):
    with on_socket(printer := OldZpl()) as uri:
        assert rip.send_job(JOB, uri, profile=Zpl.PROFILE).warnings == ()
        printer.garble = lambda _: []
        monkeypatch.setattr(inquiry, "ANSWER_SECONDS", 0.02)
        assert "has not said" in rip.send_job(JOB, uri, profile=Zpl.PROFILE).warnings[0]


def test_a_job_that_is_cancelled_midway_still_ends_with_its_reset():
    def progress(now):
        if now.side == 2:
            raise Cancelled

    with on_socket(printer := Pjl()) as uri, pytest.raises(Cancelled):
        rip.print_job(numbered_pdf(3), to=uri, profile=Pjl.PROFILE, dpi=300, progress=progress)
    assert printer.printed.endswith(b"\x1bE" + UEL + b"@PJL EOJ\r\n" + UEL)
    assert printer.received.endswith(b"USTATUSOFF\r\n" + UEL)


@each_link
@each_language
def test_a_printer_that_falls_silent_over_the_job_has_not_printed_it(language, link, monkeypatch):
    class Silenced(language):
        def on_trigger(self):
            self.garble = lambda _: []
            monkeypatch.setattr(inquiry, "ANSWER_SECONDS", 0.02)

    monkeypatch.setattr("rip.transport.usb_printer.status_of_port", lambda _: rip.Status("idle"))
    with pytest.raises(rip.CutOffError, match="has all of the job, but has stopped answering"):
        send(Silenced(trigger=b"<start>", later=[None]), link, "timeout=0.1")


def test_a_receipt_that_is_never_worked_through_is_a_failure():
    with pytest.raises(rip.CutOffError, match="has not printed it"):
        send(Escpos(trigger=b"<start>", later=["busy"]), on_socket, "timeout=0.1")


@each_language
def test_a_fault_that_is_reported_late_still_counts(language, waits):
    class Slow(language):
        def on_trigger(self):
            self.garble = lambda reply: [reply]
            self.say(b"".join(held))

    waits()
    held = []
    printer = Slow("media-empty", trigger=b"<start>", later=["media-empty"])
    printer.garble = lambda reply: held.append(reply) or []
    with pytest.raises(rip.CutOffError, match="out of paper"):
        send(printer, on_socket, "timeout=0.3")


def test_a_call_for_attention_that_has_no_name_is_passed_on():
    assert query_of(Pjl).parse(b"CODE=43001\r\nONLINE=TRUE\r\n\f")[:2] == ("idle", ("other",))


@pytest.mark.parametrize(
    "uri",
    [
        "ipp://ann@example.org:SECRET@127.0.0.1:1/",
        "ipp://ann:SECRET/@127.0.0.1:1/",
        "http://ann:SECRET@127.0.0.1:1/",
        "ann:SECRET@127.0.0.1:1",
        "socket://ann:SECRET@127.0.0.1:1",
        "ipp://127.0.0.1:1/?password=SECRET",
    ],
)
def test_a_password_in_any_uri_is_refused_and_not_shown(uri, command):
    for words in (["status", "--to"], ["devices"], ["defaults", "--device", "pcl", "--to"]):
        assert "SECRET" not in command(*words, uri, status=2)
