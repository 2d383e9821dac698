import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from PIL import Image

from rip import cli
from rip.support import system

# These go first, so that no worker is left with a long file at the end. The scheduler's tests
# borrow the kernels that those before them have compiled.
SLOW_FILES = (
    "test_docs.py",
    "support/test_compiled.py",  # it has its own cache, so the usual kernels compile only once
    "halftone/test_halftones.py",
    "jobs/test_profiles.py",
    "halftone/test_spot_screens.py",
    "sources/pdf/test_pdf_inks.py",
    "tools/test_calibration.py",
    "pipeline/test_jobs.py",
    "sources/raster/test_raster.py",
    "sources/image/test_decoders.py",
    "sources/pdf/display/test_stamps.py",
    "pipeline/rendering/test_legibility.py",
    "devices/test_pcl.py",
    "devices/test_escp.py",
    "devices/test_postscript.py",
    "color/test_own_inks.py",
    "server/test_web_page.py",
    "server/test_back_ends.py",
    "cups/test_scheduler.py",
    "server/test_limits.py",
    "server/test_spool.py",
    "cups/test_filter.py",
    "tools/test_preview.py",
)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("testkit")


def pytest_configure(config: pytest.Config) -> None:
    config.option.loadscopereorder = False  # xdist would sort files by their number of tests
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its threads spin, on the other worker's core
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process compiles rip's sources
    system.prepare_process()


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    turns = {Path(__file__).parent / name: turn for turn, name in enumerate(SLOW_FILES)}
    items.sort(key=lambda item: turns.get(item.path, len(turns)))


def pytest_collection_finish() -> None:
    gc.freeze()  # the collector need not walk all the modules and tests again and again
    os.environ.pop("OPENBLAS_NUM_THREADS", None)  # it is loaded, and rip's processes set their own


@pytest.fixture(scope="session", autouse=True)
def shared_cache(request):
    """One cache for the whole run, apart from the user's."""
    folder = request.config.rootpath / ".pytest_cache" / "rip"
    os.environ["RIP_CACHE_DIR"] = str(folder)
    os.environ["PAPERSIZE"] = "letter"
    os.environ["RIP_DISCOVERY"] = "off"  # only tests in a network namespace of their own may search
    os.environ["RIP_DEBUG"] = "1"  # an internal error then fails the test, with its traceback
    Image.MAX_IMAGE_PIXELS = None


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RIP_CONFIG_DIR", str(tmp_path / "config"))


@pytest.fixture
def command(capsys):
    """Runs `rip` in this process, checks its status, and returns what it printed."""

    def run(*words, status=0):
        capsys.readouterr()
        found = cli.main([str(word) for word in words])
        out, err = capsys.readouterr()
        err = "".join(line for line in err.splitlines(True) if "compiling for" not in line)
        assert found == status, err
        if status:
            assert err.startswith("rip: ") and err.count("\n") == 1 and "; " in err, err
        return out + err

    return run
