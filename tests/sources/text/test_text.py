from pathlib import Path

import numpy as np
import pytest
from testkit import black, ink_box, system_file

import rip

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


def test_tabs_terminal_codes_and_long_lines():
    assert np.array_equal(page("ab\tc"), page("ab      c"))
    assert np.array_equal(page("\x1b[1mab\x1b[0m c\bc"), page("a\bab\bb c\bc"))
    _, top, right, bottom = ink_box(page("x" * 250))
    assert right <= 8 * 120 and bottom - top > 2 * 20


def test_pages():
    def count(text):
        return len(rip.render(text.encode(), dpi=20))

    assert [count("line\n" * n) for n in (66, 67)] == [1, 2]
    assert [count(text) for text in ("a\fb", "a\f\n", "a\f\fb", "\n")] == [2, 1, 3, 1]


def test_text_stays_on_a_dot_matrix_form(caplog):
    sides = rip.render(
        ("W" * 120 + "\n").encode() * 40, profile="generic-escp24", media="8.5x5.5in"
    )
    assert len(sides) == 2 and not caplog.text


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
