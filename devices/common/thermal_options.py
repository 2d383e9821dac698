"""The options that label and receipt languages share. Each language has its own range."""

from rip.jobs.driver import Option
from rip.support import parsers
from rip.support.checked_fields import Setting

_SPEED = "inches a second, or a named speed"
_CUT = "cut after each page, after the job, or not at all"
_CUTS = ("page", "job", "none")


def darkness(lightest: int, darkest: int) -> Option:
    return Option.integer("darkness", lightest, darkest, "the head's heat")


def speed(fastest: int, whole: bool = False) -> Option:
    parse = parsers.integer(1, fastest) if whole else parsers.number(1, fastest)
    return Option("speed", None, Setting(parse, _SPEED, f"1..{fastest}"), "Speed (inches a second)")


def named_speed(*names: str) -> Option:
    return Option.choice("speed", names, _SPEED)


def _top_offset(value: object) -> float:
    text = str(value).strip()
    inches = parsers.length(text.removeprefix("+").removeprefix("-"))
    return -inches if text.startswith("-") else inches


TRACKING = Option.choice(
    "tracking",
    ("gap", "mark", "continuous"),
    "labels part at a gap or a black mark, or the media is continuous",
    label="Label Separation",
)
CUT = Option.choice("cut", _CUTS, _CUT, "page")
# Where a cutter is an accessory, it stays as the printer has it.
OPTIONAL_CUT = Option.choice("cut", _CUTS, _CUT)
PEEL = Option.boolean("peel", "peel each label, and wait until it is taken", None)
RIBBON = Option.boolean("ribbon", "print through a ribbon, and not on thermal paper", None)
TOP_OFFSET = Option(
    "top_offset",
    None,
    Setting(_top_offset, "move the print down the label, or up if it is negative", "LENGTH"),
)
DRAWER = Option.boolean(
    "drawer", "open the cash drawer; no input is needed", label="Cash Drawer", stands_alone=True
)
