from fractions import Fraction

import pytest
from testkit import black, ink_box, system_file
from testkit.escp import typed


def looks(data):
    """As `plain *bold* /italic/ _underlined_`, with `|` between lines."""
    out, top = "", 0
    for t in typed(data).typed:
        marks = "*" * t.bold + "/" * t.italic + "_" * t.underline
        out += "|" * int(6 * (t.top - top)) + marks + t.text + marks[::-1]
        top = t.top
    return out


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("a b\bbo\bo _\bu_\bn x\b_", "a *bo* _un_ _x_"),
        ("_\bb\bb c\bc\bc", "*_b_* *c*"),
        ("abc\b\b\b___", "_abc_"),
        ("Total 12\rTotal\r\nnext", "*Total* 12|next"),
        ("Total due 12\r_________\n", "_Total due_ 12"),
        ("     \t12\rleft\n", "left    12"),
        ("Total\r_____", "_Total_"),
        ("caf'\be\n", "café"),
        ("one\rtwo\rtwo\r", "one|two|two"),
        ("one\rtwo\r\nthree\r\r\nfour", "one|two|three|four"),
        ("a \x1bEb\x1bF \x1bGc\x1bH \x1b4d\x1b5", "a *b* *c* /d/"),
        ("\x1b-\x01e\x1b-\x00 \x1b-1f\x1b-0", "_e_ _f_"),
        ("\x1b@a\x1b!\x88b\x1b!\x00c".encode("latin-1"), "a*_b_*c"),
        ("\x1bEa\r\nb\x1b@c", "*a*|*b*c"),
        ("\x1b[1;4ma\x1b[24mb\x1b(B\x1b[m\x1b[Kc", "*_a_**b*c"),
        ("\x1b(0lqk\x1b(Bq", "┌─┐q"),
        ("a\x1b[1mb\x1b[0m".encode("utf-16"), "a*b*"),
        ("a\r\n\x1a", "a"),
    ],
    ids=ascii,
)  # fmt: skip
def test_overstrikes_and_codes_take_effect(data, expected, caplog):
    assert looks(data) == expected and not caplog.text


@pytest.mark.parametrize(
    "code",
    ["\x1b[31m", "\x1b[38;5;1m", "\x1b[2J", "\x1b[?25l", "\x1b]0;title\x07", "\x1b]8;;file:x\x1b\\",
     "\x1bx1", "\x1bk\x01", "\x1bCB", "\x1bC\0\x0c", "\x1b3$", "\x1bl\n", "\x1bS0", "\x1b$<\0",
     "\x1bD\x08(P\0", "\x1b(t\3\0\1AB", "\x1b(s3B", "\x07", "\x9b1m"],
    ids=ascii,
)  # fmt: skip
def test_other_codes_are_dropped_with_a_warning(code, caplog):
    assert looks(f"Invoice {code}12345 of today") == "Invoice 12345 of today"
    assert "codes that are left out" in caplog.text


def test_a_files_own_pitches_and_spacing():
    found = typed("\x1b0\x0ewide\r\n\x0fthin\x12\x1bMelite\x1bPpica").typed
    assert [t.cpi for t in found] == [5, Fraction(120, 7), 12, 10]
    assert found[1].top == Fraction(1, 8)


def test_other_characters_print_over_each_other():
    assert [(t.text, t.top) for t in typed("a 0\b/").typed] == [("a 0", 0), ("  /", 0)]


@pytest.mark.parametrize("word", ["Total", "Итого"])
def test_styles_show_in_graphics(word):
    system_file("fonts/**/DejaVuSansMono.ttf")
    plain, bold, italic, underlined = (
        black(f"\x1b[{n}m{word}".encode(), dpi=300, media="2x1in") for n in (0, 1, 3, 4)
    )
    assert bold.sum() > 1.25 * plain.sum() and (italic != plain).sum() > plain.sum() / 2
    assert underlined[ink_box(underlined)[3] - 2].sum() == pytest.approx(5 * 25, abs=2)


def test_boxes_join_at_any_spacing():
    system_file("fonts/**/DejaVuSansMono.ttf")
    for lpi in (4, 8):
        plane = black("┌──┐\n│  │\n└──┘".encode(), dpi=200, media="2x2in", lines_per_inch=lpi)
        left, top, right, bottom = ink_box(plane)
        assert plane[top:bottom, left : left + 3].any(axis=1).all()
        assert plane[top : top + 4, left:right].any(axis=0).all()
