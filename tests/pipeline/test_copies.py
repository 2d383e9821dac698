"""Copies that the printer cannot make are rendered once, and a fork leaves no lock held."""

import functools
import os
import sys
import threading
import types

import pytest
from testkit import job_bytes, numbered_pdf

from rip.pipeline import copies
from rip.pipeline.rendering.renderer import Renderer
from rip.support.forking import fork_safe_lock


@pytest.fixture
def rendered(monkeypatch):
    sides, bands = [], Renderer.bands
    monkeypatch.setattr(Renderer, "bands", lambda *given: sides.append(1) or bands(*given))
    return sides


@pytest.mark.parametrize(
    "options",
    [
        {"device": "pcl", "dpi": 150},
        {"device": "pcl", "dpi": 150, "duplex": "long", "reverse": True},
        {"device": "escp", "dpi": 180, "collate": False},
    ],
)
def test_copies_are_rendered_once_and_give_the_same_bytes(options, rendered, monkeypatch):
    job = functools.partial(job_bytes, numbered_pdf(3), copies=3, **options)
    once, sides = job(workers=1), 4 if "duplex" in options else 3
    assert len(rendered) == sides and job(workers=2) == once
    rendered.clear()
    monkeypatch.setattr(copies, "MAX_KEPT_BYTES", 0)
    assert job(workers=1) == once and len(rendered) == 3 * sides and job(workers=2) == once


def test_only_what_fits_is_kept_and_room_is_given_back(monkeypatch):
    monkeypatch.setattr(copies, "MAX_KEPT_BYTES", 1500)
    kept, items = copies.KeptSides([1, 2, 3]), [os.urandom(1000)]
    assert [list(kept.keeping(n, items)) for n in (1, 2)] == [items, items]
    assert 1 in kept and 2 not in kept and list(kept.again(1)) == items
    list(kept.keeping(3, items))
    assert 1 not in kept and 3 in kept


def child_finishes(work, is_inside, leave):
    """Fork while a thread is inside `work`, and do it again in the child."""
    import multiprocessing

    (thread := threading.Thread(target=work)).start()
    is_inside.wait()
    threading.Timer(0.2, leave.set).start()
    child = multiprocessing.get_context("fork").Process(target=lambda: (leave.set(), work()))
    child.start()
    child.join(30)
    child.kill()
    thread.join()
    return child.exitcode == 0


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("held", ["lock", "import", "property"])
def test_a_child_inherits_no_held_lock(held, tmp_path, monkeypatch):
    is_inside, leave, lock = threading.Event(), threading.Event(), fork_safe_lock()

    def pause(*_):
        is_inside.set()
        leave.wait()

    def with_lock():
        with lock:
            pause()

    module = types.ModuleType("rip.slow")
    module.pause, module.Page = pause, type("Page", (), {"size": functools.cached_property(pause)})
    monkeypatch.setitem(sys.modules, "rip.slow", module)
    (tmp_path / "slow_import.py").write_text("import sys; sys.modules['rip.slow'].pause()")
    monkeypatch.syspath_prepend(tmp_path)
    work = {
        "lock": with_lock,
        "import": lambda: __import__("slow_import"),
        "property": lambda: module.Page().size,
    }
    assert child_finishes(work[held], is_inside, leave)
