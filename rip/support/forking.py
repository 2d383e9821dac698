"""Keeps a child from inheriting a lock that one of its parent's other threads holds.

That thread does not exist in the child, which would then wait for ever.
"""

import contextlib
import functools
import importlib
import os
import sys
import threading
import time

_MAX_IMPORT_WAIT_SECONDS = 10  # an import that takes longer is not one of ours
_locks: list["threading.RLock"] = []
_held = threading.local()


def fork_safe_lock() -> "threading.RLock":
    """A lock for the whole process, which a fork waits for."""
    _locks.append(lock := threading.RLock())
    return lock


def _before_fork() -> None:
    _held.locks = None
    if threading.active_count() == 1:
        return
    due = time.monotonic() + _MAX_IMPORT_WAIT_SECONDS
    while True:
        # All or none, since threads take them in any order.
        with contextlib.ExitStack() as taken:
            if all(_take(lock, taken) for lock in list(_locks)) and (
                _stop_imports(taken) or time.monotonic() > due
            ):
                _held.locks = taken.pop_all()
                return
        time.sleep(0.001)


def _take(lock: "threading.RLock", taken: contextlib.ExitStack) -> bool:
    if is_taken := lock.acquire(timeout=0.05):
        taken.callback(lock.release)
    return is_taken


def _stop_imports(taken: contextlib.ExitStack) -> bool:
    """Whether no other thread is within one. rip imports much of itself as jobs need it."""
    import _imp

    _imp.acquire_lock()
    taken.callback(_imp.release_lock)
    references = getattr(importlib.import_module("_frozen_importlib"), "_module_locks", {})
    owners = {getattr(reference(), "owner", None) for reference in list(references.values())}
    return owners <= {None, threading.get_ident()}


def _in_parent() -> None:
    if locks := getattr(_held, "locks", None):
        locks.close()


def _in_child() -> None:
    if locks := getattr(_held, "locks", None):
        locks.close()
        if sys.version_info < (3, 12):
            _unlock_cached_properties()


def _unlock_cached_properties() -> None:
    """Before Python 3.12, each has one lock for all the instances of its class."""
    for name, module in list(sys.modules.items()):
        classes = vars(module).values() if name.startswith("rip.") else ()
        for member in (m for c in classes if isinstance(c, type) for m in vars(c).values()):
            if isinstance(member, functools.cached_property):
                member.lock = threading.RLock()  # type: ignore[attr-defined]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_in_parent, after_in_child=_in_child)
