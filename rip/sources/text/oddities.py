# ruff: noqa: RUF001
"""Counts what is unlike real text in a decoding: broken boxes, mixed scripts, stray symbols.

Letter statistics need sentences. A report has a few names and many rules, and there the wrong
code page shows best by its shape.
"""

import functools
import itertools
import re
import unicodedata

_ALPHABETS = (
    "äöüßé", "àâçéèêëîïôùûœ", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìòù", "àçèéíïòóúü", "æøåé",
    "åäöéšž", "áéèëïóöü", "áðéíóúýþæö", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű", "čćđšž", "ăâîşţ", "çğıi̇öşüâî", "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž",
    "ăâđêôơưáàéèíóúù",
    "абвгдеёжзийклмнопрстуфхцчшщъыьэюя", "абвгґдеєжзиіїйклмнопрстуфхцчшщьюя",
    "абвгдеёжзійклмнопрстуўфхцчшыьэюя", "абвгдђѓежзѕијклљмнњопрстћќуфхцчџш",
)  # fmt: skip
_ONE_LETTER_WORDS = "àáåèéêíøőįаявиіскоуежзηοήو"
_MISSPELT = re.compile(
    r"^[ьъыßąęńňůěėųğ]|[аеиоуыэюя][ьъы]|ς.|[ךםןףץ].|^[бвгджзклмнпрстфхцчшщйьъ]{4,}$"
    r"|[a-z][ÿýþð]{2}|[bcdfgjmpqvwx][ñ]|[æø]{2}|[bcdfhjkmpqstvwxz]ß|[ìòù][a-z]{2}"
    r"|äo$|ç[äö]|ľ[eiíéě]|^ð|ñ[^aeiouáéíóú]|ń[aeiouáéíóú]"
)
_ANYWHERE = "\xa0\xad’–—…´"
_OPENING, _CLOSING = "«»„“‘‚¿¡°§№©µ•", "«»”“‘°²³®™€©،؛؟"
_MONEY = "£€¥"
_CURRENCIES = {"zł", "Kč", "руб", "грн", "лв"}  # often all that a report has beyond ASCII
# DOS's à and ù end Italian and French words, and are Windows' ellipsis and dash.
_LOST_ACCENT = re.compile(r"(?i)(?:[a-z]{2}it|citt|met|\bgi|d.j|voil)…|[a-z]—(?!\S)")
_ALONE = "±×÷½¼¾¢·‰■"
_ARMS = (  # single lines, then double: what has an arm to the right, and to the left
    ("─┌└├┬┴┼╓╙╟╥╨╫", "─┐┘┤┬┴┼╖╜╢╥╨╫"),
    ("═╔╚╠╦╩╬╒╘╞╤╧╪", "═╗╝╣╦╩╬╕╛╡╤╧╪"),
)
_UPRIGHTS, _RULES, _BLOCKS = "│║", "─═", "░▒▓█▀▄▌▐"
_EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH")
WORD = re.compile(r"(?:[^\W\d_²³¹¼½¾ºªµⁿ]|[\u0300-\u036f\u05b0-\u05c7\u064b-\u0652\u0e31-\u0e4e])+")


def oddities(text: str) -> float:
    """About 1 for each thing that real text seldom has, and more for what it never has."""
    words = {word for word in WORD.findall(text) if not word.isascii()}
    neighbours = set(re.findall(r"(?s)(?=(.[^\0-\x7f].))", f" {text} "))
    return (
        sum(map(_in_word, words))
        + _foreign_letters(words)
        - 3 * len(words & _CURRENCIES)
        + 2 * (len(re.findall("[─-╬]", text)) == 1)
        + 1.5 * len(set(_LOST_ACCENT.findall(text)))
        + sum(itertools.starmap(_between, neighbours))
    )


@functools.cache
def _script(letter: str) -> str:
    name = re.split("[ -]", unicodedata.name(letter, ""))[0]
    return "CJK" if name in _EAST_ASIAN else "LATIN" if name == "COMBINING" else name


def _in_word(word: str) -> float:
    scripts, lower = set(map(_script, word)), word.lower()
    if "HALFWIDTH" in scripts:
        return 2
    if len(scripts) > 1:
        # An accent and the letter after it make one ideograph, in the midst of a Latin word.
        shape = "".join("#" if _script(letter) == "CJK" else letter for letter in word)
        return 3 * ("##" not in shape or bool(re.search("[a-zA-Z]#[a-z]|#[a-z]{1,2}$", shape)))
    if len(word) == 1:
        return (0.2 if scripts == {"LATIN"} else 0.7) if lower in _ONE_LETTER_WORDS else 1.5
    count = 3.0 * bool(re.search(r"([^\0-\x7f])\1\1", word)) + 1.5 * bool(_MISSPELT.search(lower))
    if word not in (lower, word.capitalize()) and not word.replace("ß", "").isupper():
        humps = [a + b for a, b in itertools.pairwise(word) if a.islower() and b.isupper()]
        count += 0.5 if humps and all(map(str.isascii, humps)) else 2 if humps else 1
    if scripts == {"LATIN"}:
        plain = len(word.encode("ascii", "ignore"))
        count += 2 * (plain < len(word) / 4) + (not re.search("[aeiouyrl]", _bare(lower)))
    return count


def _bare(word: str) -> str:
    return unicodedata.normalize("NFD", word.translate(str.maketrans("æøœıł", "aooil")))


def _foreign_letters(words: set[str]) -> float:
    """Letters that the best-fitting language lacks. A list of names mixes languages, not words."""
    spellings = [
        {c for c in word.lower() if not c.isascii() and _script(c) in ("LATIN", "CYRILLIC")}
        for word in words
    ]

    def fewest_outside(letters: set[str]) -> int:
        return min(len(letters.difference(alphabet)) for alphabet in _ALPHABETS)

    in_words = sum(map(fewest_outside, filter(None, spellings)))
    return 1.5 * in_words + 0.6 * fewest_outside(set().union(*spellings))


def _between(before: str, character: str, after: str) -> float:
    if unicodedata.category(character) in ("Cc", "Cn", "Co") or character == "\ufffd":
        return 6
    if WORD.match(character):
        return 0.5 * (before.isdigit() or after.isdigit()) + 3 * (before == after in _RULES)
    touches = before.isalpha(), after.isalpha()
    if character in _BLOCKS:
        return 0 if before in _BLOCKS or after in _BLOCKS else 1 + sum(touches)
    if character in _UPRIGHTS:
        return 0.6 * sum(touches)
    if "─" <= character <= "╬":
        return _loose_arms(before, character, after) * (1 + sum(touches))
    if character in _ANYWHERE or _script(character) == "CJK":
        return 0.3 * sum(touches) * (character != "’") + 3 * (before == character == after)
    if all(touches) or before == character == after:
        return 3
    if any(touches):
        return 0.4 if character in (_CLOSING if touches[0] else _OPENING) else 2
    if character in "²³":
        return 1.5
    return 0.1 if character in _OPENING + _CLOSING + _MONEY else 0.5 if character in _ALONE else 1.2


def _loose_arms(before: str, piece: str, after: str) -> float:
    joins = [after in left for right, left in _ARMS if piece in right]
    joins += [before in right for right, left in _ARMS if piece in left]
    return 0 if piece in _RULES and any(joins) else 1.5 * joins.count(False)
