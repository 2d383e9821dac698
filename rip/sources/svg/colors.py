"""Rewrites the ways of giving a colour that the converter would take for black."""

import re
from xml.etree.ElementTree import Element

from rip.sources.svg.self_contained import tag_of

_VALUE = r"(?:[^,()]|\((?:[^()]|\([^()]*\))*\))+"
# Each leaves its first group: the colour for a light page, or the sRGB that precedes an ink's.
_FORMS = re.compile(rf"light-dark\(({_VALUE}),{_VALUE}\)|\s(?:icc-color|device-cmyk)\([^()]*\)")


def simplify_colors(root: Element) -> None:
    for element in root.iter():
        for key in ("style", "fill", "stroke", "stop-color", "flood-color", "color"):
            if "(" in element.get(key, ""):
                element.set(key, _FORMS.sub(r"\1", element.attrib[key]))
        if tag_of(element) == "style" and element.text:
            element.text = _FORMS.sub(r"\1", element.text)
