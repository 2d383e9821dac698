"""Options for text, rules and barcodes."""

from typing import TypedDict

from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.records import record

TEXT_TONES = ("auto", "solid", "screened")


@record
class LineArtOptions:
    text_tone: str = setting(
        "auto",
        parsers.choice(*TEXT_TONES),
        "small tinted text and rules: auto (a finer screen, or darker, as legibility needs), solid,"
        " or screened like a picture",
        "{auto,solid,screened}",
    )


class LineArtChoices(TypedDict, total=False):
    text_tone: str | None
