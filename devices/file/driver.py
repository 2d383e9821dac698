"""What the core knows of the file device."""

from rip.jobs.driver import Driver, Match


def sniff(head: bytes, tail: bytes) -> Match:
    if head.startswith(b"%PDF"):  # some are printers' jobs
        return Match.LIKELY
    is_film = head.startswith((b"II*\0", b"MM\0*", b"\x89PNG", b"P4\n", b"P4 ", b"P4\r"))
    return Match.CERTAIN if is_film else Match.NO


DRIVER = Driver(
    name="file",
    language="films",
    encoder=f"{__package__}.encoder:FileDevice",
    profile="generic-file",
    kind="file",
    suffixes=(".pbm", ".pdf", ".png", ".tif", ".tiff"),
    sniff=sniff,
    reader=f"{__package__}.reader:read_pages",
)
