"""A stored file's format version, when it is mistyped."""

from pathlib import Path

import pytest


@pytest.mark.parametrize("written", ['"1"', "1.0", "true", "0"])
def test_a_version_that_is_no_whole_number_is_named(written, command):
    Path("mine.toml").write_text(f'format = {written}\nextends = "generic-pcl5"\n')
    said = command("profiles", "mine.toml", status=1)
    assert f"has `format = {written}`" in said and "write `format = 1`" in said
