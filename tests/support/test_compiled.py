import logging
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from rip.devices.common.runlength import _pack_rows
from testkit import PHOTO, RIP

from rip.halftone import dot_diffusion, hilbert
from rip.halftone.bits import LINEAR
from rip.halftone.ordered import threshold_and_pack
from rip.support import cache, compiled
from rip.support.compiled import load
from rip.support.scaling import _scale_across, _window_picks, make_filter

RANDOM = np.random.default_rng(3)
AMOUNTS = RANDOM.integers(0, 256, (19, 101), np.uint8)


def threshold_arguments():
    tile = np.pad(
        np.random.default_rng(4).integers(0, 255, (7, 45), np.uint8), ((0, 0), (0, 32)), "wrap"
    )
    return AMOUNTS, tile, 0, 5, np.zeros((19, 13), np.uint8)


def test_threshold_and_pack_equals_numpy():
    amounts, tile, shift, top, out = threshold_arguments()
    threshold_and_pack(amounts, tile, shift, top, out)
    limits = np.tile(tile[:, :45], (4, 3))[top : top + 19, :101]
    assert np.array_equal(out, np.packbits(amounts > limits, axis=1))


def _enlarging():
    across = make_filter(101, 333, 0, 333, smooth=True)
    return AMOUNTS[None].copy(), *across, _window_picks(across), np.zeros((1, 19, 333), np.uint8), 0


@pytest.mark.parametrize(
    ("kernel", "arguments"),
    [
        (threshold_and_pack, threshold_arguments),
        (_scale_across, _enlarging),
        (
            _pack_rows,
            lambda: (np.pad(AMOUNTS // 128, ((0, 0), (0, 64))), 101, np.zeros(9999, np.uint8)),
        ),
        (
            hilbert.walk,
            lambda: (AMOUNTS, LINEAR, hilbert.hilbert_curve(64), 9, np.zeros_like(AMOUNTS)),
        ),
        (
            dot_diffusion.settle,
            lambda: (
                AMOUNTS,
                LINEAR,
                dot_diffusion.class_table("k"),
                np.zeros((21, 103), np.int32),
                np.zeros_like(AMOUNTS),
            ),
        ),
    ],
)
def test_compiled_kernels_equal_their_python(kernel, arguments):
    fast = arguments()
    # numba widens all arithmetic to 64 bits, and numpy does not.
    plain = [a.astype(np.int64) if isinstance(a, np.ndarray) else a for a in arguments()]
    assert kernel(*fast) == (kernel.python(*plain) or 0)
    assert all(np.array_equal(a, b) for a, b in zip(fast, plain, strict=True))


def test_a_failing_loader_falls_back_to_numba(monkeypatch, caplog):
    def refuse(code):
        raise OSError("no executable memory")

    monkeypatch.setattr(load, "load_function", refuse)
    expected, found = threshold_arguments(), threshold_arguments()
    with caplog.at_level(logging.DEBUG, "rip"):
        compiled.kernel(threshold_and_pack.python)(*found)
    threshold_and_pack(*expected)
    assert np.array_equal(found[-1], expected[-1]) and "plain numba" in caplog.text


def test_a_cold_run_says_so_and_a_warm_one_imports_no_compiler(monkeypatch):
    monkeypatch.setenv("RIP_CACHE_DIR", "cache")
    job = ["print", str(PHOTO), "--dpi", "150"]
    cold = subprocess.run(
        [*RIP, *job, "-o", "cold.pcl"], capture_output=True, text=True, check=True
    )
    assert cold.stderr.count("compiling") == 1
    timed = [sys.executable, "-X", "importtime", "-m", "rip", *job, "-o", "warm.pcl"]
    warm = subprocess.run(timed, capture_output=True, text=True, check=True).stderr
    assert not any(word in warm for word in ("compiling", "numba", "reportlab", "tqdm", "pdfium"))
    assert warm.index("PIL.Image") < warm.index("numpy"), "the picture decodes while numpy loads"
    assert Path("warm.pcl").read_bytes() == Path("cold.pcl").read_bytes()


@pytest.mark.parametrize("harm", ["cut", "flipped", "empty", "shared file", "shared folder"])
def test_a_damaged_or_shared_cache_is_not_trusted(harm, monkeypatch):
    monkeypatch.setenv("TMPDIR", ".")
    monkeypatch.setenv("RIP_CACHE_DIR", "cache")
    cache.store("kernel", "key", b"machine code")
    assert cache.load("kernel", "key") == b"machine code"
    (entry,) = Path("cache").iterdir()
    data = entry.read_bytes()
    if harm.startswith("shared"):
        (entry if "file" in harm else entry.parent).chmod(0o777)
    else:
        entry.write_bytes({"cut": data[:-1], "flipped": data[:-1] + b"?", "empty": b""}[harm])
    assert cache.load("kernel", "key") is None


def test_the_cache_is_bounded_and_spares_other_files(monkeypatch):
    monkeypatch.setenv("RIP_CACHE_DIR", "cache")
    monkeypatch.setattr(cache, "MAX_BYTES", 3500)
    Path("cache").mkdir(0o700)
    Path("cache/notes.txt").write_bytes(bytes(9000))
    for key in range(9):
        cache.store("screen", key, bytes(1000))
    assert len(list(Path("cache").glob("screen-*"))) == 3 and Path("cache/notes.txt").exists()
