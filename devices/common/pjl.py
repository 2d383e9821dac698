"""PJL, which frames a job and names its language."""

import re
import unicodedata

UEL = b"\x1b%-12345X"
HOST_BASED_RASTER = b"\x1b*b1030m"  # after it, a job that has entered PCL is Brother's own
JOB_END = UEL + b"@PJL EOJ\r\n" + UEL


def job_start(title: str, language: str, **settings: object) -> bytes:
    lines = [f'JOB NAME="{text(title)}"']
    lines += [f"SET {name}={value}" for name, value in settings.items()]
    lines.append(f"ENTER LANGUAGE={language}")
    return UEL + "".join(f"@PJL {line}\r\n" for line in lines).encode("ascii")


def text(words: str) -> str:
    """PJL has no escapes: a string is up to 80 printable characters other than the quote."""
    plain = (c for c in unicodedata.normalize("NFKD", words) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" and c != '"' else "_" for c in plain)[:80] or "rip"


def entered_language(head: bytes) -> str | None:
    """The language that a job's PJL names, in capitals."""
    if UEL not in head[:1024]:
        return None
    named = re.search(rb"@PJL\s+ENTER\s+LANGUAGE\s*=\s*(\w+)", head, re.I)
    return named[1].decode().upper() if named else None


def break_off(job: bytes, sent: int) -> bytes:
    """The printer looks for this beneath any language."""
    return UEL if UEL in job[:1024] else b""
