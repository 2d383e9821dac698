"""The state folder: jobs and settings in SQLite, and beside it the documents as they came."""

import contextlib
import fcntl
import json
import os
import sqlite3
import threading
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rip.server.spool.entry import Document, Entry, Owner
from rip.support import ipp
from rip.support.errors import RipError

FORMAT = 1  # the database's user_version, which speaks for the whole folder
DATABASE = "spool.sqlite"
_SCHEMA = """
    CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT, facts TEXT NOT NULL, attributes BLOB NOT NULL
    );
"""
_PLAIN_FACTS = (
    *("name", "reason", "message", "warnings", "incoming", "impressions"),
    *("created_at", "started_at", "ended_at"),
)
_LOG_PAGES = 64  # the write-ahead log stays this small, and its room is used again


class StoreFull(RipError):
    """Nothing can be recorded for now."""


class Store:
    """Each change is on the disk when its call returns. Any thread may call."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.documents = folder, folder / "documents"
        self._lock = threading.Lock()
        try:
            _make_private(folder)
            self.documents.mkdir(mode=0o700, exist_ok=True)
            os.close(os.open(folder / DATABASE, os.O_CREAT | os.O_RDWR, 0o600))
            self._db = sqlite3.connect(folder / DATABASE, check_same_thread=False)
            self._prepare()
        except OSError as error:
            raise RipError(
                f"cannot use the state folder {folder}: {error.strerror}; give another --state"
            ) from None
        except sqlite3.Error as error:
            raise self._unreadable(error) from None

    def _unreadable(self, error: Exception) -> RipError:
        return RipError(
            f"cannot read {self.folder / DATABASE} ({error}); check the free space, or move the "
            "folder away to start with an empty queue"
        )

    def _prepare(self) -> None:
        (found,) = self._db.execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            raise RipError(
                f"the state folder {self.folder} has format {found}, from a later rip; "
                "upgrade, or give another --state"
            )
        self._db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; "
            f"PRAGMA wal_autocheckpoint = {_LOG_PAGES};"
        )
        if not found:
            self._db.executescript(
                f"""BEGIN; {_SCHEMA} INSERT INTO settings VALUES ('uuid', '"{uuid.uuid4()}"');
                PRAGMA user_version = {FORMAT}; COMMIT;"""
            )
            sync_folder(self.folder.parent)

    def claim(self) -> None:
        """Be this folder's only server, until the process ends."""
        try:
            fcntl.flock(os.open(self.documents, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RipError(
                f"another `rip serve` is using {self.folder}; stop it, or give another --state"
            ) from None

    def close(self) -> None:
        with self._lock:
            self._db.close()

    @contextlib.contextmanager
    def _changing(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._db:
                yield self._db
        except sqlite3.Error as error:
            raise StoreFull(
                f"the server cannot write to its disk ({error}); free some space there"
            ) from None

    def setting(self, name: str) -> Any:
        with self._lock:
            rows = self._db.execute("SELECT value FROM settings WHERE name = ?", [name]).fetchall()
        return json.loads(rows[0][0]) if rows else None

    def save_setting(self, name: str, value: object) -> None:
        with self._changing() as db:
            db.execute("REPLACE INTO settings VALUES (?, ?)", [name, json.dumps(value)])

    def entries(self) -> list[Entry]:
        try:
            with self._lock:
                rows = self._db.execute("SELECT id, facts, attributes FROM jobs ORDER BY id")
                return [_read_entry(*row) for row in rows]
        except (sqlite3.Error, ValueError, KeyError) as error:
            raise self._unreadable(error) from None

    def save(self, entry: Entry, forget: list[int] | None = None) -> None:
        """A new entry gets its id. The jobs to `forget` go in the same transaction."""
        facts = {name: getattr(entry, name) for name in _PLAIN_FACTS} | {
            "state": entry.state,
            "owner": entry.owner._asdict(),
            "documents": [document._asdict() for document in entry.documents],
        }
        message = ipp.Message(0, 1, [ipp.Group(ipp.GroupTag.JOB, entry.attributes)])
        row = [entry.id or None, json.dumps(facts), ipp.encode(message)]
        with self._changing() as db:
            db.executemany("DELETE FROM jobs WHERE id = ?", [[old] for old in forget or ()])
            number = db.execute("REPLACE INTO jobs VALUES (?, ?, ?)", row).lastrowid
        entry.id = entry.id or number or 0

    def delete_documents(self, documents: list[Document]) -> None:
        for document in documents:
            if document.file:
                with contextlib.suppress(OSError):  # the next start tries again
                    (self.documents / document.file).unlink()


def _read_entry(number: int, text: str, attributes: bytes) -> Entry:
    facts = json.loads(text)
    return Entry(
        id=number,
        state=ipp.JobState(facts["state"]),
        owner=Owner(**facts["owner"]),
        documents=[Document(**document) for document in facts["documents"]],
        attributes=ipp.decode(attributes).group(ipp.GroupTag.JOB),
        **{name: facts[name] for name in _PLAIN_FACTS},
    )


def _make_private(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    found = folder.stat()
    if found.st_uid != os.geteuid():
        raise RipError(f"the state folder {folder} is another user's; give your own with --state")
    is_ours = (folder / DATABASE).exists()
    if not is_ours and (found.st_mode & 0o1000 or (folder / "documents").exists()):
        raise RipError(f"{folder} is in use for other things; give --state a folder of its own")
    folder.chmod(0o700)


def sync_folder(folder: Path) -> None:
    """Make the names in it last through a power cut."""
    with contextlib.suppress(PermissionError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
