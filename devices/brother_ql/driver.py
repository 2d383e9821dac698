"""What the core knows of Brother's raster commands."""

from rip.jobs.driver import Driver

from ..common import thermal_options as options
from ..common.sniffing import starts_with

# ESC/P has `ESC i` commands too on these printers, but none that describes a raster.
_START = rb"(?s)(\0|\x1b@|\x1bi[aRM!ADK].|\x1biS|\x1bid..|M[\0\2])*+\x1bi(z|c|U)"


def break_off(job: bytes, sent: int) -> bytes:
    """Zeros finish any row, and the reset drops the label."""
    return bytes(400) + b"\x1b@"


DRIVER = Driver(
    name="brother-ql",
    language="Brother QL raster",
    encoder=f"{__package__}.encoder:BrotherQlDevice",
    profile="brother-ql-700",
    kind="label",
    suffixes=(".ql",),
    options=(
        options.darkness(1, 5),
        options.named_speed("low", "high"),
        options.TRACKING,
        options.CUT,
    ),
    id_keywords=("PT-CBP",),
    sniff=starts_with(_START),
    break_off=break_off,
    reader=f"{__package__}.reader:read_pages",
    status=f"{__package__}.status:QUERY",
)
