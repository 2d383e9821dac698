# ruff: noqa: RUF001
import pytest
from testkit.escp import typed

from rip.sources.text.code_pages import guess_code_page

FILLER = "0042  widgets, boxed      12    4.50\r\n" * 200
SAMPLES = {
    "┌────────┐\r\n│ Müller │\r\n└────────┘": "cp437",
    "│ a │ b │": "cp437",
    "╔══╤═════╗\r\n║12│ Счёт║\r\n╚══╧═════╝": "cp866 koi8-r",
    "┌─────┐\r\n│Łódź │\r\n└─────┘": "cp852",
    "Café": "cp437 cp1252",
    "Price £12.50": "cp437 cp1252",
    "It’s “fine” – wait…": "cp1252",
    "São João": "cp850 cp1252",
    "Menù, località": "cp850 cp1252",
    "Kraków Gdańsk": "cp1250 cp852 iso8859-2",
    "Zażółć gęślą jaźń": "cp1250 cp852 iso8859-2",
    "Novák Šťastný Žižka": "cp1250 cp852 iso8859-2",
    "Čačak Đorđe": "cp1250 cp852",
    "Győr Erdős": "cp1250 cp852",
    "100 Kč": "cp1250 cp852",
    "Иванов": "cp1251 cp866 koi8-r iso8859-5",
    "ООО Ромашка": "cp1251 cp866 koi8-r",
    "Καλημέρα κόσμε, σύνολο": "cp1253 cp737",
    "請求書の合計金額です": "cp932",
}


@pytest.mark.parametrize(("words", "encodings"), SAMPLES.items(), ids=SAMPLES.values())
def test_a_few_accents_in_a_long_report_are_enough(words, encodings):
    text = f"{FILLER}{words}\r\n{FILLER}"
    for encoding in encodings.split():
        data = text.encode(encoding)
        assert words in data.decode(guess_code_page(data)[0][0]), encoding


def test_candidates_are_named_only_in_doubt(caplog):
    assert typed("┌───┐\r\n│Bär│\r\n└───┘".encode("cp437")).typed[1].text == "│Bär│"
    assert "read as cp437; " in caplog.text
    typed("Győr".encode("cp1250"))
    assert all(word in caplog.text for word in ("but could be", "cp1250 (Győr)", "cp1252 (Gyõr)"))
