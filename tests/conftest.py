import os

import pytest
from hypothesis import HealthCheck, settings
from PIL import Image

from rip import cli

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


@pytest.fixture(scope="session", autouse=True)
def shared_cache(request):
    """One cache for the whole run, apart from the user's."""
    folder = request.config.rootpath / ".pytest_cache" / "rip"
    os.environ["RIP_CACHE_DIR"] = str(folder)
    os.environ["PAPERSIZE"] = "letter"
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
