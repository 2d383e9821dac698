"""Shows the warnings about a job's pages: every kind, but only the first few of each."""

import re

from rip.pipeline.side import Side
from rip.support.log import log

_SHOWN_OF_A_KIND = 3
_FONT, _FONTS = re.compile(r" uses the font .*, which is "), "fonts"


class PageWarnings:
    def __init__(self) -> None:
        self._kinds: dict[str, set[str]] = {}

    def add(self, warning: str, side: Side) -> None:
        """Warnings are of one kind if they differ only in the page or font that they name."""
        kind = warning
        for label in sorted((placed.page.label for placed in side.pages), key=len, reverse=True):
            if kind.startswith(f"{label} "):
                kind = "each" + kind.removeprefix(label)
        kind = _FONTS if _FONT.search(kind) else re.sub(r"\bpage \d+", "page N", kind)
        seen = self._kinds.setdefault(kind, set())
        if warning not in seen:
            seen.add(warning)
            if len(seen) <= _SHOWN_OF_A_KIND:
                log.warning("%s", warning)

    def sum_up(self) -> None:
        for kind, seen in self._kinds.items():
            more = len(seen) - _SHOWN_OF_A_KIND
            if more > 0 and kind == _FONTS:
                log.warning("and the same for %d more of the fonts; `rip inspect` lists them", more)
            elif more > 0:
                pages = "1 more page" if more == 1 else f"{more} more pages"
                log.warning("and the same for %s: %s", pages, kind.partition("; ")[0])
