"""Reads what the filter needs from a PPD of any format so far."""

import base64
import json
import re
from typing import Any, NamedTuple

from rip.jobs.attributes import names
from rip.support.errors import RipError
from rip.support.text_files import read_text


class Ppd(NamedTuple):
    profile: str
    files: dict[str, bytes]  # the user's own profile and calibration, which `lp` could not read
    defaults: dict[str, str]  # of its menus, by lowered name
    options: dict[str, Any]  # the queue's, for which it has no menu; from format 2
    takes_pdf: bool  # as it is submitted, without pdftopdf


def read_ppd(path: str) -> Ppd:
    text, remedy = read_text(path, "PPD"), "make it anew with `rip cups install`"
    ours = dict(re.findall(r'^\*rip(\w+):\s*"([^"]*)"', text, re.M))
    if (
        not re.fullmatch(r"[\w.-]+", ours.get("Profile", ""))
        or not ours.get("Format", "").isdecimal()
    ):
        raise RipError(f"PPD {path} names no rip profile; {remedy}")
    if int(ours["Format"]) > names.PPD_FORMAT:
        raise RipError(f"PPD {path} is from a later release; upgrade rip")
    try:
        files = {
            folder: base64.b64decode(ours[key])
            for key, folder in (("ProfileFile", "profiles"), ("CalibrationFile", "calibrations"))
            if key in ours
        }
        options = dict(json.loads(base64.b64decode(ours.get("Options", "")) or "{}"))
    except (ValueError, TypeError):
        raise RipError(f"PPD {path} is damaged; {remedy}") from None
    defaults = re.findall(r"^\*Default(\w+):\s*(\S+)", text, re.M)
    takes_pdf = bool(re.search(r'^\*cupsFilter2:\s*"application/pdf ', text, re.M))
    return Ppd(ours["Profile"], files, {k.lower(): v for k, v in defaults}, options, takes_pdf)
