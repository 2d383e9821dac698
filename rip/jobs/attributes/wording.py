"""Options in the words of those who print through CUPS or IPP, and have no flags."""

from rip.jobs.attributes import names
from rip.jobs.attributes.job_options import QUALITIES, SIDES
from rip.jobs.attributes.page_handling import SCALES, TURNS

# An option's attribute, and the attribute's values by ours. None: the values are the same.
_Spelling = tuple[str, dict[str, str] | None]
_IPP: dict[str, _Spelling] = {
    "media": ("media", None),
    "tray": ("media-source", None),
    "duplex": ("sides", {ours: ipp for ipp, ours in SIDES.items()}),
    "dpi": ("printer-resolution", None),
    "color": ("print-color-mode", {"gray": "monochrome", "cmyk": "color"}),
    "quality": ("print-quality", {ours: ipp for ipp, ours in QUALITIES.items()}),
    "scale": ("print-scaling", {ours or "auto": ipp for ipp, ours in reversed(SCALES.items())}),
    "orientation": ("orientation-requested", {ours: ipp for ipp, ours in TURNS.items()}),
    "pages": ("page-ranges", None),
    "only_sides": ("page-ranges", None),
    "number_up": ("number-up", None),
    "copies": ("copies", None),
}
_OF_THE_QUEUE = ("device", "profile", "to", "output")
_SAME_IN_CUPS = ("page_set", "page_border", "position", "mirror", "booklet", "cpi", "wrap")
_LP: dict[str, _Spelling] = _IPP | {
    **{option: (option.replace("_", "-"), None) for option in _SAME_IN_CUPS},
    "tray": ("InputSlot", None),
    "dpi": ("Resolution", None),
    "margins": ("page-left and its kin", {}),
    "number_up_order": ("number-up-layout", None),
    "lines_per_inch": ("lpi", None),
}


def as_attribute(option: str, value: object) -> str:
    """For an IPP client. What it cannot send is the printer's setting."""
    word = _word(value)
    if option == "password":
        return "document-password"
    return _attribute(_IPP, option, word) or _setting("printer", option, word)


def _word(value: object) -> str | None:
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _attribute(table: dict[str, _Spelling], option: str, value: str | None) -> str | None:
    if option not in table:
        return None
    name, values = table[option]
    if value is None:
        return name
    spelled = value + "dpi" * (option == "dpi") if values is None else values.get(value)
    return f"{name}={spelled}" if spelled else None


def _setting(whose: str, option: str, value: str | None) -> str:
    return f"the {whose}'s {option.replace('_', '-')} setting" + (f" ({value})" if value else "")


def as_lp_option(option: str, value: object) -> str:
    word = _word(value)
    if option == "copies":
        return f"-n {word}" if word else "-n"
    if option == "scale" and (word in (None, "fit") or str(word).endswith("%")):
        share = f"natural-scaling={str(word)[:-1]}"
        return "-o " + {None: "scaling", "fit": "fit-to-page"}.get(word, share)
    if standard := _attribute(_LP, option, word):
        return f"-o {standard}"
    if option in _OF_THE_QUEUE or not names.is_for_jobs(option):
        return _setting("queue", option, word)
    return f"-o {names.own_name(option)}" + (f"={word}" if word else "")
