"""No client takes more than its share, and a proxy's clients are told apart."""

import asyncio
import contextlib
import time

import pytest
from testkit.server import Server, until

from rip.server import listener
from rip.server.addresses import client_address
from rip.server.options import Limits
from rip.server.spool.entry import Entry, Owner
from rip.server.spool.queue import Queue
from rip.server.spool.store import Store
from rip.support.ipp import JobState, Operation, Status

HELD = {"job_hold_until": "indefinite"}
ANN, BOB = "192.0.2.1", "192.0.2.2"
RELEASE_HELD_NEW_JOBS = 0x26


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    limits = ["--max-jobs=8", "--spool-megabytes=4", "--max-connections=8"]
    with Server(tmp_path_factory.mktemp("fair"), "--profile=generic-zpl", *limits) as server:
        yield server


@pytest.fixture
def server(running):
    running.ask(Operation.CANCEL_MY_JOBS)
    return running


@pytest.mark.parametrize(
    ("peer", "headers", "client"),
    [
        ("127.0.0.1", {"X-Forwarded-For": f"{BOB}, {ANN}"}, ANN),  # the first is only a claim
        ("::1", {"X-Forwarded-For": f"{ANN}:4711, 127.0.0.1"}, ANN),
        ("::1", {"Forwarded": f'for={BOB}, proto=https;For="[2001:db8::17]:4711"'}, "2001:db8::17"),
        ("::1", {"X-Real-IP": ANN, "X-Forwarded-For": ANN}, ANN),
        ("::1", {"X-Real-IP": ANN, "X-Forwarded-For": BOB}, "unknown"),
        ("::1", {"Forwarded": "for=_hidden"}, "unknown"),
        (f"::ffff:{BOB}", {"X-Forwarded-For": ANN}, BOB),  # no proxy of ours
    ],
)
def test_the_client_behind_a_proxy(peer, headers, client):
    assert client_address(peer, headers) == client


def test_a_proxy_s_clients_own_and_release_only_their_jobs(server):
    ann, namesake = server.behind_proxy(ANN), server.behind_proxy(BOB)
    own, other = [ann.submit(b"x", HELD) for _ in range(2)], namesake.submit(b"x", HELD)
    assert namesake.ask(Operation.CANCEL_JOB, job_id=own[0]).status == Status.NOT_AUTHORIZED
    assert ann.ask(RELEASE_HELD_NEW_JOBS).status == Status.OK
    ann.reaches(own[-1], JobState.COMPLETED)
    assert server.jobs() == [other] and f"from 'ann' at {ANN}: completed" in server.log


def accepted(client, document, most):
    statuses = [client.ask(Operation.PRINT_JOB, document, HELD).status for _ in range(most)]
    assert set(statuses) <= {Status.OK, Status.BUSY}
    return statuses.count(Status.OK)


def test_one_client_cannot_fill_the_queue(server):
    assert [accepted(server.behind_proxy(f"192.0.2.{n}"), b"x", 3) for n in range(5)] == [2] * 4 + [
        0
    ]
    server.ask(Operation.CANCEL_MY_JOBS)
    assert [accepted(client, b"x", 9) for client in (server, server.behind_proxy(ANN))] == [8, 2]


def test_the_spool_has_a_limit_and_each_client_a_share(server):
    most = b"x" * (900 << 10)
    counts = [accepted(server.behind_proxy(f"192.0.2.{n}"), most, 2) for n in range(5)]
    assert counts == [1, 1, 1, 1, 0] and len(server.documents()) == 4
    server.ask(Operation.CANCEL_MY_JOBS)
    assert server.ask(Operation.PRINT_JOB, most * 5).status == Status.REQUEST_ENTITY_TOO_LARGE
    assert accepted(server.behind_proxy(ANN), most * 4, 1) == 1


def test_a_proxy_s_client_has_a_share_of_the_connections(server):
    start = f"POST /api/jobs HTTP/1.1\r\nHost: localhost\r\nX-Forwarded-For: {ANN}\r\n"
    with server.connect() as first, server.connect() as second:
        for link in (first, second):
            link.sendall(f"{start}Content-Length: 99\r\n\r\ntext".encode())
        until(lambda: len(server.documents()) == 2)
        assert [server.behind_proxy(a).http("GET", "/").status for a in (ANN, BOB)] == [429, 200]


@pytest.mark.parametrize(
    ("sends", "is_whole"),
    [
        ([(10, 20_000)] * 50, True),
        ([(0, 9), (29, 40_000), (29, 9)], True),
        ([(10, 1)] * 4, False),
        ([(0, 10**7), *[(10, 5000)] * 7], False),  # a quick start buys no time
    ],
)
def test_an_upload_meets_the_least_rate(monkeypatch, sends, is_whole):
    clock, rest = [0.0], list(sends)
    monkeypatch.setattr(listener, "time", type("Clock", (), {"monotonic": lambda: clock[0]}))

    async def read():
        seconds, size = rest.pop(0) if rest else (0, 0)
        clock[0] += seconds
        return bytes(size)

    async def upload():
        return sum([len(chunk) async for chunk in listener.paced(read, Limits())])

    with contextlib.nullcontext() if is_whole else pytest.raises(listener.TooSlow):
        assert asyncio.run(upload()) == sum(size for _, size in sends)


def test_a_held_job_expires_by_the_time_since_it_was_held(tmp_path, monkeypatch):
    with contextlib.closing(Store(tmp_path / "state")) as store:
        queue, now = Queue(store, Limits(hold_hours=2)), time.time()
        early, late, waiting = entries = [Entry("job", Owner("ann", "::1"), {}) for _ in range(3)]
        for entry in entries:
            queue.add(entry)
        queue.hold(early)
        monkeypatch.setattr(time, "time", lambda: now + 3600)
        queue.hold(late)
        monkeypatch.setattr(time, "time", lambda: now + 9000)
        queue = Queue(store, Limits(hold_hours=2))
        queue.tidy()
        assert [entry.id for entry in queue.waiting()] == [waiting.id, late.id]
        assert "expired" in queue.find(early.id).message
