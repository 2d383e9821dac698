"""Refuses text that is named as a PDF or a picture, as a failed download leaves it."""

import os
import re

from rip.support.errors import InputError
from rip.support.text_files import marked_encoding

_PICTURES = (
    ".avif", ".bmp", ".gif", ".heic", ".jpeg", ".jpg", ".png", ".psd", ".svg", ".tif", ".tiff",
    ".webp",
)  # fmt: skip
_PROMISED = {".pdf": "a PDF"} | dict.fromkeys(_PICTURES, "a picture")
_DOWNLOAD = "download it again; the site may want you to sign in first"
_LOOK = "look in it for the server's error, or for the file in base64"
_DECODE = "decode it first, as with `base64 -d`"
_CONTENTS = (
    (r"%PDF-", "only the start of one", "get a whole copy"),
    (r"\"?data:[\w/+.-]*(;[\w=-]+)*;base64,", "a base64 data URL", _DECODE),
    (r"(?is)(?=<).*?<(!doctype html|html|head|body|script|div|p|h1)\b", "HTML", _DOWNLOAD),
    (r"<[?\w!]", "XML", _LOOK),
    (r"\{\s*[\"}]|\[\s*[\[{\"\]]", "JSON", _LOOK),
    (r"(b?[\"'])?[\w+/\\-]{16}(?a:[\w+/\\\r\n-])*=*(\\n)?[\"']?\s*\Z", "base64", _DECODE),
    (r"version https://git-lfs", "a Git LFS pointer", "fetch the file with `git lfs pull`"),
)  # fmt: skip


def refuse_misnamed(name: str, head: bytes) -> None:
    """For a file that has turned out to be text."""
    if not (promised := _PROMISED.get(os.path.splitext(name)[1].lower())):
        return
    text = head.decode(marked_encoding(head) or "latin-1", errors="ignore").lstrip("\ufeff \t\r\n")
    content, remedy = next(
        ((content, remedy) for pattern, content, remedy in _CONTENTS if re.match(pattern, text)),
        ("plain text", "check where it came from, or end its name in .txt to print that text"),
    )
    raise InputError(f"{name} is named as {promised}, but holds {content}; {remedy}")
