"""The server's own options, and its limits."""

import os
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.user_folders import APPLICATION

_MAX_NAME_BYTES = 63  # a DNS label


def _printer_name(value: object) -> str:
    name = parsers.text(value).strip()
    if not (name and name.isprintable() and len(name.encode()) <= _MAX_NAME_BYTES):
        raise ValueError(f"give 1 to {_MAX_NAME_BYTES} bytes of printable text")
    return name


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
    name: str | None = setting(None, _printer_name, "in print dialogs (default: the profile's)")
    location: str = setting("", parsers.text, "where the printer stands", "TEXT")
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
    max_jobs: int = setting(500, parsers.integer(1, 10_000), "unfinished jobs (default: 500)", "N")
    max_connections: int = setting(
        128, parsers.integer(4, 10_000), "open at once (default: 128)", "N"
    )
    idle_seconds: float = setting(
        30.0, parsers.number(0.1, 3600), "that a client may keep silent (default: 30)", "N"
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
