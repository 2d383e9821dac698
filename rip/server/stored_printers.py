"""The files in which the state folder keeps the printers' settings: one for each printer, so that
a fault in one, or in the database, touches no other."""

import contextlib
import dataclasses
import io
import logging
import os
import re
import shutil
import time
import unicodedata
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rip.jobs.job import Job
from rip.jobs.profile import standalone_text
from rip.options import FILE_OPTIONS
from rip.pipeline.backends import open_device
from rip.pipeline.job_setup import make_job
from rip.server.options import SharingOptions
from rip.server.printer_record import CHANGEABLE, PrinterRecord
from rip.server.spool.folder import make_private, sync_folder, unusable
from rip.support import system
from rip.support.checked_fields import (
    parse_options,
    read_record,
    read_versioned_toml,
    settings_of,
)
from rip.support.errors import RipError, UsageError, choose_from
from rip.support.spelling import flag
from rip.support.whole_files import whole_file
from rip.transport import EXAMPLES
from rip.transport.output import open_output
from rip.transport.printer import Printer

FORMAT = 1
_MAX_NAME_BYTES = 63
_REMOVED = ".removed"
_GIVEN = ("to", "description", *settings_of(SharingOptions))

log = logging.getLogger("rip")


def check_printer(options: Mapping[str, Any], to: str | None) -> Job:
    """What the options come to. Only a printer that has to tell its profile need be on."""
    if not to:
        raise UsageError(f"no printer is named; add {flag('to')} {EXAMPLES}", option="to")
    Printer(to)
    job = make_job(options, "", None if "profile" in options else to)
    with open_output(io.BytesIO()) as nowhere:
        open_device(job, nowhere)
    return job


class StoredPrinters:
    """Any process may change them. A server that runs sees it by `versions`."""

    def __init__(self, state: Path) -> None:
        self.folder = state / "printers"

    def versions(self) -> dict[str, tuple[int, ...]]:
        """By name, a value that changes whenever the file does."""
        found = {}
        for file in self.folder.glob("*.toml"):
            with contextlib.suppress(OSError):
                if _is_name(file.stem):
                    stat = file.stat()
                    found[file.stem] = (stat.st_ino, stat.st_mtime_ns, stat.st_size)
        return dict(sorted(found.items()))

    def load(self, name: str) -> PrinterRecord:
        table = read_versioned_toml(file := self._existing(name), "printer", FORMAT)
        del table["format"]
        try:
            return read_record(PrinterRecord, table, name=file.stem)
        except ValueError as error:
            raise RipError(f"printer {file}: {error}") from None

    def job_options(self, record: PrinterRecord) -> dict[str, Any]:
        """The record's, with the whole path of a profile that is kept in this folder."""
        if _has_asked_profile(record):
            return record.options | {"profile": str(self.folder / record.options["profile"])}
        return record.options

    def add(self, name: str, given: Mapping[str, Any]) -> PrinterRecord:
        """`given` has `to`, and any of `description`, `SharingOptions` and the job options."""
        name = unicodedata.normalize("NFC", name)
        is_valid = _is_name(name) and len(name.encode()) <= _MAX_NAME_BYTES
        if not is_valid or system.is_device(self.folder / f"{name}.toml"):  # such as Windows' PRN
            raise UsageError(
                f"a printer cannot be named {name!r}; give up to {_MAX_NAME_BYTES} letters, digits "
                "and hyphens, not digits alone, as in front-desk",
                option="name",
            )
        self._check_is_new(name)
        blank = PrinterRecord(name=name, uuid=str(uuid.uuid4()), added=time.time(), to="")
        record, job = self._checked(blank, given)
        with self._locked():
            self._check_is_new(name)
            return self._write(record, job)

    def change(self, name: str, given: Mapping[str, Any]) -> PrinterRecord:
        """As for `add`. None takes a setting away."""
        record, job = self._checked(self.load(name), given)
        with self._locked():
            self._existing(name)
            return self._write(record, job)

    def save_defaults(self, name: str, defaults: dict[str, str]) -> None:
        with self._locked():
            self._write(dataclasses.replace(self.load(name), defaults=defaults))

    def remove(self, name: str) -> None:
        """A mark is left for the server to end its jobs, even if its file is damaged."""
        file = self._existing(name)
        with self._locked():
            # The jobs of a file that was copied by hand are those of the original.
            others = (_uuid_in(other) for other in self.folder.glob("*.toml") if other != file)
            if not (key := _uuid_in(file)) or key in others:
                file.unlink()
                return
            system.replace(file, self.folder / f"{key}{_REMOVED}")
            shutil.rmtree(self.folder / key, ignore_errors=True)

    def removed(self) -> list[Path]:
        """The marks. Each one's stem is a uuid."""
        return list(self.folder.glob(f"*{_REMOVED}"))

    def _existing(self, name: str) -> Path:
        if (name := unicodedata.normalize("NFC", name)) not in (names := self.versions()):
            remedy = choose_from(name, names) if names else "add it first, or give another --state"
            raise UsageError(f"there is no printer {name!r} in {self.folder.parent}; {remedy}")
        return self.folder / f"{name}.toml"

    def _check_is_new(self, name: str) -> None:
        for other in self.versions():
            if other.casefold() == name.casefold():
                remedy = "change that one, or choose another name"
                raise UsageError(f"there is already a printer {other}; {remedy}", option="name")

    def _checked(self, old: PrinterRecord, given: Mapping[str, Any]) -> tuple[PrinterRecord, Job]:
        for name, value in given.items():
            if re.search("[\ud800-\udfff]", str(value)):
                raise UsageError(f"{flag(name)} is not in UTF-8; type it again", option=name)
        own = {name: given[name] for name in _GIVEN if given.get(name) is not None}
        own = parse_options(settings_of(PrinterRecord), own)
        own |= {
            name: getattr(PrinterRecord, name, "") for name in _GIVEN if given.get(name, 0) is None
        }
        typed = {name: _absolute(name, v) for name, v in given.items() if name not in _GIVEN}
        options = dict(self.job_options(old))
        is_other = own.get("to", old.to) != old.to and _has_asked_profile(old)
        if chooses := is_other or bool(typed.keys() & {"device", "profile"}):
            options = {k: v for k, v in options.items() if k not in ("device", "profile")}
        options = {name: v for name, v in (options | typed).items() if v is not None}
        job = check_printer(options, own.get("to", old.to))
        if options.keys() & FILE_OPTIONS:  # only a page reads them, and each job would fail
            from rip.server.rendering.warm_up import find_resets

            find_resets(job)
        if "profile" not in options:
            options["profile"] = job.profile.name
        elif not chooses:
            options["profile"] = old.options["profile"]
        defaults = {k: v for k, v in old.defaults.items() if CHANGEABLE.get(k) not in typed}
        return dataclasses.replace(old, **own, options=options, defaults=defaults), job

    def _write(self, record: PrinterRecord, job: Job | None = None) -> PrinterRecord:
        import tomli_w

        self._check_raw_port(record)
        if job and job.profile.table:  # the printer's own answer, which must serve while it is off
            place = f"{record.uuid}/{job.profile.name}.toml"
            (self.folder / record.uuid).mkdir(mode=0o700, exist_ok=True)
            _write_text(self.folder / place, standalone_text(job.profile) or "")
            record = dataclasses.replace(record, options=record.options | {"profile": place})
        table = {k: v for k, v in vars(record).items() if k != "name" and v not in (None, "", {})}
        _write_text(self.folder / f"{record.name}.toml", tomli_w.dumps({"format": FORMAT, **table}))
        if job and job.is_assumed:
            cause = f"the printer does not say what it is, so {job.profile.name} is taken"
            log.warning("%s; for another, give %s", cause, flag("profile"))
        return record

    def _check_raw_port(self, record: PrinterRecord) -> None:
        for name in self.versions().keys() - {record.name} if record.raw_port else ():
            port = None
            with contextlib.suppress(RipError):
                port = self.load(name).raw_port
            if port == record.raw_port:
                remedy = f"give {flag('raw_port')} another"
                raise UsageError(f"the printer {name} has port {port}; {remedy}", option="raw_port")

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        make_private(self.folder.parent)
        try:
            self.folder.mkdir(mode=0o700, exist_ok=True)
            with system.locked_folder(self.folder, wait=True):
                yield
                sync_folder(self.folder)
        except OSError as error:
            raise unusable(self.folder.parent, error) from None


def _uuid_in(file: Path) -> str | None:
    with contextlib.suppress(OSError, ValueError):
        if found := re.search(rb"""(?m)^\s*uuid\s*=\s*["']([\w-]+)""", file.read_bytes()):
            return str(uuid.UUID(found[1].decode()))
    return None


def _is_name(name: str) -> bool:
    """Many scripts write vowels as marks. Digits alone would be a job, as in /ipp/print/12."""
    letters = "".join(c for c in name if not unicodedata.category(c).startswith("M"))
    return bool(re.fullmatch(r"(?![0-9]+$)\w[\w.-]*", letters))


def _has_asked_profile(record: PrinterRecord) -> bool:
    return str(record.options.get("profile")).startswith(f"{record.uuid}/")


def _absolute(option: str, value: Any) -> Any:
    """The server runs in another folder."""
    names_file = option in FILE_OPTIONS or (
        option == "profile" and re.search(r"[/\\]|\.toml$", f"{value}", re.I)
    )
    return os.path.abspath(value) if names_file and value and os.path.isfile(str(value)) else value


def _write_text(path: Path, text: str) -> None:
    with whole_file(path) as file:
        os.chmod(file.name, 0o600)
        file.write(text.encode())
        file.flush()
        os.fsync(file.fileno())
