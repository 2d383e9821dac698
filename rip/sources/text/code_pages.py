"""Finds the legacy encoding of text: by the shape of each decoding, and by chardet's languages."""

import codecs
import itertools
import math
import re

import chardet

from rip.sources.text.oddities import WORD, oddities

# Each with a handicap for its rarity, counted in oddities.
_HANDICAPS = {
    "cp1252": 0.0, "cp437": 0.2, "cp850": 0.3, "cp1250": 0.3, "cp852": 0.4, "cp1251": 0.3,
    "cp866": 0.4, "iso8859-2": 0.5, "koi8-r": 0.6, "koi8-u": 0.7, "iso8859-15": 0.8,
    "cp1254": 0.7, "cp1257": 0.9, "cp1253": 0.8, "cp1255": 0.8, "cp1256": 0.8, "cp858": 0.9,
    "cp857": 1.1, "cp860": 1.1, "cp865": 1.1, "cp737": 1.2, "cp862": 1.2, "cp775": 1.4,
    "mac-roman": 1.2, "iso8859-5": 1.2, "iso8859-7": 1.2, "cp855": 1.5, "mac-cyrillic": 1.5,
    "cp1258": 1.5, "cp874": 1.2, "cp932": 1.0, "euc_jis_2004": 1.2, "gb18030": 1.0, "cp949": 1.0,
    "big5hkscs": 1.2,
}  # fmt: skip
_SAMPLE_BYTES = 3000
_SEARCHED_STRETCHES = 20_000
_OUT_OF_THE_RACE = 8  # oddities more than the best
_CLOSE = 1.0
_MOST_NAMED = 4
_NO_MATCH = 0.1  # the confidence that chardet reports when it has none


def guess_code_page(data: bytes) -> list[tuple[str, str]]:
    """The likeliest encoding, then any that are nearly as likely; each with a telling word."""
    sample = _sample(data)
    readings: dict[str, str] = {}  # of encodings that read alike, the commonest
    for encoding in sorted(_HANDICAPS, key=_HANDICAPS.__getitem__):
        readings.setdefault(sample.decode(encoding, errors="replace"), encoding)
    shapes = {text: oddities(text) + _HANDICAPS[encoding] for text, encoding in readings.items()}
    limit = min(shapes.values()) + _OUT_OF_THE_RACE
    scores = {
        text: shape + _unlike_any_language(text, readings[text], sample)
        for text, shape in shapes.items()
        if shape <= limit
    }
    best, *rest = sorted(scores, key=scores.__getitem__)
    rivals = [text for text in rest if scores[text] < scores[best] + _CLOSE][: _MOST_NAMED - 1]
    return [
        (readings[text], _telling_word(text, other))
        for text, other in zip([best, *rivals], [*(rivals[:1] or [""]), *[best] * 3], strict=False)
    ]


def _sample(data: bytes) -> bytes:
    """Lines that are not ASCII, without repeats; first those that bring a new byte."""
    lines: dict[bytes, None] = {}
    unseen = bytes(range(128, 256))
    at = 0
    while unseen and (found := re.compile(b"[%b]" % unseen).search(data, at)):
        lines[line := _line_at(data, found.start())] = None
        unseen, at = unseen.translate(None, line + found[0]), found.end()
    room = _SAMPLE_BYTES - sum(map(len, lines))
    for found in itertools.islice(re.finditer(rb"[\x80-\xff][^\r\n]*", data), _SEARCHED_STRETCHES):
        if room <= 0:
            break
        if (line := _line_at(data, found.start())) not in lines:
            lines[line] = None
            room -= len(line)
    return b"\n".join(lines)


def _line_at(data: bytes, at: int) -> bytes:
    """Or a long line's words around that place. It never ends within a two-byte character."""
    before = re.split(rb"[\r\n\f]", data[max(0, at - 150) : at])[-1]
    after = re.split(rb"[\r\n\f]", data[at : at + 300])[0]
    if len(before) == 150:
        before = before.partition(b" ")[2] or before
    if len(after) == 300:
        after = after.rpartition(b" ")[0] or after
    return re.sub(rb"\x1b..|.\x08", b"", before + after)


def _unlike_any_language(text: str, encoding: str, sample: bytes) -> float:
    """In oddities. chardet's models are of prose, so it gets only the words, in lower case."""
    words = " ".join(word for word in WORD.findall(text) if len(word) > 1).lower()
    data = words.encode(encoding, errors="ignore")
    if data.isascii():
        return 0
    known = codecs.lookup(encoding).name
    found = chardet.detect_all(
        data, ignore_threshold=True, include_encodings=[known], no_match_encoding=known
    )
    confidence = found[0]["confidence"]
    confidence *= confidence != _NO_MATCH
    weight = min(4.0, 0.4 * math.sqrt(len(re.findall(rb"[\x80-\xff]", data))))
    return weight * math.log(0.1 / max(confidence, 0.002))


def _telling_word(text: str, other: str) -> str:
    others = set(other.split())
    differing = [word for word in text.split() if word not in others and not word.isascii()]
    word = next(filter(WORD.search, differing), "".join(differing[:1]))
    return "".join(c if c.isprintable() else "?" for c in word[:20])
