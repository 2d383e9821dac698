"""windows://, against a mock of winspool.drv. `.ci/platforms` tries Wine's, which has no faults."""

import ctypes

import pytest
from testkit import job_bytes, tint

import rip
from rip.transport import winspool

NAME, URI = "Generic / Text Only", "windows://Generic%20%2F%20Text%20Only"
# From winspool.h.
PAUSED, JAM, PAPER_OUT, PRINTING, TONER_LOW, DOOR_OPEN = 0x1, 0x8, 0x10, 0x400, 0x20000, 0x400000
JOB_ERROR, JOB_DELETING, JOB_PRINTING, JOB_PAPER_OUT, JOB_PRINTED = 0x2, 0x4, 0x10, 0x40, 0x80


class Spooler:
    """As the library answers. `job_states` are told in turn, the last for good."""

    def __init__(self):
        self.queue = winspool.QueueInfo(name=NAME, driver="ZDesigner GK420d", port="USB001")
        self.data, self.calls, self.failures, self.job_states = b"", [], {}, [None]
        self.driver_version, self.error, self.handles = 3, 0, 0

    def __getattr__(self, name):
        def call(*arguments):
            self.calls.append(name)
            self.error = self.failures.get(name, 0)
            own = getattr(Spooler, f"_{name}", None)
            return 0 if self.error else own(self, *arguments) if own else 1

        return call

    def fail(self, code):
        self.error = code
        return 0

    def fill(self, record, buffer, size, needed):
        needed._obj.value = 2000  # so that a second call is needed
        if size < 2000:
            return self.fail(122)
        return ctypes.memmove(buffer, bytes(record), ctypes.sizeof(record)) and 1

    def _OpenPrinterW(self, name, handle, defaults):
        self.handles += name == NAME
        return name == NAME or self.fail(1801)

    def _ClosePrinter(self, handle):
        self.handles -= 1
        return 1

    def _EnumPrintersW(self, flags, server, level, buffer, size, needed, count):
        count._obj.value = 1
        return self.fill(self.queue, buffer, size, needed)

    def _GetPrinterW(self, handle, level, *out):
        return self.fill(self.queue, *out)

    def _GetPrinterDriverW(self, handle, environment, level, *out):
        return self.fill(ctypes.c_uint32(self.driver_version), *out)

    def _StartDocPrinterW(self, handle, level, described):
        self.described = list(described)
        return 7

    def _WritePrinter(self, handle, data, size, taken):
        taken._obj.value = min(size, 1000)
        self.data += data[: taken._obj.value]
        return 1

    def _GetJobW(self, handle, number, level, buffer, size, needed):
        if (state := self.job_states[0]) is None:
            return self.fail(87)
        if size >= 2000:
            self.job_states = self.job_states[1:] or self.job_states
        return self.fill(winspool.JobInfo(number, status=state), buffer, size, needed)


@pytest.fixture
def spooler(monkeypatch):
    mock = Spooler()
    library = winspool.Library(mock, lambda: winspool.SpoolerError(mock.error, "It failed.\r\n"))
    monkeypatch.setattr(winspool, "library", lambda: library)
    yield mock
    assert not mock.handles


def send(uri=URI, **options):
    return rip.print_job(tint(128), to=uri, device="pcl", dpi=150, title="Čaj", **options)


def test_the_records_have_the_sizes_of_the_sdk():
    assert (ctypes.sizeof(winspool.QueueInfo), ctypes.sizeof(winspool.JobInfo)) == (136, 96)


@pytest.mark.parametrize(
    ("uri", "version", "data_type"), [(URI, 3, "RAW"), (f"windows://{NAME}", 4, "XPS_PASS")]
)
def test_a_job_passes_untouched(uri, version, data_type, spooler):
    spooler.driver_version = version
    send(uri)
    assert spooler.data == job_bytes(tint(128), device="pcl", dpi=150, title="Čaj")
    assert spooler.described == ["Čaj", None, data_type] and "EndDocPrinter" in spooler.calls


@pytest.mark.parametrize(
    ("fields", "state", "reasons"),
    [
        ({}, "idle", ()),
        ({"status": PRINTING | TONER_LOW}, "processing", ("toner-low",)),
        ({"status": PAUSED}, "stopped", ("paused",)),
        ({"attributes": 0x400}, "stopped", ("offline",)),
        ({"status": JAM | DOOR_OPEN | 0x2, "jobs": 1}, "stopped", ("media-jam", "door-open")),
        ({"status": 0x2, "jobs": 1}, "stopped", ("other",)),
        ({"status": PAPER_OUT}, "idle", ("media-empty",)),  # only a job would clear it
    ],
)
def test_status(fields, state, reasons, spooler):
    spooler.queue = winspool.QueueInfo(**fields)
    assert rip.printer_status(URI)[:2] == (state, reasons)


def test_a_paused_queue_is_given_nothing(spooler):
    spooler.queue.status = PAUSED
    with pytest.raises(rip.StoppedError, match="is paused; resume it"):
        send(f"{URI}?timeout=0.05")
    assert "StartDocPrinterW" not in spooler.calls


@pytest.mark.parametrize(
    ("call", "code", "kind", "words"),
    [
        ("OpenPrinterW", 1722, rip.UnreachableError, "It failed; check that the Print Spooler"),
        ("StartDocPrinterW", 5, rip.UnreachableError, "right to print"),
        ("WritePrinter", 63, rip.CutOffError, "gave up job 7"),
        ("EndDocPrinter", 112, rip.CutOffError, "gave up job 7"),
        ("GetJobW", 1722, rip.CutOffError, "see whether job 7 printed"),
    ],
)
def test_a_failure_says_whether_anything_may_have_printed(call, code, kind, words, spooler):
    spooler.failures[call], spooler.queue.jobs = code, 1
    with pytest.raises(kind, match=words):
        send()
    assert ("AbortPrinter" in spooler.calls) == ("gave up" in words)


@pytest.mark.parametrize(
    ("states", "words"),
    [
        ([JOB_PAPER_OUT | JOB_ERROR], "out of paper; load paper, as job 7 is still in it"),
        ([JOB_PRINTING, JOB_DELETING], r"gave up job 7 \(it was deleted\)"),
    ],
)
def test_a_job_that_does_not_come_out_is_not_called_printed(states, words, spooler):
    spooler.job_states = states
    with pytest.raises(rip.CutOffError, match=words):
        send(f"{URI}?timeout=0.05")


@pytest.mark.parametrize(
    ("last", "is_doubted"), [(JOB_PRINTED | JOB_DELETING, False), (None, True)]
)
def test_a_job_goes_on_once_paper_is_loaded(last, is_doubted, spooler, caplog):
    spooler.job_states = [JOB_PAPER_OUT, last]
    send()
    assert "out of paper" in caplog.text and ("check that it printed" in caplog.text) == is_doubted


def test_an_interrupted_job_is_deleted(spooler, monkeypatch):
    def interrupt(watch, seconds):
        raise KeyboardInterrupt

    spooler.job_states = [JOB_PRINTING]
    monkeypatch.setattr("rip.transport.watch.Watch.sleep", interrupt)
    with pytest.raises(KeyboardInterrupt):
        send()
    assert "SetJobW" in spooler.calls


def test_queues_are_listed_and_a_wrong_name_is_put_right(spooler, command, monkeypatch):
    monkeypatch.setattr("usb.core.find", lambda **_: [])
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    (queue,) = rip.list_printers()
    assert queue[:4] == (URI, NAME, "", None) and "USB001" in queue.note
    assert command("devices", "--no-network") == f"{URI}\n  name: {NAME}\n  about: {queue.note}\n"
    with pytest.raises(rip.UnreachableError, match=f"has no printer Generic Text Only; .*{NAME}"):
        send("windows://Generic Text Only")


def test_other_systems_refuse_it(monkeypatch):
    monkeypatch.setattr(winspool, "library", lambda: None)
    with pytest.raises(rip.UsageError, match="is for Windows"):
        send()
