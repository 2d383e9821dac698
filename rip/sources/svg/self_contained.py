"""Takes out of an SVG all that points outside it, and says what will not be drawn."""

import re
from xml.etree.ElementTree import Element

_LINKS = ("href", "{http://www.w3.org/1999/xlink}href")
_EMBEDDED_PICTURE = r"data:(image/(png|jpe?g|gif|webp|svg\+xml)|text/plain)?[;,]"
_OUTSIDE_URL = r"""(?:url\(\s*+|@import\s++(?!url))["']?+(?!#|data:)([^"')\s;]+)"""
_NO_STYLE = r"d|points|id|class|href|\{.*|data-.*|aria-.*|content"
_OUTLINE = "convert its text to outlines, or save it as PDF"
_NOT_DRAWN = {
    "foreignObject": "has HTML in it, which is left out or cut short; save it as PDF",
    "flowRoot": f"has flowed text, which is left out; {_OUTLINE}",
    "font": f"brings its own font, which is not used; {_OUTLINE}",
    "meshgradient": "has a mesh gradient, which is left out; save it as PDF",
    "hatch": "has a hatch, which is left out; save it as PDF",
    "script": "has a script, which is not run; if that draws anything, save it as PDF",
}
_UNKNOWN_STYLES = {
    r"\b(var|calc|oklch|oklab|lab|lch|color-mix)\(": (
        "has styles that use CSS's {}(), which are ignored; save it as PDF"
    ),
    r"@(font-face)": _NOT_DRAWN["font"],
    r"(?<![^\s:])[\d.]+(rem|ch|vw|vh|vmin|vmax)\b": (
        "has lengths in {}, which are ignored; save it as PDF"
    ),
    r"\b(BackgroundImage|BackgroundAlpha|FillPaint|StrokePaint)\b": (
        "has a filter on {}, which is left out; save it as PDF"
    ),
}


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def strip_and_list_losses(root: Element, source: bytes) -> list[str]:
    """Each loss is worded to follow the file's name."""
    sheets = re.findall(rb"""<\?xml-stylesheet[^>]*href=["']([^"']*)""", source)
    outside, losses = [sheet.decode(errors="replace") for sheet in sheets], []
    for parent in root.iter():
        for element in list(parent):
            tag = tag_of(element)
            if tag in _NOT_DRAWN:
                parent.remove(element)
                if not _stands_in(parent, element) and (tag != "flowRoot" or _letters(element)):
                    losses.append(_NOT_DRAWN[tag])
            elif tag != "a" and (links := _unusable_links(element)):
                if tag in ("image", "feImage", "use"):
                    parent.remove(element)
                outside += links
    for element in root.iter():
        styles = [value for key, value in element.items() if not re.fullmatch(_NO_STYLE, key)]
        style = " ".join(["".join(element.itertext())] if tag_of(element) == "style" else styles)
        outside += re.findall(_OUTSIDE_URL, style)
        for pattern, loss in _UNKNOWN_STYLES.items():
            losses += [loss.format(word) for word in re.findall(pattern, style)]
        if tag_of(element) == "radialGradient" and element.get("spreadMethod", "pad") != "pad":
            losses.append("has a radial gradient that repeats, and is drawn once; save it as PDF")
    if names := list(dict.fromkeys(outside)):
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        losses.append(
            f"links to {names[0][:60]}{more}, which is not loaded; "
            "embed it in the drawing, a picture as PNG or JPEG"
        )
    return losses


def _letters(element: Element) -> str:
    return "".join("".join(element.itertext()).split())


def _stands_in(parent: Element, removed: Element) -> bool:
    """Whether a switch has something as good. Diagram editors cut the text there short."""
    if tag_of(parent) != "switch" or not len(parent):
        return False
    has_picture = any(tag_of(element) == "image" for element in parent)
    return has_picture or _letters(removed) in _letters(parent)


def _unusable_links(element: Element) -> list[str]:
    """They are taken off the element."""
    found = []
    for key in _LINKS:
        link = element.get(key, "").strip()
        if link and not link.startswith("#") and not re.match(_EMBEDDED_PICTURE, link):
            found.append(link.partition(";")[0] if link.startswith("data:") else link)
            del element.attrib[key]
    return found
