"""The server's own options, and its limits."""

import os
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.user_folders import APPLICATION

OF_ONE_JOB = ("title", "password", "pages", "only_sides")  # so never a printer's defaults
_MAX_NAME_BYTES = 63  # a DNS label


def dialog_name(value: object) -> str:
    name = parsers.text(value).strip()
    if not (name and name.isprintable() and len(name.encode()) <= _MAX_NAME_BYTES):
        raise ValueError(f"give 1 to {_MAX_NAME_BYTES} bytes of printable text")
    return name


def _raw_port(value: object) -> int | None:
    return None if str(value).lower() in ("off", "none") else parsers.integer(0, 65535)(value)


@dataclass(frozen=True, kw_only=True)
class SharingOptions:
    """What each printer has, be it stored or the command line's."""

    location: str = setting("", parsers.text, "where the printer stands", "TEXT")
    ready_jobs: bool | None = setting(
        None,
        parsers.boolean,
        "take jobs in the printer's own language, which can change its settings (default: only "
        "with a raw port)",
    )
    raw_port: int | None = setting(
        None,
        _raw_port,
        "also take them as port 9100 does; 0 is any free port, and off is none",
        "N",
    )

    @property
    def takes_ready_jobs(self) -> bool:
        return self.raw_port is not None if self.ready_jobs is None else self.ready_jobs

    @property
    def open_raw_port(self) -> int | None:
        return self.raw_port if self.takes_ready_jobs else None


@dataclass(frozen=True)
class ServerOptions:
    listen: str = setting(
        "127.0.0.1",
        parsers.text,
        "the address to listen on; 0.0.0.0 is all of IPv4, and :: is all (default: 127.0.0.1)",
        "ADDRESS",
    )
    port: int = setting(8631, parsers.integer(0, 65535), "0 takes any free one (default: 8631)")
    state: str | None = setting(
        None, parsers.path, "for jobs and settings (default: by port, in ~/.local/state)", "DIR"
    )
    name: str | None = setting(None, dialog_name, "in print dialogs (default: the profile's)")
    announce: bool = setting(
        True, parsers.boolean, "announce by DNS-SD when listening beyond loopback (the default)"
    )
    host_names: tuple[str, ...] = setting(
        (), parsers.list_of(parsers.text), "other names that clients use for this machine", "A,B"
    )
    certificate: str | None = setting(
        None, parsers.path, "a PEM file: also serve ipps and https, on the same port", "FILE"
    )
    key: str | None = setting(
        None, parsers.path, "the certificate's key, unless it is in that file", "FILE"
    )

    @property
    def state_folder(self) -> Path:
        usual = platformdirs.user_state_path(APPLICATION, appauthor=False) / f"serve-{self.port}"
        return Path(os.path.abspath(self.state or usual))


@dataclass(frozen=True)
class Limits:
    max_megabytes: int = setting(
        256, parsers.integer(1, 1 << 20), "a job's documents, unpacked (default: 256)", "N"
    )
    spool_megabytes: int | None = setting(
        None,
        parsers.integer(1, 1 << 24),
        "all waiting documents (default: 4096, or four of the largest job)",
        "N",
    )
    max_jobs: int = setting(
        500, parsers.integer(1, 10_000), "unfinished jobs of a printer (default: 500)", "N"
    )
    hold_hours: float = setting(
        168.0, parsers.number(0, 1e6), "until a held job expires; 0 is never (default: 168)", "N"
    )
    max_connections: int = setting(
        128, parsers.integer(4, 10_000), "open at once (default: 128)", "N"
    )
    idle_seconds: float = setting(
        30.0, parsers.number(0.1, 3600), "that a client may keep silent (default: 30)", "N"
    )
    min_rate: int = setting(
        1000, parsers.integer(1, 1 << 30), "bytes a second of an upload (default: 1000)", "N"
    )
    page_seconds: float = setting(
        60.0, parsers.number(0.1, 86400), "to render one page (default: 60)", "N"
    )
    render_megabytes: int = setting(
        2048, parsers.integer(256, 1 << 20), "memory of a rendering process (default: 2048)", "N"
    )

    @property
    def max_bytes(self) -> int:
        return self.max_megabytes << 20

    @property
    def spool_bytes(self) -> int:
        return (self.spool_megabytes or max(4096, 4 * self.max_megabytes)) << 20
