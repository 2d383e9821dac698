"""What programs can rely on, as plain data. To record a release:

python tests/testkit/interface.py > tests/stored/interface/VERSION.json
"""

import argparse
import importlib
import inspect
import json

import rip
from rip import cli
from rip.jobs.registry import built_in_drivers
from rip.options import OPTIONS

# The members that the manual calls stable.
MEMBERS = {
    "Band": ["top", "planes"],
    "Device": ["makes_copies"],
    "Job": ["dpi", "inks", "title"],
    "Sheet": ["number", "media", "dpi", "width", "height", "printable", "back", "copies"],
}
METHODS = {
    "Device": ["start_job", "start_page", "write_band", "end_page", "end_job", "abort"],
    "Output": ["write"],
}


def flags(parser, command):
    """For the command and those below it: each flag's number of values, choices and need."""
    found = {command: {}}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, below in action.choices.items():
                found |= flags(below, f"{command} {name}")
            continue
        choices = action.choices and list(map(str, action.choices))
        for name in action.option_strings or [action.metavar or action.dest]:
            found[command][name] = [action.nargs, choices, action.required]
    return found


def commands():
    found = {}
    for name in cli.COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"rip.cli.{name}").add_arguments(parser)
        found |= flags(parser, name)
    return found


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(name):
    kind = getattr(rip, name)
    return [m for m in MEMBERS[name] if hasattr(kind, m) or m in kind.__annotations__]


def interface():
    public = {name: getattr(rip, name) for name in rip.__all__}
    calls = {name: item for name, item in public.items() if inspect.isfunction(item)}
    calls |= {f"{c}.{m}": getattr(public[c], m) for c in METHODS for m in METHODS[c]}
    return {
        "names": sorted(public),
        "keywords": sorted({*OPTIONS, *(name for d in built_in_drivers() for name in d.settings)}),
        "signatures": {name: parameters(call) for name, call in calls.items()},
        "members": {name: members(name) for name in MEMBERS},
        "tuples": {name: list(public[name]._fields) for name in ("Band", "Progress", "Result")},
        "commands": commands(),
    }


def as_text(value, depth=0):
    """JSON with a line for each flag or signature."""
    if not isinstance(value, dict):
        return json.dumps(value)
    lines = [f"{' ' * depth} {json.dumps(k)}: {as_text(v, depth + 1)}" for k, v in value.items()]
    return "{\n" + ",\n".join(lines) + "\n" + " " * depth + "}"


if __name__ == "__main__":
    print(as_text(interface()))
