"""The status byte of a USB printer, which copies a parallel port's lines."""

from rip.model.status import Status

_PAPER_OUT, _SELECTED, _NO_ERROR = 0x20, 0x10, 0x08
_JAM, _COVER_OPEN = 0x40, 0x80  # as some makers use the spare bits


def status_of_port(byte: int | None) -> Status:
    if byte is None or byte in (0x00, 0xFF):  # what a printer gives that does not keep the byte
        return Status()
    if byte & _PAPER_OUT:
        return Status.of(["media-empty"])
    if not byte & _NO_ERROR:
        cause = "media-jam" if byte & _JAM else "cover-open" if byte & _COVER_OPEN else "other"
        return Status.of([cause])
    return Status.of([] if byte & _SELECTED else ["offline"])
