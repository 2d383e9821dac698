"""The state folder, and the documents in it."""

import contextlib
import os
import threading
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path

from rip.server.spool.entry import Document
from rip.support.errors import RipError, UsageError
from rip.support.system import is_own

DATABASE = "spool.sqlite"
ARRIVING = ".part"  # ends the name of a document that no job has been acknowledged for


def make_private(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        found = folder.stat()
        if not is_own(found):
            raise RipError(
                f"the state folder {folder} is another user's; give your own with --state"
            )
        if not (folder / DATABASE).exists():
            if found.st_mode & 0o1000:
                raise RipError(f"{folder} is in use for other things; give --state one of its own")
            if (folder / "documents").exists() and any((folder / "documents").iterdir()):
                return  # it may be somebody's home, and the store refuses it
        folder.chmod(0o700)
    except OSError as error:
        raise unusable(folder, error) from None


def unusable(folder: Path, error: OSError) -> RipError:
    return RipError(f"cannot use the state folder {folder}: {error.strerror}; give another --state")


def sync_folder(folder: Path) -> None:
    """Make the names in it last through a power cut."""
    with contextlib.suppress(PermissionError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class Documents:
    """The files of unfinished jobs, and their bytes: in all, by client and by printer."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.bytes = folder, 0
        self.bytes_by_client, self.bytes_by_printer = Counter[str](), Counter[str]()
        self._counted: dict[str, tuple[str, str, int]] = {}
        self._lock = threading.Lock()

    def names(self) -> list[str]:
        return os.listdir(self.folder) if self.folder.is_dir() else []

    def placed(self, documents: Iterable[Document]) -> list[Document]:
        """With whole paths."""
        found = [d._replace(file=str(self.folder / d.file)) if d.file else d for d in documents]
        if not all(os.path.isfile(document.file) for document in found if document.file):
            raise UsageError("the document is gone from the server's disk; print it again")
        return found

    def count(self, file: str, client: str, printer: str, size: int) -> None:
        """The file now has this size."""
        with self._lock:
            growth = size - self._counted.pop(file, ("", "", 0))[2]
            self.bytes += growth
            self.bytes_by_client += {client: growth}  # which also drops those at zero
            self.bytes_by_printer += {printer: growth}
            if size:
                self._counted[file] = (client, printer, size)

    def delete(self, documents: Iterable[Document]) -> None:
        for file in filter(None, (document.file for document in documents)):
            if counted := self._counted.get(name := file.removesuffix(ARRIVING)):
                self.count(name, *counted[:2], 0)
            with contextlib.suppress(OSError):  # the next start tries again
                (self.folder / file).unlink()

    def set_aside(self, names: Collection[str]) -> Path:
        """Keep documents that no job claims, as a database may have lost its last changes."""
        aside = self.folder.with_name("unclaimed")
        with contextlib.suppress(OSError):
            aside.mkdir(mode=0o700, exist_ok=True)
            for name in names:
                (self.folder / name).rename(aside / name)
        return aside
