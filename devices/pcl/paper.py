"""PCL's page size codes."""

from typing import NamedTuple


class Paper(NamedTuple):
    code: int
    inset: int  # from the sheet's left edge to X = 0, in 1/300 inch


CUSTOM = Paper(101, 75)
PAPERS = {
    "executive": Paper(1, 75), "letter": Paper(2, 75), "legal": Paper(3, 75),
    "ledger": Paper(6, 75), "monarch": Paper(80, 75), "com10": Paper(81, 75),
    "a5": Paper(25, 71), "a4": Paper(26, 71), "a3": Paper(27, 71), "jis-b5": Paper(45, 71),
    "jis-b4": Paper(46, 71), "dl": Paper(90, 71), "c5": Paper(91, 71), "b5": Paper(100, 71),
}  # fmt: skip
