"""The database: its formats, and faults in it, which never cost a document."""

import contextlib
import shutil
import sqlite3
import subprocess
import sys
import time

import pytest
from testkit import STORED

from rip.server import password
from rip.server.spool.folder import DATABASE
from rip.server.spool.store import FORMAT, Store
from rip.support.errors import RipError
from rip.support.ipp import JobState


@pytest.fixture
def state(tmp_path):
    return shutil.copytree(STORED / "1" / "spool", tmp_path / "state")


def sql(state, statement):
    with contextlib.closing(sqlite3.connect(state / DATABASE)) as database, database:
        return database.execute(statement).fetchall()


@contextlib.contextmanager
def claimed(state):
    with contextlib.closing(Store(state)) as store:
        store.claim()
        yield store


def documents(state):
    return sorted(file.name for file in (state / "documents").iterdir())


def test_only_a_server_migrates_and_no_held_job_expires_for_it(state):
    Store(state).close()  # as for --set-password, beside a server of the earlier release
    assert sql(state, "PRAGMA user_version") == [(1,)]
    before = sql(state, "SELECT id, facts, attributes FROM jobs")
    with claimed(state) as store:
        waiting = store.recover()
    assert sql(state, "PRAGMA user_version") == [(FORMAT,)]
    assert sql(state, "SELECT id, facts, attributes FROM jobs") == before
    assert [(entry.id, entry.printer) for entry in waiting] == [(2, ""), (3, ""), (4, "")]
    assert abs(waiting[0].held_at - time.time()) < 600 and len(documents(state)) == 3


def test_a_kill_in_mid_migration_leaves_the_earlier_format_whole(state):
    before = sql(state, "SELECT * FROM jobs")
    script = (
        "import os, sys, pathlib; from rip.server.spool.store import Store\n"
        "store = Store(pathlib.Path(sys.argv[1]))\n"
        "store._db.set_trace_callback(lambda text: 'COMMIT' in text and os._exit(9))\n"
        "store.claim()"
    )
    assert subprocess.run([sys.executable, "-c", script, state]).returncode == 9
    assert sql(state, "SELECT * FROM jobs") == before
    with claimed(state) as store:
        assert [entry.id for entry in store.recover()] == [2, 3, 4]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux names its boots")
@pytest.mark.parametrize("has_rebooted", [False, True])
def test_a_job_waits_again_after_a_kill_while_its_start_was_recorded(state, has_rebooted):
    script = (
        "import os, sys, pathlib; from rip.server.spool import store as s\n"
        "(store := s.Store(pathlib.Path(sys.argv[1]))).claim()\n"
        "entry, save = store.recover()[-1], store.save\n"
        "entry.state, store.save = 5, lambda entry: save(entry) or os._exit(9)\n"
        f"s._boot_id = (lambda: 'earlier') if {has_rebooted} else s._boot_id\n"
        "store.save_start(entry)"
    )
    assert subprocess.run([sys.executable, "-c", script, state]).returncode == 9
    with claimed(state) as store:
        store.recover()
        found = store.entries("")[-1].state
    assert found == (JobState.PROCESSING if has_rebooted else JobState.PENDING)
    assert not list(state.glob("*.unsent"))


def test_a_stored_spool_of_format_2_opens_whole(tmp_path):
    with claimed(shutil.copytree(STORED / "2" / "spool", tmp_path / "state")) as store:
        found = [(e.name, e.state, e.printer[:8], e.size) for e in store.recover()]
    assert found == [
        ("Held", JobState.PENDING_HELD, "", 5),
        ("Ready job", JobState.PENDING, "00360aca", 15),
    ]


def spoil_a_page(file):
    data = file.read_bytes()
    file.write_bytes(data[:4096] + b"\xff" * 4096 + data[8192:])


def blank(file):
    file.unlink()
    sql(file.parent, "PRAGMA journal_mode = WAL")


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda file: file.unlink(), "missing"),
        (lambda file: file.write_bytes(b""), "empty"),
        (blank, "empty"),
        (lambda file: file.write_bytes(file.read_bytes()[:5000]), "damaged"),
        (spoil_a_page, "damaged"),
        (lambda file: sql(file.parent, "DROP TABLE jobs"), "damaged"),
    ],
)
def test_a_fault_is_named_each_time_and_the_documents_stay(state, spoil, fault):
    before = documents(state)
    spoil(state / DATABASE)
    for _ in range(2):
        with pytest.raises(RipError, match=f"{DATABASE} is {fault}"), claimed(state) as store:
            store.recover()
    assert documents(state) == before


@pytest.mark.parametrize(
    "change",
    [
        "facts = 'not JSON'",
        "facts = '[]'",
        "facts = CAST(x'ff7b' AS TEXT)",
        "facts = json_set(facts, '$.name', 7)",
        "facts = json_set(facts, '$.documents[0].size', 'large')",
        "facts = json_set(facts, '$.created_at', 1e99)",
        "facts = json_set(facts, '$.impressions', 99999999999)",
        "attributes = x'02'",
    ],
)
def test_one_bad_row_stops_nothing_else(state, change, caplog):
    before = documents(state)
    sql(state, f"UPDATE jobs SET {change} WHERE id = 3")
    sql(state, "UPDATE settings SET value = '{' WHERE name != 'defaults'")
    with claimed(state) as store:
        assert [entry.id for entry in store.recover()] == [2, 4]
        assert store.server_uuid() == store.server_uuid() and password.stored(store) is None
    assert "job 3 is damaged" in caplog.text and documents(state) == before


def test_a_document_that_lost_its_row_is_kept_and_half_an_upload_is_not(state):
    sql(state, "DELETE FROM jobs WHERE id = 4")
    (state / "documents" / "0123.part").write_bytes(b"half")
    with claimed(state) as store:
        store.recover()
    assert len(documents(state)) == 2
    assert [file.read_bytes()[:4] for file in (state / "unclaimed").iterdir()] == [b"%PDF"]
