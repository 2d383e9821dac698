"""Gives an SVG's text installed fonts of the right kind. Left alone, all would fall back to one."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from rip.sources.svg.self_contained import tag_of

# Those with the same widths as Helvetica, Times and Courier come first.
_KINDS = {
    "sans-serif": (
        "Helvetica", "Arial", "Liberation Sans", "Nimbus Sans", "Arimo", "Noto Sans", "DejaVu Sans",
    ),
    "serif": (
        "Times", "Times New Roman", "Liberation Serif", "Nimbus Roman", "Tinos", "Libertinus Serif",
    ),
    "monospace": (
        "Courier", "Courier New", "Liberation Mono", "Nimbus Mono PS", "DejaVu Sans Mono",
    ),
}  # fmt: skip
_KIND_OF = {name.lower(): kind for kind, names in _KINDS.items() for name in (kind, *names[:4])}
_KIND_OF |= {"arialmt": "sans-serif", "timesnewromanpsmt": "serif", "times-roman": "serif"}
_KIND_OF |= {"sans": "sans-serif", "system-ui": "sans-serif", "mono": "monospace"}
# The list of families ends a `font-family`, and follows the size in a `font`.
_DECLARATION = r"((?<![\w-])font(?:-family\s*:|\s*:[^;}]*?[\d.](?:p[xt]|r?em|%|mm)\S*\s))([^;}!]+)"


def choose_fonts(root: Element, installed: Iterable[str]) -> list[str]:
    """Rewrite each list of families. Returns the losses, worded to follow the file's name."""
    families, lacking = {name.lower() for name in installed}, dict[str, None]()

    def choose(wanted: str) -> str:
        names = [name.strip(" \t\r\n'\"") for name in wanted.split(",")]
        if names == ["inherit"]:
            return wanted
        for name in names:
            for option in (name, *_KINDS.get(_KIND_OF.get(name.lower(), ""), ())):
                if option.lower() in families:
                    return f"'{option}'"
        lacking[names[0]] = None
        kind = "monospace" if re.search("mono|code|consol", wanted, re.I) else "sans-serif"
        return next((f"'{name}'" for name in _KINDS[kind] if name.lower() in families), wanted)

    def restyle(style: str) -> str:
        return re.sub(_DECLARATION, lambda found: found[1] + choose(found[2]), style)

    root.attrib.setdefault("font-family", "serif")
    for element in root.iter():
        if wanted := element.get("font-family"):
            element.set("font-family", choose(wanted))
        if style := element.get("style"):
            element.set("style", restyle(style))
        if tag_of(element) == "style" and element.text:
            element.text = restyle(element.text)
    if not lacking:
        return []
    return [
        f"asks for the font {', '.join(lacking)}, and another stands in; "
        "install it, or convert the text to outlines"
    ]
