import platformdirs
import pytest

from rip.support.user_folders import APPLICATION, cache_folder, config_folder


@pytest.mark.parametrize("xdg", [None, "", "/srv/mine"])
def test_the_folders_are_the_platforms(xdg, monkeypatch):
    for kind in ("CACHE", "CONFIG"):
        monkeypatch.delenv(f"RIP_{kind}_DIR")
        monkeypatch.delenv(f"XDG_{kind}_HOME", raising=False)
        if xdg is not None:
            monkeypatch.setenv(f"XDG_{kind}_HOME", xdg)
    assert cache_folder() == platformdirs.user_cache_path(APPLICATION, appauthor=False)
    assert config_folder() == platformdirs.user_config_path(APPLICATION, appauthor=False)
