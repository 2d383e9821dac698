import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from testkit import black, ink_box
from testkit.escp import typed

import rip
from rip.sources.text import document, wrapping

LASER = {"profile": "generic-pcl5", "dpi": 300}


def report(lines, columns=8):
    return ("H" + "1" * (columns - 2) + "H\n").encode() * lines


def bars(marks):
    """Where each stretch of ink starts."""
    return np.flatnonzero(np.diff(marks.astype(int), prepend=0) == 1)


def rows(side):
    return len(bars(side["k"].any(axis=1)))


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (report(66), {}, [66]),
        (report(133), {}, [66, 66, 1]),
        ((report(66) + b"\f") * 2, {}, [66, 66]),
        ((report(66) + b"\n\f\n") * 2, {}, [66, 66]),
        (report(72) + b"\f", {"media": "8.5x12in"}, [72]),
        (report(72) + b"\f", {"media": "a4"}, [72]),
        (report(66) + b"\f", {"margins": "1in"}, [66]),
        (report(50), {"lines_per_page": 20}, [20, 20, 10]),
        (report(90), {"lines_per_page": 88}, [88, 2]),
        (report(63), {"lines_per_inch": 6}, [63]),
        (report(100), {"lines_per_inch": 8}, [80, 20]),
        (b"\fH\f\fH\f\n", {}, [1, 0, 1]),
        (b"\n", {}, [0]),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else str(value),
)
def test_lines_to_a_page_on_a_laser(data, options, expected, caplog):
    assert [rows(side) for side in rip.render(data, **LASER, **options)] == expected
    assert not caplog.text


def test_a_whole_form_at_a_fixed_spacing_is_set_closer_with_a_warning(caplog):
    assert [rows(s) for s in rip.render(report(66), lines_per_inch=6, **LASER)] == [66]
    assert "6.19 lines to the inch" in caplog.text
    with pytest.raises(rip.UsageError, match="70 lines at 6"):
        rip.render(b"a", lines_per_inch=6, lines_per_page=70)


@pytest.mark.parametrize("profile", ["generic-pcl5", "generic-ps", "generic-zpl", "epson-lq-850"])
@pytest.mark.parametrize(("cpi", "lpi"), [(10, 6), (15, 8), (6.5, 3)])
def test_pitch_and_spacing_on_every_device(profile, cpi, lpi):
    dpi = {"generic-zpl": 203, "epson-lq-850": 180}.get(profile, 300)
    options = {"profile": profile, "dpi": dpi, "cpi": cpi, "lines_per_inch": lpi, "media": "4x6in"}
    plane = black(b"I                   I\n" * 13, **options)
    across, down = bars(plane.any(axis=0)), bars(plane.any(axis=1))
    assert (across[-1] - across[0]) / dpi == pytest.approx(20 / cpi, abs=0.012)
    assert (down[-1] - down[0]) / dpi == pytest.approx(12 / lpi, abs=0.012)


@pytest.mark.parametrize(
    ("columns", "profile", "media", "cpi"),
    [
        (80, "generic-escp9", "letter", 10),
        (96, "generic-escp9", "letter", 12),
        (110, "generic-escp9", "letter", Fraction(120, 7)),
        (110, "generic-escp24", "letter", 15),
        (132, "generic-escp24", "letter", Fraction(120, 7)),
        (160, "generic-escp24", "letter", 20),
        (136, "generic-escp24-wide", "fanfold-us", 10),
    ],
)
def test_a_wide_report_is_condensed(columns, profile, media, cpi, caplog):
    found = typed(b"title\n" + report(3, columns), profile, media=media).typed
    assert [t.cpi for t in found] == [cpi] * 4 and not caplog.text


@pytest.mark.parametrize("options", [{"media": "a4"}, {"orientation": "landscape"}], ids=str)
def test_a_laser_takes_132_by_66(options, caplog):
    (side,) = rip.render(report(66, 132) + b"\f", **LASER, **options)
    assert len(bars(side["k"].any(axis=1 if "media" in options else 0))) == 66 and not caplog.text


def test_what_still_does_not_fit_is_wrapped_or_cut_with_a_warning(caplog):
    assert [len(t.text) for t in typed(report(1, 200)).typed] == [160, 40]
    assert [len(t.text) for t in typed(report(1, 90), cpi=10, wrap=False).typed] == [80]
    assert re.search("(?s)160 columns that fit, now wrapped.*80 col.*now cut off", caplog.text)
    assert {t.cpi for t in typed("Prose is not condensed. " * 20).typed} == {10}


def test_pages_longer_than_the_form_are_warned_of(caplog):
    assert typed(report(72) + b"\f").form_feeds == 2 and "lines_per_page=72" in caplog.text
    assert typed(report(72) + b"\f", lines_per_page=72).form_feeds == 1


@given(st.lists(st.sampled_from(["a", "word", " ", "\t", "\x1bW1", "\x1bW0", "\x0f", "\x12"])))
def test_wrapping_keeps_every_letter_within_the_paper(pieces):
    text = "".join(pieces)
    found = typed("x" + text, media="1x11in", cpi=10).typed
    assert all(t.ends[0] <= 1 for t in found)
    assert "".join(t.text for t in found).replace(" ", "") == "x" + re.sub("[^a-z]", "", text)


def test_pages_that_start_with_blank_lines_start_alike():
    for between in ("\f", "\f\n"):
        assert [t.top % 11 for t in typed(between.join(["\n\n\nhead\n"] * 2)).typed] == [0.5] * 2


def test_a_receipt_is_one_page_from_edge_to_edge(caplog):
    (side,) = rip.render(report(100, 32), profile="generic-escpos-58")
    left, _, right, _ = ink_box(side["k"])
    assert rows(side) == 100 and left < 5 and right > 370 and not caplog.text


def test_long_jobs_print_alike_in_any_order_and_with_any_workers(monkeypatch):
    monkeypatch.setattr(document, "_PAGES_TO_A_PDF", 2)
    data, small = b"".join(report(n) + b"\f" for n in range(1, 10)), {"media": "2x2in", "dpi": 150}
    assert [rows(s) for s in rip.render(data, reverse=True, workers=2, **small)] == [
        *range(9, 0, -1)
    ]
    (side,) = rip.render(data, number_up=9, workers=1, media="2x2in", dpi=450)
    assert len(bars(side["k"][:, :300].any(axis=1))) == 1 + 4 + 7


@pytest.mark.parametrize(
    "data", [b"1\n" * 700_000, b"1\r" * 700_000, b"a\f" * 10_001, b"\x1bEa\x1bF\xfc\n" * 700_000],
    ids=["lines", "returns", "forms", "codes"],
)  # fmt: skip
def test_too_many_lines_are_refused_before_any_is_read(data, command, monkeypatch):
    monkeypatch.delattr(document, "strip_codes")
    Path("a.txt").write_bytes(data)
    assert "over 10000 pages" in command("print", "a.txt", status=1)


def test_too_long_a_line_is_refused_before_it_is_wrapped(monkeypatch):
    monkeypatch.delattr(wrapping, "breaks")
    with pytest.raises(rip.RipError, match="over 10000 pages"):
        rip.render(b"word " * 400_000, font_size=72)
