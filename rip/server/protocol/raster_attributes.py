"""What PWG raster and Apple raster the printer asks for."""

from rip.server.printer import Printer
from rip.support.ipp import Attributes, Resolution, Tag, tagged

_SURE_DPI = 300  # that every client can make


def _resolutions(printer: Printer) -> list[int]:
    """Clients make only square pixels. Whatever comes is resampled to the printer's dots."""
    usual = printer.usual_job.dpi
    if printer.profile.fits_to_head:
        return [max(usual)]
    square = {dpi.x for dpi in printer.profile.resolutions if dpi.x == dpi.y}
    return sorted(square | {max(usual), _SURE_DPI})


def urf_keywords(printer: Printer) -> list[str]:
    """Apple's list takes the usual resolution, after one for drafts that divides it."""
    usual = max(printer.usual_job.dpi)
    draft = [dpi for dpi in _resolutions(printer) if dpi * 2 == usual and dpi >= _SURE_DPI]
    keywords = ["V1.4", "CP1", "PQ3-4-5", "RS" + "-".join(map(str, [*draft, usual])), "W8"]
    return keywords + ["SRGB24"] * printer.has_color + ["DM1"] * printer.profile.duplex


def raster_attributes(printer: Printer) -> Attributes:
    kinds = ["black_1", "sgray_8", *["srgb_8", "cmyk_8"] * printer.has_color]
    resolutions = (Resolution(dpi, dpi) for dpi in _resolutions(printer))
    return {
        "pwg-raster-document-resolution-supported": tagged(Tag.RESOLUTION, *resolutions),
        "pwg-raster-document-sheet-back": tagged(Tag.KEYWORD, "normal"),
        "pwg-raster-document-type-supported": tagged(Tag.KEYWORD, *kinds),
        "urf-supported": tagged(Tag.KEYWORD, *urf_keywords(printer)),
    }
