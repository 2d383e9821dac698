"""A profile's `[pcl]` table. The keys are described in docs/profiles.md."""

from rip.model.media import Media
from rip.support import parsers
from rip.support.checked_fields import setting
from rip.support.errors import choose_from
from rip.support.records import record

from .paper import CUSTOM, PAPERS, Paper

RESOLUTIONS = (75, 100, 150, 200, 300, 600, 1200)


def _mode(value: object) -> int:
    return int(parsers.choice("0", "2", "3", "5", "9")(value))


def _insets(value: object) -> dict[str, float]:
    insets = parsers.table_of(parsers.length)(value)
    for name in insets.keys() - PAPERS.keys():
        raise ValueError(f"{name} is not known; {choose_from(name, PAPERS)}")
    return insets


@record
class PclModel:
    compression: tuple[int, ...] = setting((0, 2, 3), parsers.list_of(_mode))
    planes: str = setting("cmy", parsers.choice("cmy", "kcmy"))
    pjl: bool = setting(True, parsers.boolean)
    copies: bool = setting(True, parsers.boolean)
    raster_size: bool = setting(True, parsers.boolean)
    end_raster: str | None = setting(None, parsers.choice("b", "c"))
    skip_rows: str = setting("offset", parsers.choice("offset", "offset-keeps-seed", "cursor"))
    insets: dict[str, float] = setting({}, _insets)
    b5_is_envelope: bool = setting(False, parsers.boolean)
    memory_kb: int | None = setting(None, parsers.integer(1, 1 << 24))

    def __post_init__(self) -> None:
        if self.skip_rows == "cursor" and max(self.compression) > 2:
            raise ValueError("skip_rows = 'cursor' is for printers without compression 3, 5 and 9")

    @property
    def end_command(self) -> bytes:
        letter = self.end_raster or ("c" if self.raster_size else "b")
        return b"\x1b*r" + letter.upper().encode()

    def paper(self, media: Media) -> Paper:
        paper = PAPERS.get(media.name, CUSTOM)
        return paper._replace(inset=round(self.insets.get(media.name, paper.inset / 300) * 300))
