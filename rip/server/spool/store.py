"""The database of jobs and settings. A fault in it never costs a waiting document."""

import contextlib
import functools
import json
import logging
import os
import sqlite3
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from rip.server.spool.entry import Document, Entry, Owner
from rip.server.spool.folder import (
    ARRIVING,
    DATABASE,
    Documents,
    make_private,
    sync_folder,
    unusable,
)
from rip.support import ipp, system
from rip.support.errors import RipError

T = TypeVar("T")
# Each step makes the next format, which is the database's user_version.
_MIGRATIONS = (
    """CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT, facts TEXT NOT NULL, attributes BLOB NOT NULL
    );""",
    # Earlier jobs are for the command line's printer. If held, their time starts now.
    """ALTER TABLE jobs ADD COLUMN printer TEXT NOT NULL DEFAULT '';
    ALTER TABLE jobs ADD COLUMN held_at REAL NOT NULL DEFAULT 0;
    UPDATE jobs SET held_at = strftime('%s', 'now');""",
)
FORMAT = len(_MIGRATIONS)
_PLAIN_FACTS: dict[str, Any] = {
    **dict.fromkeys(("name", "reason", "message"), str),
    "warnings": list,
    "incoming": bool,
    "impressions": int,
    "created_at": float | int,
    **dict.fromkeys(("started_at", "ended_at"), float | int | None),
}
_BAD_VALUE = (ValueError, LookupError, TypeError, AttributeError, RipError)
_UNSENT = ".unsent"
_LOG_PAGES = 64  # the write-ahead log stays this small, and its room is used again

log = logging.getLogger("rip")


class StoreFull(RipError):
    """Nothing can be recorded for now."""


class Store:
    """Each change is on the disk when its call returns. Any thread may call."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._file = folder, folder / DATABASE
        self.documents = Documents(folder / "documents")
        self._lock, self._bad_settings = threading.Lock(), set[str]()
        self._claim = contextlib.ExitStack()
        make_private(folder)
        try:
            self._open()
        except OSError as error:
            raise unusable(folder, error) from None
        except sqlite3.Error as error:
            raise self._failure(error) from None

    def _open(self) -> None:
        # Before SQLite sees it, as that deletes the log of a database which has no pages.
        if not self._file.exists():
            self._start_anew("missing")
        elif not self._file.stat().st_size:
            self._start_anew("empty")
        os.close(os.open(self._file, os.O_CREAT | os.O_RDWR, 0o600))
        self._db = sqlite3.connect(self._file, check_same_thread=False)
        self._db.text_factory = bytes  # so that bad UTF-8 spoils only its own row
        if (found := self._format()) > FORMAT:
            raise RipError(
                f"the state folder {self.folder} has format {found}, from a later rip; "
                "upgrade, or give another --state"
            )
        if self._db.execute("PRAGMA quick_check(1)").fetchone()[0] != b"ok":
            raise self._refusal("damaged")
        if not found and self.documents.names():
            raise self._refusal("empty")
        self._db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; "
            f"PRAGMA wal_autocheckpoint = {_LOG_PAGES};"
        )
        if not found:
            self._migrate()
            sync_folder(self.folder.parent)
        self.documents.folder.mkdir(mode=0o700, exist_ok=True)

    def _format(self) -> int:
        return int(self._db.execute("PRAGMA user_version").fetchone()[0])

    def _migrate(self) -> None:
        if steps := "".join(_MIGRATIONS[self._format() :]):
            self._db.executescript(f"BEGIN; {steps} PRAGMA user_version = {FORMAT}; COMMIT;")

    def _start_anew(self, fault: str) -> None:
        if self.documents.names():
            raise self._refusal(fault)
        if self.documents.folder.exists():
            log.warning(
                "the database %s is %s; a new one starts, without a password", self._file, fault
            )

    def _refusal(self, fault: str) -> RipError:
        kept = f"the waiting documents in {self.documents.folder}"
        return RipError(
            f"the database {self._file} is {fault}; restore it, or move it and {kept} away to "
            "start with empty queues"
        )

    def _failure(self, error: sqlite3.Error) -> RipError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (0, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return StoreFull(str(self._refusal(f"damaged ({error})")))
        return StoreFull(f"the server cannot write to its disk ({error}); free some space there")

    def claim(self) -> None:
        """Be this folder's only server, until it is closed. Only that may change the format."""
        try:
            self._claim.enter_context(system.locked_folder(self.documents.folder, wait=False))
        except BlockingIOError:
            raise RipError(
                f"another `rip serve` is using {self.folder}; stop it, or give another --state"
            ) from None
        with self._transaction():
            self._migrate()

    def close(self) -> None:
        with self._lock:
            self._db.close()
        self._claim.close()

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._db:
                yield self._db
        except sqlite3.Error as error:
            raise self._failure(error) from None

    def setting(self, name: str, parse: Callable[[Any], T]) -> T | None:
        """None if there is none, or if it is damaged."""
        with self._transaction() as db:
            row = db.execute("SELECT value FROM settings WHERE name = ?", [name]).fetchone()
        try:
            return None if (value := row and json.loads(row[0])) is None else parse(value)
        except _BAD_VALUE:
            if name not in self._bad_settings:
                self._bad_settings.add(name)
                log.warning("the %s in the database %s is damaged, and ignored", name, self._file)
            return None

    def save_setting(self, name: str, value: object) -> None:
        with self._transaction() as db:
            db.execute("REPLACE INTO settings VALUES (?, ?)", [name, json.dumps(value)])

    def server_uuid(self) -> str:
        if not (found := self.setting("uuid", uuid.UUID)):
            self.save_setting("uuid", str(found := uuid.uuid4()))
        return str(found)

    def entries(self, printer: str) -> list[Entry]:
        return [entry for entry in self._rows("WHERE printer = ?", printer).values() if entry]

    def _rows(self, condition: str = "", *values: str) -> dict[int, Entry | None]:
        """None stands for a damaged one."""
        query = f"SELECT id, facts, attributes, printer, held_at FROM jobs {condition} ORDER BY id"
        with self._transaction() as db:
            return {row[0]: _read_entry(*row) for row in db.execute(query, values)}

    def recover(self) -> list[Entry]:
        """At the start: clear away what a kill has left. Returns every unfinished job."""
        rows = self._rows()
        entries = [entry for entry in rows.values() if entry]
        for number in sorted(rows.keys() - {entry.id for entry in entries}):
            log.warning(
                "job %d is damaged in the database %s, and is passed over; any document of it "
                "stays in %s",
                *(number, self._file, self.documents.folder),
            )
        for entry in entries:
            if entry.state == ipp.JobState.PROCESSING and self._mark(entry).exists():
                entry.state, entry.reason, entry.started_at = ipp.JobState.PENDING, "none", None
                self.save(entry)
        for mark in self.folder.glob(f"*{_UNSENT}"):
            mark.unlink()
        finished = {d.file: entry.finished for entry in entries for d in entry.documents}
        names = self.documents.names()
        spent = [name for name in names if finished.get(name) or name.endswith(ARRIVING)]
        self.documents.delete(Document(name, "", "", 0) for name in spent)
        if (unclaimed := {*names} - {*spent, *finished}) and len(entries) == len(rows):
            log.warning(
                "the database %s has no job for %d of the documents; they are now in %s",
                *(self._file, len(unclaimed), self.documents.set_aside(unclaimed)),
            )
        return [entry for entry in entries if not entry.finished]

    def save(self, entry: Entry, forget: Iterable[int] = ()) -> None:
        """A new entry gets its id. The jobs to `forget` go in the same transaction."""
        facts = {name: getattr(entry, name) for name in _PLAIN_FACTS} | {
            "state": entry.state,
            "owner": entry.owner._asdict(),
            "documents": [document._asdict() for document in entry.documents],
        }
        message = ipp.Message(0, 1, [ipp.Group(ipp.GroupTag.JOB, entry.attributes)])
        row = [json.dumps(facts), ipp.encode(message), entry.printer, entry.held_at]
        with self._transaction() as db:
            db.executemany("DELETE FROM jobs WHERE id = ?", [[old] for old in forget])
            saved = db.execute("REPLACE INTO jobs VALUES (?, ?, ?, ?, ?)", [entry.id or None, *row])
        entry.id = entry.id or saved.lastrowid or 0

    def save_start(self, entry: Entry) -> None:
        """As `save`, just before the job's first byte.

        The wait for the disk is long enough for a kill to fall within it, so a mark says meanwhile
        that nothing has gone. A power cut could bring a mark back, so it names this boot.
        """
        mark = self._mark(entry)
        with contextlib.suppress(OSError):  # without it, a kill only holds the job
            mark.touch(0o600)
        try:
            self.save(entry)
        finally:
            mark.unlink(missing_ok=True)

    def _mark(self, entry: Entry) -> Path:
        return self.folder / f"{_boot_id()}-{entry.id}{_UNSENT}"

    def forget_printer(self, printer: str) -> None:
        """Delete the jobs of a printer that has been removed."""
        for entry in self.entries(printer):
            self.documents.delete(entry.documents)
        with self._transaction() as db:
            db.execute("DELETE FROM jobs WHERE printer = ?", [printer])


@functools.cache
def _boot_id() -> str:
    """Where the system has none, each process counts as a boot."""
    with contextlib.suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return str(uuid.uuid4())


def waiting_jobs(folder: Path, printer: str) -> int:
    """For a command to tell, whether or not the server runs."""
    if not (folder / DATABASE).exists():
        return 0
    with contextlib.suppress(RipError), contextlib.closing(Store(folder)) as store:
        return sum(not entry.finished for entry in store.entries(printer))
    return 0


def _read_entry(
    number: int, text: bytes, attributes: bytes, printer: bytes, held_at: float
) -> Entry | None:
    try:
        facts = json.loads(text)
        entry = Entry(
            id=number,
            printer=printer.decode(),
            held_at=float(held_at),
            state=ipp.JobState(facts["state"]),
            owner=Owner(**facts["owner"]),
            documents=[Document(**document) for document in facts["documents"]],
            attributes=ipp.decode(attributes).group(ipp.GroupTag.JOB),
            **{name: facts[name] for name in _PLAIN_FACTS},
        )
        return entry if _is_sound(entry) else None
    except _BAD_VALUE:
        return None


def _is_sound(entry: Entry) -> bool:
    texts = [*entry.owner, *entry.warnings]
    for document in entry.documents:
        texts += document._replace(size="")  # type: ignore[arg-type]
    moments = (entry.created_at, entry.held_at, entry.started_at or 0, entry.ended_at or 0)
    return (
        all(isinstance(getattr(entry, name), kind) for name, kind in _PLAIN_FACTS.items())
        and all(isinstance(text, str) for text in texts)
        and all(isinstance(d.size, int) and os.sep not in d.file for d in entry.documents)
        and all(0 <= moment < 1e11 for moment in moments)  # IPP must be able to state them
        and all(0 <= count < 2**31 for count in (entry.id, entry.impressions, entry.size >> 10))
        and entry.state != ipp.JobState.PROCESSING_STOPPED
    )
