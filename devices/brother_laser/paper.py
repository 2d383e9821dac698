"""PJL's names for paper, and where the raster lies on it."""

from rip.model.media import Margins

SIZES = {
    "a4": "A4", "letter": "LETTER", "legal": "LEGAL", "executive": "EXECUTIVE", "a5": "A5",
    "a6": "A6", "jis-b5": "B5", "c5": "C5", "dl": "DL", "monarch": "MONARCH",
}  # fmt: skip
SOURCES = ("AUTO", "T1", "T2", "T3", "MP", "MANUAL")  # by a profile's number for the tray
TYPES = {
    "stationery": "PLAIN", "stationery-lightweight": "THIN", "stationery-heavyweight": "THICK",
    "cardstock": "THICKER", "stationery-bond": "BOND", "transparency": "TRANS", "envelope": "ENV",
}  # fmt: skip
# There is no cursor: the raster is the sheet without these, in inches.
BORDER = Margins(8 / 72, 16 / 72, 8 / 72, 8 / 72)
