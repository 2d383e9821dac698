"""Output suffixes, mistyped words, completion and the manual page."""

import argparse
import os
import re
import subprocess
from pathlib import Path

import pytest
from PIL import Image
from testkit import program, run
from testkit.interface import flags

import rip
from rip import cli
from rip.cli import arguments


@pytest.fixture(autouse=True)
def picture():
    Image.new("L", (20, 20), 128).save("in.png")


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("out.pdf", b"%PDF"),
        ("OUT.PNG", b"\x89PNG"),
        ("out.tif", b"II*"),
        ("out.pbm", b"P4"),
        ("out.ps", b"%!PS"),
        ("out.prn", b"\x1b"),
    ],
)
def test_the_suffix_picks_the_format(name, start, command):
    assert command("print", "in.png", "--dpi", 300, "-o", name) == ""
    assert Path(name).read_bytes().startswith(start)
    (file,) = rip.print_job("in.png", Path(f"api-{name}"), dpi=300).files
    assert file.read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["--device", "pcl", "-o", "out.pdf"], "--device file"),
        (["--profile", "hp-laserjet-4", "-o", "out.ps"], "--device ps"),
        (["--device", "ps", "-o", "out.pcl"], "end its name in .ps"),
        (["-o", "out.jpg"], ".png, .tif or .pdf"),
    ],
)
def test_a_suffix_that_contradicts_the_device_warns(words, remedy, command):
    said = command("print", "in.png", "--quality", "draft", *words)
    assert said.startswith(f"rip: warning: {words[-1]} holds") and remedy in said


def test_a_saved_printer_is_a_chosen_one(command):
    command("defaults", "--media", "a5", "--dpi", 150)
    assert command("print", "in.png", "-o", "out.png") == ""
    assert Image.open("out.png").size == (874, 1240)
    command("defaults", "--profile", "hp-laserjet-4", "--media", "a4")
    assert "holds the pcl device's job" in command("print", "in.png", "-o", "out.png")


def test_a_saved_profile_does_not_speak_for_another_ipp_printer(monkeypatch):
    saved = {"profile": "hp-laserjet-4", "to": "ipp://127.0.0.1/old", "media": "a4"}
    monkeypatch.setattr(arguments, "load_saved", saved.copy)
    other = {"to": "ipp://127.0.0.1/new"}
    assert arguments.with_saved_defaults(other) == other
    for typed in ({}, {"to": saved["to"]}, other | {"profile": "hp-laserjet-4"}):
        assert arguments.with_saved_defaults(typed) == saved | typed


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("print in.png --colour cmyk", "did you mean --color? see `rip print --help`"),
        ("print --half bayer", "did you mean --halftone?"),
        ("print in.png --page_set=odd", "did you mean --page-set?"),
        ("print in.png -dpi 300", "did you mean --dpi?"),
        ("print in.png --xyzzy", "--xyzzy is not known; see `rip print --help`"),
        ("print in.png -o a b", "b is not expected here"),
        ("cups ppd --profil x", "did you mean --profile? see `rip cups ppd --help`"),
        ("prnit in.png", "did you mean print? see `rip --help`"),
        ("in.png", "did you mean `rip print in.png`?"),
        ("--dpi 300 print in.png", "--dpi stands before the command"),
    ],
)
def test_a_mistyped_word_gets_a_suggestion(words, expected, command):
    assert expected in command(*words.split(), status=2)


def test_help_lists_every_command(command):
    assert [name for name in cli.COMMANDS if f"\n    {name}" not in command("--help")] == []


def all_flags():
    """By command, as the parser has them."""
    (commands,) = [
        a for a in cli.make_parser()._actions if isinstance(a, argparse._SubParsersAction)
    ]
    found = {}
    for name, parser in commands.choices.items():
        found |= flags(parser, name)
    return {name: {f for f in names if f.startswith("--")} for name, names in found.items()}


BASH = """source ./script; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
$(complete -p rip | sed 's/.*-F //; s/ rip$//'); printf '%s\\n' "${COMPREPLY[@]}"
"""


@pytest.mark.parametrize("shell", ["bash", "fish"])
def test_completion_in_the_shell_itself(shell, command, tmp_path):
    (folder := tmp_path / "config" / "profiles").mkdir(parents=True)
    for name in ("hp-mine", "hp-$(touch made)"):
        (folder / f"{name}.toml").write_text('format = 1\nextends = "generic-pcl5"')
    Path("script").write_text(command("completion", shell))

    def offered(line):
        if shell == "bash":
            said = run("bash", "-c", BASH, "-", *line.split(" "))
        else:
            said = run("fish", "-N", "-c", f"source ./script; complete -C '{line}'")
        return {word.split("\t")[0] for word in said.decode().splitlines()}

    assert offered("rip ") >= set(cli.COMMANDS)
    assert offered("rip print --") == all_flags()["print"]
    assert offered("rip cups install --") == all_flags()["cups install"]
    assert offered("rip print --duplex ") == {"off", "long", "short"}
    assert "floyd-steinberg" in offered("rip print --halftone floyd")
    assert offered("rip print --profile hp-") >= {"hp-mine", "hp-laserjet-4"}
    assert "in.png" in offered("rip print in") and not Path("made").exists()


def test_completion_for_zsh(command):
    Path("_rip").write_text(script := command("completion", "zsh"))
    # With _arguments standing in for itself, zsh shows the specifications as it has parsed them.
    stand_in = "_arguments() { print -l -- $@ }; compdef() { }; source ./_rip"
    shown = run("zsh", "-f", "-c", f"{stand_in}; print -l -- $_shtab_rip_print_options").decode()
    assert script.startswith("#compdef rip") and "(off long short)" in shown
    assert set(re.findall(r"^(?:\(.*?\))?(--[\w-]+)", shown, re.M)) >= all_flags()["print"]


def test_the_manual_page_has_every_command_and_flag(command):
    Path("rip.1").write_text(command("man"))
    shown = subprocess.run(
        [program("man"), "--warnings", "--nh", "--nj", "-l", "rip.1"],
        capture_output=True,
        text=True,
        env=os.environ | {"MANWIDTH": "200", "LC_ALL": "C"},
    )
    assert shown.stderr == "" and ".pbm or .ps picks the format" in shown.stdout
    parts = re.split(r"^   rip ([a-z ]+)\n", shown.stdout, flags=re.M)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    for name, names in all_flags().items():
        assert names - {"--help"} <= set(re.findall(r"--[\w-]+", sections[name])), name
