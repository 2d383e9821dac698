"""Picks the profile for a printer's IEEE 1284 ID."""

import contextlib
from collections.abc import Mapping

from rip.jobs.profile import load_profile, profile_files
from rip.jobs.profile_index import index_of
from rip.jobs.unserved import unserved
from rip.model import device_id as ids
from rip.support.errors import RipError
from rip.support.spelling import flag


def profile_for(device_id: Mapping[str, str]) -> str | None:
    """A model's pattern beats a language's; then the higher priority, then the longer pattern.

    Each file is read once. Only a profile that matches is loaded whole.
    """
    from rip.jobs import plug_ins

    found = []
    for entry in index_of(plug_ins.profile_files() | profile_files()):
        if patterns := [pattern for pattern in entry.matches if ids.matches(device_id, pattern)]:
            with contextlib.suppress(RipError):  # `rip profiles` reports a broken one
                profile = load_profile(entry.name)
                found += [
                    (not pattern.startswith("CMD:"), profile.priority, len(pattern), entry.name)
                    for pattern in (patterns if profile.allows(device_id) else ())
                ]
    return max(found)[-1] if found else None


def why_no_profile(device_id: Mapping[str, str]) -> str:
    """The cause and the remedy, for an ID that no profile fits."""
    name = ids.printer_name(device_id)
    if why := unserved(device_id):
        return f"the {name} {why}"
    listed = f", which speaks {device_id['CMD'][:80]}" if device_id.get("CMD") else ""
    return (
        f"no profile is known to fit the {name}{listed}; "
        f"name one from `rip profiles` with {flag('profile')}"
    )
