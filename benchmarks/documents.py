"""PDFs beside Ghostscript: time and bytes to PCL, and separating into plates."""

import random
import shlex
import statistics
import sys
from pathlib import Path

import pages
import pypdfium2
from jobs import RIP
from reportlab.lib.colors import CMYKColorSep
from reportlab.pdfgen.canvas import Canvas
from timing import median, print_table, ratio, run_once, take_turns

MORE: list[Path] = []  # the user's own PDFs, or folders of them
_LONG, _OF_A_KIND = range(8, 66), 5  # pages; and short files


def given_files() -> list[Path]:
    return [
        own for path in MORE for own in (sorted(path.glob("*.pdf")) if path.is_dir() else [path])
    ]


def write_spreadsheet(path: Path) -> None:
    """12 pages, each of 522 shaded and framed cells with a figure."""
    chance, canvas = random.Random(1), Canvas(str(path), pages.LETTER)
    for _ in range(12):
        canvas.setFont("Helvetica", 7)
        canvas.setLineWidth(0.5)
        for row, column in (divmod(n, 9) for n in range(522)):
            x, y = 36 + 60 * column, 740 - 12 * row
            canvas.setFillGray(chance.choice((0.8, 0.9, 0.95)))
            canvas.rect(x, y, 60, 12, fill=1)
            canvas.setFillGray(0)
            canvas.drawRightString(x + 57, y + 3, f"{chance.uniform(0, 1e5):,.2f}")
        canvas.showPage()
    canvas.save()


def write_overprinting_strokes(path: Path) -> None:
    """50 postcards, each crossed by 40 curves that overprint, in two spot inks and cyan."""
    chance, canvas = random.Random(1), Canvas(str(path), (288, 432))
    inks = [CMYKColorSep(0, 0.6, 1, 0, "Orange"), CMYKColorSep(1, 0, 0.4, 0.1, "Teal")]
    for _ in range(50):
        canvas.setStrokeOverprint(True)
        canvas.setOverprintMask(True)
        for _ in range(40):
            canvas.setStrokeColor(chance.choice([*inks, (0.6, 0, 0, 0)]))
            canvas.setLineWidth(chance.uniform(0.5, 4))
            canvas.bezier(*(at for x in (0, 96, 192, 288) for at in (x, chance.uniform(0, 432))))
        canvas.showPage()
    canvas.save()


def _kind(path: Path) -> tuple[str, int]:
    """By its length and its first page; with its number of pages."""
    try:
        with pypdfium2.PdfDocument(path) as document:
            count, page = len(document), document[0]
            kinds = [own.type for own in page.get_objects()]
            covers = (
                own.get_bounds() for own in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
            )
            is_scan = any((x1 - x0) * (y1 - y0) > 300_000 for x0, y0, x1, y1 in covers)
            is_form = bool(document.get_formtype() and pypdfium2.raw.FPDFPage_GetAnnotCount(page))
    except pypdfium2.PdfiumError:  # such as one that needs a password
        return "", 0
    if count > 2:
        return "8 to 65 pages" * (count in _LONG), count
    is_table = kinds.count(pypdfium2.raw.FPDF_PAGEOBJ_PATH) > 100
    return (
        "Short scans" if is_scan else "Short forms" if is_form else "Short tables" * is_table,
        count,
    )


def beside_ghostscript(rounds: int) -> None:
    """Of the given files: all that have 8 to 65 pages, and a few short ones of each kind."""
    pages.write_invoice(Path("invoice.pdf"))
    write_spreadsheet(Path("spreadsheet.pdf"))
    write_overprinting_strokes(Path("strokes.pdf"))
    own = ("invoice.pdf", "photo.pdf", "report.pdf", "spreadsheet.pdf", "strokes.pdf")
    kinds = {path: _kind(path) for path in [*map(Path, own), *given_files()]}
    rows, shares = [], dict[str, list[float]]()
    for path, (kind, count) in kinds.items():
        kind = "" if str(path) in own else kind
        if str(path) not in own and (
            not kind or (count < 3 and len(shares.get(kind, ())) == _OF_A_KIND)
        ):
            continue
        name = shlex.quote(str(path))
        commands = [f"{RIP} {name} -o out/job.pcl", f"gs -q -sDEVICE=ljet4 -r600 -o out/job {name}"]
        ours, peer = take_turns(commands, rounds)
        seconds, _, size = median(ours)
        shares.setdefault(kind, []).append(share := ratio(ours, peer))
        figures = seconds, share, size / median(peer).output_bytes
        rows.append([path.name, count, *(f"{x:.2f}" for x in figures)])
    heading = ["File", "Pages", "Seconds", "Time", "Bytes"]
    print_table("PDF to PCL at 600 dpi, over gs ljet4", heading, rows)
    rows = [
        [kind, len(found), *(f"{pick(found):.2f}" for pick in (statistics.median, min, max))]
        for kind, found in sorted(shares.items())
        if kind
    ]
    print_table("Time by kind", ["PDFs", "Files", "Median", "Least", "Most"], rows)


def start_up(rounds: int) -> None:
    """What a job costs before it has drawn anything."""
    pages.write_invoice(Path("invoice.pdf"))
    python = f"OPENBLAS_NUM_THREADS=1 {shlex.quote(sys.executable)} -c"
    steps = {
        "Python": "os",
        "With numpy and PDFium": "os, numpy, pypdfium2_raw",
        "With pikepdf too": "os, numpy, pypdfium2_raw, pikepdf",
    }
    commands = [f"{python} 'import {names}; os._exit(0)'" for names in steps.values()]
    commands += [
        f"{RIP} invoice.pdf -o out/job.pcl",
        "gs -q -sDEVICE=ljet4 -r600 -o out/job invoice.pdf",
    ]
    *ours, peer = take_turns(commands, rounds)
    rows = [
        [name, f"{median(runs).seconds:.3f}", f"{ratio(runs, peer):.2f}"]
        for name, runs in zip([*steps, "The whole invoice"], ours, strict=True)
    ]
    print_table("Starting", ["Process", "Seconds", "Over gs ljet4's whole invoice"], rows)


def plates(rounds: int) -> None:
    separate = f"{RIP} --device file --color separations --dpi 1200 -o out/plate.tif"
    rows = []
    for colors in ("RGB", "CMYK"):
        for count, name in ((20, "short.pdf"), (100, "long.pdf")):
            pages.write_report(Path(name), count, in_cmyk=colors == "CMYK")
        peer = "gs -q -sDEVICE=tiffsep1 -r1200 -o out/%d.tif short.pdf"
        ours, theirs = take_turns([f"{separate} short.pdf", peer], min(rounds, 3))
        seconds, megabytes, _ = median(ours)
        longer = run_once(f"{separate} long.pdf")
        memory = f"{megabytes:.0f} and {longer.megabytes:.0f}"
        rows.append([colors, f"{seconds:.1f}", f"{ratio(ours, theirs):.2f}", memory])
    heading = ["The report in", "Seconds", "Over gs tiffsep1", "Peak MB for 20 and 100 pages"]
    print_table("Plates at 1200 dpi, as TIFF", heading, rows)
