"""Converts PostScript and EPS to PDF with Ghostscript, where that is installed."""

import contextlib
import os
import re
import subprocess
import sys

from rip.support.errors import InputError
from rip.support.log import log
from rip.support.system import find_ghostscript

# A PostScript file is a program, and may never end.
SECONDS = 30
SECONDS_PER_MB = 5
_LOG_BYTES = 1 << 16
_COUNT_PAGES = "(pages shown: ) print currentpagedevice /PageCount get =="
_COMMENT_BYTES = 1 << 14
_MEDIA = r"%%DocumentMedia:[ \t]*(?:\(.*?\)|\S+)[ \t]+(\d+\.?\d*)[ \t]+(\d+\.?\d*)"
_BOX = r"%%BoundingBox:[ \t]*\S+[ \t]+\S+[ \t]+(\d+\.?\d*)[ \t]+(\d+\.?\d*)"
_ANY_OFFICE_PAGE = (595, 792)  # what fits both A4 and Letter
_OFFICE_PAPERS = ((612, 792), (595, 842), (612, 1008), (842, 1191))
_SAFE = ("-dSAFER", "-dBATCH", "-dNOPAUSE", "-P-")
# On the device's own vast page, a file that fills its page would take minutes.
_MEASURE = ("-sDEVICE=bbox", "-r72", "-g612x842")
_FLAGS = (
    "-sDEVICE=pdfwrite", "-dEPSCrop", "-dAutoRotatePages=/None",
    # Inks, overprint and pixels stay as they are written.
    "-sColorConversionStrategy=LeaveColorUnchanged", "-dPreserveOverprintSettings=true",
    "-dTransferFunctionInfo=/Apply",
    "-dAutoFilterColorImages=false", "-dColorImageFilter=/FlateEncode",
    "-dAutoFilterGrayImages=false", "-dGrayImageFilter=/FlateEncode",
)  # fmt: skip

Size = tuple[float, float]


def postscript_to_pdf(path: str, name: str, paper: Size, folder: str) -> str:
    """The path of the PDF, in `folder`. `paper`, in points, is for a file that names none."""
    if not (program := find_ghostscript()):
        raise InputError(
            f"{name} is PostScript; convert it first: ps2pdf FILE, or install Ghostscript"
        )
    source = ["-f", os.path.abspath(path)]
    seconds = SECONDS + SECONDS_PER_MB * os.path.getsize(path) / 1e6
    try:
        comments = _comments(path)
        if not _names_paper(comments) and not _holds(paper, _ANY_OFFICE_PAGE):
            comments += _run([program, *_SAFE, *_MEASURE, *source], folder, seconds)[1]
        width, height = _paper_for(comments, paper)
        size = (f"-dDEVICEWIDTHPOINTS={width:g}", f"-dDEVICEHEIGHTPOINTS={height:g}")
        command = [program, *_SAFE, *_FLAGS, *size, "-sOutputFile=pages.pdf", *source]
        failed, said = _run([*command, "-c", _COUNT_PAGES], folder, seconds)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{name} is PostScript that did not end within {seconds:.0f} seconds; "
            "if it only needs longer, convert it first: ps2pdf FILE"
        ) from None
    pdf = os.path.join(folder, "pages.pdf")
    if failed or not os.path.exists(pdf):
        error = re.search(r"Error: (/\w+(?: in \S+)?)", said)
        cause = error[1] if error else "no reason given"
        raise InputError(f"{name} is PostScript that fails in Ghostscript ({cause}); make it again")
    if "pages shown: 0" in said and _is_blank(pdf):
        raise InputError(
            f"{name} is PostScript with no page, which ps2pdf would make blank; "
            "check the program that made it"
        )
    if fonts := dict.fromkeys(re.findall(r"Substituting font \S+ for (\S+)\.", said)):
        log.warning(
            "%s asks for the font %s, and another stands in; embed it", name, ", ".join(fonts)
        )
    return pdf


def _comments(path: str) -> str:
    """Those of the file's header, and not those of a figure within it."""
    with open(path, "rb") as file:
        head = file.read(_COMMENT_BYTES).decode("latin-1")
    return re.split(r"%%(?:EndComments|Begin)", head)[0]


def _names_paper(comments: str) -> bool:
    return bool(re.search(f"{_MEDIA}|{_BOX}", comments))


def _holds(paper: Size, corner: Size) -> bool:
    return corner[0] <= paper[0] + 1 and corner[1] <= paper[1] + 1


def _paper_for(comments: str, paper: Size) -> Size:
    """Many files name their paper only in a comment, and a smaller one would cut their marks."""
    if (media := re.search(_MEDIA, comments)) and min(map(float, media.groups())) >= 1:
        return float(media[1]), float(media[2])
    corners = [(float(x), float(y)) for x, y in re.findall(_BOX, comments)] or [(0, 0)]
    corner = (max(x for x, _ in corners), max(y for _, y in corners))
    larger = (max(corner[0], paper[0]), max(corner[1], paper[1]))
    return next((size for size in (paper, *_OFFICE_PAPERS) if _holds(size, corner)), larger)


def _is_blank(path: str) -> bool:
    """A figure may lack its `showpage`, and yet draw."""
    import pikepdf

    with pikepdf.open(path) as pdf:
        steps = pikepdf.parse_content_stream(pdf.pages[0])
        return all(str(step.operator) in ("q", "Q", "cm", "gs") for step in steps)


def _run(command: list[str], folder: str, seconds: float) -> tuple[bool, str]:
    """Whether it failed, and the start and the end of what it said."""
    # -dSAFER leaves the temporary folder open to the file, and GS_OPTIONS could undo it.
    environment = os.environ | {"TMPDIR": folder, "TEMP": folder, "GS_OPTIONS": ""}
    with open(os.path.join(folder, "log"), "w+b") as said:
        streams = {"stdin": subprocess.DEVNULL, "stdout": said.fileno(), "stderr": said.fileno()}
        with subprocess.Popen(command, cwd=folder, env=environment, **streams) as process:  # type: ignore[call-overload]
            try:
                _limit_processor_time(process.pid, seconds)
                process.wait(seconds)
            finally:
                process.kill()
        said.seek(0)
        start = said.read(_LOG_BYTES)
        said.seek(max(said.tell(), said.seek(0, os.SEEK_END) - _LOG_BYTES))
        return bool(process.returncode), (start + said.read()).decode(errors="replace")


def _limit_processor_time(process: int, seconds: float) -> None:
    """So that it ends even if we are killed first."""
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(OSError):
            resource.prlimit(process, resource.RLIMIT_CPU, (int(seconds) + 2,) * 2)
