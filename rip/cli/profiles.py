"""List the printer profiles, those of plug-ins included, or check and show one."""

import argparse
import contextlib
import logging
from collections.abc import Iterator

from rip.halftone.geometry import ruling
from rip.jobs import plug_ins
from rip.jobs.compact_screen import compact_screen
from rip.jobs.profile import load_profile, profile_files
from rip.options.printer import QUALITIES
from rip.pipeline.backends import read_model
from rip.pipeline.job_setup import make_job
from rip.support.errors import RipError, one_line
from rip.support.text_files import read_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="PROFILE", help="a name, or a TOML file")
    parser.add_argument(
        "--toml", action="store_true", help="print its file, to start your own from"
    )


@contextlib.contextmanager
def _only_warning() -> Iterator[None]:
    """One broken profile or plug-in does not hide the others."""
    try:
        yield
    except RipError as error:
        logging.getLogger("rip").warning("%s", error)


def _list() -> None:
    for name in profile_files():
        with _only_warning():
            profile = load_profile(name)
            _print_row(name, profile.device, profile.description)
    for device in plug_ins.names():
        with _only_warning():
            path, origin = (
                plug_ins.profile_file(device),
                f"(plug-in: {plug_ins.package_of(device)})",
            )
            description = load_profile(path).description if path else "It ships no profile"
            _print_row(path.stem if path else "-", device, f"{description} {origin}".strip())


def _print_row(name: str, device: str, description: str) -> None:
    print(one_line(f"{name:28} {device:13} {description}"))


def _quality(name: str, quality: str) -> str:
    job = make_job({"profile": name, "quality": quality})
    if compact := compact_screen(job):
        return f"{job.dpi} dpi, {compact.name}"
    method = job.halftone.halftone["k"]
    lpi = f" at {ruling(job.halftone, job.dpi):g} lpi" if method == "spot" else ""
    return f"{job.dpi} dpi, {method}{lpi}"


def _show(name: str) -> None:
    profile = load_profile(name)
    read_model(profile)
    dot = "not stated, so tone is linear"
    if profile.dot:
        diameter = profile.dot.diameter
        dot = f"{diameter * 25.4:.3g} mm" if diameter else f"{profile.dot.pitches:g} dot pitches"
        dot += " (assumed)" * profile.dot.assumed
    facts = {
        "profile": profile.name,
        "description": profile.description,
        "device": profile.device,
        "resolutions": ", ".join(map(str, profile.resolutions)) or "any",
        "colours": ", ".join(profile.colors),
        "media": ", ".join(profile.media_choices) or "any",
        "margins": ", ".join(
            f"{k} {v * 25.4:.1f} mm" for k, v in profile.margins._asdict().items()
        ),
        "trays": ", ".join(profile.trays),
        "duplex": "yes" if profile.duplex else "no",
        "dot": dot,
        **{quality: _quality(name, quality) for quality in QUALITIES},
        "source": profile.source,
        "file": profile.path,
    }
    print("\n".join(f"{key + ':':13}{one_line(value)}" for key, value in facts.items() if value))


def run(args: argparse.Namespace) -> None:
    if not args.name:
        _list()
    elif args.toml:
        print(read_text(load_profile(args.name).path, "profile"), end="")
    else:
        _show(args.name)
