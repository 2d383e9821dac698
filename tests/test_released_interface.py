"""What was released keeps working: commands, flags, names and signatures may only grow."""

import copy
import json
import subprocess
import sys
from pathlib import Path

import pytest
from testkit import STORED
from testkit.interface import interface

RELEASES = sorted((STORED / "interface").glob("*.json"))


def signature_breaks(old, new):
    by_name = {parameter[0]: parameter for parameter in new}
    for place, (name, kind, default) in enumerate(old):
        now = by_name.get(name)
        if not now or now[1] != kind or default not in (None, now[2]):
            yield f"{name} is gone or changed"
        elif kind.startswith("POSITIONAL") and new.index(now) != place:
            yield f"{name} has moved"
    for name, kind, default in new:
        if name not in [p[0] for p in old] and default is None and not kind.startswith("VAR"):
            yield f"{name} is new and required"


def flag_breaks(old, new):
    for flag, (count, choices, required) in old.items():
        if flag not in new:
            yield f"{flag} is gone"
            continue
        new_count, new_choices, new_required = new[flag]
        fewer_choices = new_choices and not (choices and set(choices) <= set(new_choices))
        other_count = new_count != count and (count, new_count) != ("+", "*")
        if other_count or fewer_choices or new_required > required:
            yield f"{flag} takes less"
    yield from (f"{flag} is new and required" for flag in new.keys() - old.keys() if new[flag][2])


def breaks(old, new):
    for part in ("names", "keywords"):
        yield from (f"{name} is gone" for name in old[part] if name not in new[part])
    for name, members in old["members"].items():
        yield from (f"{name}.{m} is gone" for m in members if m not in new["members"][name])
    # Programs unpack these, so even a new field would break them.
    yield from (f"{name} changed" for name, f in old["tuples"].items() if f != new["tuples"][name])
    for part, compare in (("signatures", signature_breaks), ("commands", flag_breaks)):
        for name, was in old[part].items():
            found = compare(was, new[part][name]) if name in new[part] else ["it is gone"]
            yield from (f"{name}: {fault}" for fault in found)


def test_nothing_released_is_lost():
    assert RELEASES
    for release in RELEASES:
        assert list(breaks(json.loads(release.read_text()), interface())) == [], release.name


@pytest.mark.parametrize(
    "damage",
    [
        lambda now: now["names"].remove("render"),
        lambda now: now["keywords"].remove("lpi"),
        lambda now: now["members"]["Job"].remove("inks"),
        lambda now: now["tuples"]["Result"].append("more"),
        lambda now: now["signatures"]["print_job"].reverse(),
        lambda now: now["signatures"]["render"].append(["more", "KEYWORD_ONLY", None]),
        lambda now: now["commands"].pop("cups ppd"),
        lambda now: now["commands"]["print"].pop("--no-collate"),
        lambda now: now["commands"]["print"].update({"--spot": [None, ["round"], False]}),
    ],
)
def test_a_break_is_noticed(damage):
    now = interface()
    damaged = copy.deepcopy(now)
    damage(damaged)
    assert list(breaks(now, damaged))


def test_the_programs_that_queues_and_scripts_run():
    scripts = Path(sys.executable).parent
    for program in ([sys.executable, "-I", "-m", "rip.cups.filter"], [scripts / "rip-cups-filter"]):
        done = subprocess.run(program, capture_output=True, text=True)
        assert done.returncode == 1 and "JOB USER TITLE" in done.stderr
    assert subprocess.check_output([scripts / "rip", "--version"]).startswith(b"rip ")
