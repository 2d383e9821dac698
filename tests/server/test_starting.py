"""The command: what it refuses, its systemd unit, and what it costs the other commands."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from testkit import run

from rip import cli

TO = ("--to", "file:///dev/null")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--profile", "generic-zpl"), "add --to"),
        (("--to", "lpd://printer"), "--to cannot be"),
        ((*TO, "--dpi", "123"), "123"),
        ((*TO, "--port", "65536"), "--port"),
        ((*TO, "--name", "x" * 64), "--name"),
        ((*TO, "--key", "key.pem"), "add --certificate"),
        ((*TO, "--certificate", "missing.pem"), "missing.pem"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_work_is_refused_before_anything_is_made(command, monkeypatch, flags, cause):
    monkeypatch.setattr("rip.server.run.listen", lambda *_: pytest.fail("it would serve"))
    status = 1 if "--certificate" in flags else 2
    assert cause in command("serve", "--state", "state", *flags, status=status)
    assert not Path("state").exists()


def test_the_unit_runs_the_same_command(command, tmp_path):
    name = '100% "$HOME" \\ ; x'
    flags = [*TO, "--profile", "epson-lq-850", "--name", name, "--no-announce", "--brightness=-5"]
    unit = command("serve", "--systemd", "--state", "state", *flags)
    Path("rip.service").write_text(unit)
    run("systemd-analyze", "verify", "--recursive-errors=no", "./rip.service")
    (line,) = (line for line in unit.splitlines() if line.startswith("ExecStart="))
    words = shlex.split(line.removeprefix("ExecStart=").replace("%%", "%").replace("$$", "$"))
    assert words[:4] == [sys.executable, "-P", "-m", "rip"] and '100%% \\"$$HOME' in line
    assert vars(cli.parse(words[4:])) == vars(
        cli.parse(["serve", "--state", str(tmp_path / "state"), *flags])
    )
    assert not Path("state").exists()


def test_a_unit_for_no_named_printer_says_that_it_takes_usb(command):
    printed = command("serve", "--systemd")
    assert " --to usb:// " in printed and "warning: the unit prints to usb://" in printed


def test_other_commands_load_nothing_of_the_server():
    Path("notes.txt").write_text("Notes\n")
    script = "import sys, rip.cli; rip.cli.main(['print', 'notes.txt']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    loaded = set(done.stdout.split())
    assert "rip.pipeline.run" in loaded
    assert loaded.isdisjoint({"rip.server", "aiohttp", "zeroconf", "sqlite3"})
