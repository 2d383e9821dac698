from pathlib import Path

import numpy as np
import pytest
from testkit import black, ink_box, system_file

WESTERN = "Größe:\t12 €\nnaïve café\n"
RUSSIAN = "Съешь же ещё этих мягких французских булок, да выпей чаю.\nЭто обычный русский текст.\n"  # noqa: RUF001


def page(data, **options):
    return black(data if isinstance(data, bytes) else data.encode(), dpi=120, **options)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert np.array_equal(page(WESTERN.replace("\n", line_end).encode(encoding)), page(WESTERN))


def test_another_code_page_is_detected_or_named(caplog):
    system_file("fonts/**/DejaVuSansMono.ttf")
    assert np.array_equal(page(RUSSIAN.encode("cp1251")), page(RUSSIAN))
    assert "read as cp1251" in caplog.text and "lacks" not in caplog.text
    assert np.array_equal(page("╔═╗".encode("cp437"), encoding="cp437"), page("╔═╗"))


def test_a_stray_byte_does_not_garble_the_rest():
    assert np.array_equal(page("äöüßé ".encode() + b"\xff"), page("äöüßé \ufffd"))


def test_missing_characters_are_warned_of(caplog):
    page("a \U00013000")
    assert "font lacks" in caplog.text


def test_tabs_and_wide_characters_keep_columns():
    assert np.array_equal(page("ab\tc"), page("ab      c"))
    system_file("fonts/**/DejaVuSansMono.ttf")
    ends = {ink_box(page(f"{start}Щ"))[2] for start in ("abcd", "日本", "x\u0301bcd", "a\u200bbcd")}
    assert len(ends) == 1


@pytest.mark.parametrize(
    "start",
    [
        "BMW invoice",
        "P1 is the first part",
        "The %PDF- mark",
        "GIF files",
        "#define x 1",
        "Name: value",
    ],
)
def test_text_that_starts_like_a_picture(start):
    assert page(f"{start}, and more words\nfollow here.\n").shape == (1320, 1020)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"%!PS-Adobe-3.0\n", "ps2pdf"),
        (b"PK\x03\x04word", "libreoffice"),
        (b"{\\rtf1", "libreoffice"),
        (b"\x1b%-12345X@PJL", "rip send"),
        (bytes(range(256)), "not a picture"),
        (b"", "empty"),
    ],
    ids=lambda _: "",
)
def test_foreign_files_get_advice(data, words, command):
    Path("file").write_bytes(data)
    assert words in command("print", "file", status=1)
