"""How well small text, thin rules and barcodes print, beside Ghostscript. Nothing here is timed."""

import contextlib
import difflib
import os
import subprocess
import tempfile
from collections.abc import Sequence
from typing import Any, NamedTuple

import legibility_pages as pages
import numpy as np
import zxingcpp
from PIL import Image
from scipy import ndimage
from timing import print_table

import rip

_BLUR_INCHES = 0.003  # of ink on paper, as the eye takes it
_LONGEST_GAP_POINTS = 1.5
_UNEQUAL = 1.25


class Printer(NamedTuple):
    name: str
    profile: str
    dpi: tuple[int, int]


NINE_PIN = Printer("9-pin, 120 x 72", "generic-escp9", (120, 72))
PRINTERS = (
    Printer("24-pin, 180", "generic-escp24", (180, 180)),
    Printer("PCL, 300", "generic-pcl5", (300, 300)),
    Printer("PCL, 600", "generic-pcl5", (600, 600)),
)


class Print(NamedTuple):
    dots: np.ndarray
    dpi: tuple[int, int]

    def part(self, box: pages.Box) -> np.ndarray:
        left, top, right, bottom = (round(x * self.dpi[n % 2] / 72) for n, x in enumerate(box))
        return self.dots[top:bottom, left:right]

    def seen(self, box: pages.Box, blur_inches: float, ppi: int) -> Image.Image:
        size = (round((box[2] - box[0]) * ppi / 72), round((box[3] - box[1]) * ppi / 72))
        paper = Image.fromarray(~self.part(box)).convert("L").resize(size, Image.Resampling.BOX)
        return Image.fromarray(ndimage.gaussian_filter(np.asarray(paper), blur_inches * ppi))


def by_rip(path: str, printer: Printer, **options: Any) -> Print:
    dpi = "{}x{}".format(*printer.dpi)
    sides = rip.render(path, profile=printer.profile, dpi=dpi, media="letter", **options)
    return Print(sides[0]["k"], printer.dpi)


def _ghostscript(path: str, device: str, dpi: tuple[int, int], output: str, *flags: str) -> str:
    command = ["gs", "-q", f"-sDEVICE={device}", "-r{}x{}".format(*dpi), *flags, "-o", output, path]
    subprocess.run(command, check=True, capture_output=True)
    return output


def by_ghostscript(path: str, printer: Printer) -> Print:
    with Image.open(_ghostscript(path, "pbmraw", printer.dpi, "gs.pbm")) as image:
        return Print(~np.asarray(image), printer.dpi)


def _as_raster(path: str, dpi: tuple[int, int]) -> str:
    """As a phone or a desktop sends a page: 8-bit gray, with smoothed edges."""
    gray = ("-dcupsColorSpace=18", "-dcupsBitsPerColor=8")
    smoothed = ("-dTextAlphaBits=4", "-dGraphicsAlphaBits=4")
    return _ghostscript(path, "pwgraster", dpi, f"{path}.pwg", *gray, *smoothed)


def misread(page: Print, words: str, box: pages.Box) -> str:
    page.seen(box, _BLUR_INCHES, 400).save("seen.png", dpi=(400, 400))
    command, environment = ["tesseract", "seen.png", "-", "--psm", "6"], {"OMP_THREAD_LIMIT": "1"}
    done = subprocess.run(command, capture_output=True, check=True, env=os.environ | environment)
    meant, read = words.replace(" ", ""), "".join(done.stdout.decode().split())
    matches = difflib.SequenceMatcher(None, meant, read, autojunk=False).get_matching_blocks()
    return f"{100 * (1 - sum(match.size for match in matches) / len(meant)):.1f}"


def broken_eights(page: Print, boxes: Sequence[pages.Box]) -> int:
    """A whole one parts the paper in three."""
    return sum(ndimage.label(~page.part(box))[1] != 3 for box in boxes)


def lost_rules(page: Print, groups: Sequence[pages.Rules]) -> int:
    lost = 0
    for is_upright, boxes in groups:
        gap = int(_LONGEST_GAP_POINTS * page.dpi[is_upright] / 72) + 1
        lost += sum(bytes(gap) in page.part(x).any(axis=int(is_upright)).tobytes() for x in boxes)
    return lost


def unequal_groups(page: Print, groups: Sequence[pages.Rules]) -> int:
    inks = [[page.part(x).sum(axis=int(up)).mean() for x in boxes] for up, boxes in groups]
    return sum(not 0 < max(own) <= _UNEQUAL * min(own) for own in inks)


def unread_codes(page: Print, codes: Sequence[pages.Code]) -> int:
    def is_read(code: pages.Code) -> bool:
        seen = page.seen(code.box, code.module / 72 / 4, 900)
        return code.text in (found.text for found in zxingcpp.read_barcodes(seen))

    return sum(not is_read(code) for code in codes)


def legibility(_rounds: int) -> None:
    tinted, black = pages.write_text("tinted.pdf", True), pages.write_text("black.pdf", False)
    rules, codes = pages.write_rules("rules.pdf"), pages.write_codes("codes.pdf")
    count = sum(len(group.boxes) for group in rules)
    measures: list[tuple[str, str, Any, Sequence[Any]]] = [
        ("Tinted text misread, %", "tinted.pdf", misread, tinted),
        ("Black text misread, %", "black.pdf", misread, black),
        (f"Rules lost, of {count}", "rules.pdf", lost_rules, [rules]),
        (f"Groups of rules unequal, of {len(rules)}", "rules.pdf", unequal_groups, [rules]),
        (f"Barcodes unread, of {len(codes)}", "codes.pdf", unread_codes, [codes]),
    ]
    eights = pages.write_eights("eights.pdf")
    figures = (f"Figures 8 broken, of {len(eights)}", "eights.pdf", broken_eights, [eights])

    rows = []
    for name, path, measure, facts in (*measures, figures):
        rows.append([name])
        for printer in (NINE_PIN, *PRINTERS):
            prints = (by_rip(path, printer), by_ghostscript(path, printer))
            rows[-1].append("{} ({})".format(*(measure(page, *facts) for page in prints)))
    heading = ["rip (Ghostscript)", *(printer.name for printer in (NINE_PIN, *PRINTERS))]
    print_table("Legibility of PDF pages", heading, rows)

    rows = []
    for name, path, measure, facts in (*measures, ("Photograph's dots changed, %", "", None, ())):
        rows.append([name])
        for printer in PRINTERS:
            raster = _as_raster(path or "black.pdf", printer.dpi)
            # An ordered screen, as diffusion would carry a change in the text into the photograph.
            screen = {} if measure else {"halftone": "bayer"}
            prints = [by_rip(raster, printer, text_tone=x, **screen) for x in ("auto", "screened")]
            if measure:
                rows[-1].append("{} ({})".format(*(measure(page, *facts) for page in prints)))
            else:
                ours, plain = (page.part(pages.PHOTO_BOX) for page in prints)
                rows[-1].append(f"{100 * (ours != plain).mean():.2f}")
    heading = ["`auto` (`screened`)", *(printer.name for printer in PRINTERS)]
    print_table("Legibility of gray raster pages", heading, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        legibility(0)
