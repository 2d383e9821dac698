# ruff: noqa: RUF001
import unicodedata

import numpy as np
from bidi import get_display
from hypothesis import given
from hypothesis import strategies as st
from testkit import black, ink_box, system_file, write_profile
from testkit.escp import typed

from rip.sources.text.lines import Line, LineMaker
from rip.sources.text.right_to_left import as_printed, with_direction


def printed(text):
    (line,) = LineMaker(set(text)).lines(text)
    return as_printed(with_direction(line, usual=False))


def on_paper(text, **options):
    hebrew = write_profile('extends = "generic-escp9"\n[escp]\ncode_pages = ["cp437", "cp862"]')
    return [t.text for t in typed(text, hebrew, **options).typed]


@given(st.lists(st.sampled_from(["אב", "גד,", "abc", "12.50", "-", "5%", "!"]), min_size=1))
def test_the_order_is_the_librarys(words):
    text = " ".join(words)
    assert as_printed(with_direction(Line(text), usual=False)).text == get_display(text)


def test_brackets_are_mirrored_and_vowels_stay_on_their_letters():
    assert printed("אב (גד) 12").text == "12 (דג) בא"
    assert printed("א\u05b8ב")[::2] == ("בא", ("", "\u05b8"))


def test_arabic_is_joined():
    names = [unicodedata.name(c).removeprefix("ARABIC ") for c in printed("سلام عليكم").text[::-1]]
    assert names == [
        "LETTER SEEN INITIAL FORM", "LIGATURE LAM WITH ALEF FINAL FORM",
        "LETTER MEEM ISOLATED FORM", "SPACE", "LETTER AIN INITIAL FORM", "LETTER LAM MEDIAL FORM",
        "LETTER YEH MEDIAL FORM", "LETTER KAF MEDIAL FORM", "LETTER MEEM FINAL FORM",
    ]  # fmt: skip
    assert "ISOLATED" in unicodedata.name(printed("ب\u200cب").text[0])


def test_a_paragraph_wraps_from_its_start_and_ends_at_the_right():
    assert on_paper("אבג דהו abc זח", media="1x3in", cpi=10) == ["   והד גבא", "    חז abc"]


def test_a_name_in_a_table_keeps_its_column():
    rows = on_paper("Name    Qty   Price\nאבג     12    3.50\nBob     7     1.25")
    assert rows[1] == "גבא     12    3.50"


def test_hebrew_that_dos_stored_backwards_is_left_so():
    assert on_paper("םלוע םולש") == ["םלוע םולש"]


def test_the_first_word_is_drawn_at_the_right():
    system_file("fonts/**/DejaVuSans.ttf")
    plane = black("ששש י".encode(), dpi=144, media="4x1in", font_size=24)
    left, _, right, _ = ink_box(plane)
    halves = np.array_split(plane[:, left:right], 2, axis=1)
    assert right > 3.8 * 144 and halves[1].sum() > 1.5 * halves[0].sum()


def test_a_script_that_needs_more_shaping_is_warned_of(caplog):
    black("नमस्ते".encode(), dpi=30)
    assert "Devanagari letters" in caplog.text
