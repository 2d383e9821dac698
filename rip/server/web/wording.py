"""The page's words for options and their values, in its forms and in messages."""

import re

from rip.jobs.attributes.wording import as_attribute

# By the name of the form's field, which is IPP's where IPP has one.
TITLES = {
    "media": "Paper",
    "media-source": "Tray",
    "sides": "Sides",
    "print-color-mode": "Colour",
    "print-quality": "Quality",
    "crop": "Crop",
    "print-scaling": "Size",
    "orientation-requested": "Orientation",
    "number-up": "Pages to a side",
    "page-ranges": "Pages",
    "copies": "Copies",
    "trim": "Trim",
    "password": "Password",
    "side": "Side",  # of the preview
    "name": "Name",
    "description": "Name in print dialogs",
    "location": "Location",
    "to": "Address",
    "profile": "Profile",
}
# Where a field is listed here, the page offers only these values.
LABELS = {
    "sides": {
        "one-sided": "One",
        "two-sided-long-edge": "Both, long edge",
        "two-sided-short-edge": "Both, short edge",
    },
    "print-color-mode": {"monochrome": "Black only", "color": "Colour"},
    "print-quality": {"3": "Draft", "4": "Normal", "5": "Best"},
    "crop": {"label": "Find the label", "auto": "Remove white", "none": "Whole page"},
    "print-scaling": {
        "auto": "Automatic",
        "fit": "Fit",
        "fill": "Fill and cut off",
        "none": "True size",
    },
    "orientation-requested": {"7": "Automatic", "3": "Portrait", "4": "Landscape"},
}
_PWG_SIZE = re.compile(r"([a-z]+)_([^_]+)_([\d.]+)x([\d.]+)(in|mm)")


def label_of(field: str, value: str) -> str:
    if size := _PWG_SIZE.fullmatch(value):
        family, title, width, height, unit = size.groups()
        lengths = f"{width} \u00d7 {height} {unit}" if float(height) else f"{width} {unit} roll"
        title = title.upper() if len(title) == 2 else title.replace("-", " ").capitalize()
        is_named = family != "custom" and f"{width}x{height}" not in title
        return f"{'JIS ' * (family == 'jis')}{title} ({lengths})" if is_named else lengths
    known = LABELS.get(field, {"true": "On", "false": "Off"})
    return known.get(value) or value.replace("-", " ").capitalize()


def field_of(option: str | None) -> str | None:
    """The field that sets one of rip's options, if the page has one."""
    names = (as_attribute(option, None), option) if option else ()
    return next((name for name in names if name in TITLES), None)


def as_label(option: str, value: object) -> str:
    """A `Spelling`. What the page cannot choose is the printer's setting."""
    field, word = field_of(option), str(value)
    if field and value is None:
        return f"“{TITLES[field]}”"
    if field == "crop" and word not in LABELS[field]:
        return f"“{TITLES['trim']}: {word}”"
    if field and field != option:
        word = as_attribute(option, value).partition("=")[2]
    if field and word and word in LABELS.get(field, [word]):
        return f"“{TITLES[field]}: {label_of(field, word)}”"
    return f"the printer's {option.replace('_', ' ')} setting" + f" ({value})" * bool(value)


def without_flags(description: str) -> str:
    """A profile's description may end in advice for the command line."""
    return re.sub(r"[,;][^,;]* --[a-z].*", "", description)
