"""The PPD's names for our choices. The PPD writer and the filter both go by these."""

from rip.model.media import Media

PPD_FORMAT = 1
FILTER = "rip-cups-filter"
PAGE_SIZES = {
    "letter": "Letter", "legal": "Legal", "executive": "Executive", "ledger": "Tabloid",
    "statement": "Statement", "folio": "FanFoldGermanLegal", "com10": "Env10",
    "monarch": "EnvMonarch", "fanfold-us": "11x14.875Rotated", "fanfold-german": "FanFoldGerman",
    "a0": "A0", "a1": "A1", "a2": "A2", "a3": "A3", "a4": "A4", "a5": "A5", "a6": "A6",
    "b4": "ISOB4", "b5": "ISOB5", "jis-b4": "B4", "jis-b5": "B5",
    "dl": "EnvDL", "c5": "EnvC5", "c6": "EnvC6",
}  # fmt: skip
DUPLEX = {"off": "None", "long": "DuplexNoTumble", "short": "DuplexTumble"}
QUALITIES = {"draft": "Draft", "normal": "Normal", "best": "High"}
COLORS = {"gray": "Gray", "cmyk": "CMYK"}
AUTOMATIC = "Auto"
# Options of our own in the print dialog, and the job options that they set.
OWN_OPTIONS = {
    "RipHalftone": "halftone",
    "RipLpi": "lpi",
    "RipSpot": "spot",
    "RipFeed": "feed",
    "RipDirection": "direction",
}


def page_size_name(media: Media) -> str:
    return PAGE_SIZES.get(media.name, f"w{round(media.width * 72)}h{round(media.height * 72)}")


def keyword(name: str) -> str:
    """`blue-noise` as `BlueNoise`: only letters and digits are safe everywhere."""
    return "".join(c for c in name.title() if c.isascii() and c.isalnum())[:40] or "Other"
