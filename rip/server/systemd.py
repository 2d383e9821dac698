"""A systemd unit that runs the server as the present user."""

import os
import sys
import zlib
from collections.abc import Sequence

from rip.server.options import ServerOptions
from rip.support.errors import UsageError, one_line

_INHERITED = ("RIP_CONFIG_DIR", "RIP_CACHE_DIR", "PAPERSIZE", "LC_ALL", "LC_PAPER", "LANG")
_FOR_A_USER = """\
# Save as ~/.config/systemd/user/{unit}.service, then:
#   systemctl --user enable --now {unit} && loginctl enable-linger"""
_FOR_ROOT = """\
# Save as /etc/systemd/system/{unit}.service, then: systemctl enable --now {unit}
# The server needs no privileges: made by an ordinary user, this unit runs as that user."""


def unit_text(arguments: Sequence[str], printer: str, options: ServerOptions) -> str:
    """`arguments` follow `rip serve`. Paths in them stay relative to the present folder."""
    is_root, folder = os.geteuid() == 0, os.getcwd()
    if not folder.isprintable() or folder.endswith(("\\", " ")):
        raise UsageError("a unit cannot name this folder; run the command in another")
    words = (_quoted(word).replace("$", "$$") for word in arguments)
    variables = (_quoted(f"{n}={os.environ[n]}") for n in _INHERITED if os.environ.get(n))
    lines = [
        (_FOR_ROOT if is_root else _FOR_A_USER).format(unit=_unit_name(options)),
        "\n[Unit]",
        f"Description=Network printer ({one_line(printer).replace('%', '%%')})",
        *["After=network.target"] * is_root,
        "\n[Service]",
        f"ExecStart={_quoted(sys.executable)} -P -m rip serve {' '.join(words)}",
        f"WorkingDirectory={folder.replace('%', '%%')}",
        *(f"Environment={variable}" for variable in variables),
        *["User=root", "ProtectSystem=true"] * is_root,
        "Restart=on-failure",
        "RestartSec=3",
        "# The server ends its renderer itself, after the printer is reset.",
        "KillMode=mixed",
        "TimeoutStopSec=20",
        "# A renderer that the kernel kills for its memory fails only its own job.",
        "OOMPolicy=continue",
        "NoNewPrivileges=true",
        "\n[Install]",
        f"WantedBy={'multi-user' if is_root else 'default'}.target",
    ]
    return "\n".join(lines)


def _unit_name(options: ServerOptions) -> str:
    """By the state folder, which no two servers share."""
    folder = options.state_folder
    if folder == ServerOptions().state_folder:
        return "rip"
    if folder == ServerOptions(port=options.port).state_folder:
        return f"rip-{options.port}"
    return f"rip-{options.port}-{zlib.crc32(os.fsencode(folder)):08x}"


def _quoted(word: str) -> str:
    if word and all(c.isalnum() or c in "-_=/.,:+@" for c in word):
        return word
    escaped = word.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%")
    return '"' + "".join(c if c >= " " else f"\\x{ord(c):02x}" for c in escaped) + '"'
