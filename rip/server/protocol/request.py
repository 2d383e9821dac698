"""An IPP request that has passed the checks which all operations share (RFC 8011, 4.1)."""

import functools
import re
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from rip.server.access import Caller
from rip.server.printer import PRINTER_PATH, Printer
from rip.server.site import Site
from rip.server.spool.entry import Entry
from rip.support.ipp import Attributes, GroupTag, Message, Status, Tag, Value

VERSIONS = ((1, 1), (2, 0))
_MAX_STRING_BYTES = 1023
_MAX_NAME_BYTES = 255
_URI_PATH = re.compile(r"\w+://[^/]*(/[^?]*)?.*", re.S)
_TARGET = re.compile(rf"{PRINTER_PATH}(?:/(?![0-9]+$)([^/]+))?(?:/([0-9]{{1,10}}))?|(?:/jobs)?")


class Refusal(Exception):
    def __init__(self, status: Status, message: str, unsupported: Attributes | None = None) -> None:
        super().__init__(message)
        self.status, self.unsupported = status, unsupported or {}


def check(message: Message) -> None:
    if message.version[0] not in (1, 2):
        raise Refusal(Status.VERSION_NOT_SUPPORTED, "the version is not known; use 1.1 or 2.0")
    if message.request_id < 1:
        raise Refusal(Status.BAD_REQUEST, "the request-id is wrong; count from 1")
    first = message.groups[0] if message.groups else None
    opening = ["attributes-charset", "attributes-natural-language"]
    if not first or first.tag != GroupTag.OPERATION or list(first.attributes)[:2] != opening:
        raise Refusal(
            Status.BAD_REQUEST, f"the request starts wrongly; send {', then '.join(opening)}"
        )
    if str(first.attributes[opening[0]][0].data).lower() not in ("utf-8", "us-ascii"):
        raise Refusal(Status.CHARSET_NOT_SUPPORTED, "the charset is not known; use utf-8")
    for group in message.groups:
        for name, values in group.attributes.items():
            if any(map(_is_too_long, values)):
                raise Refusal(Status.REQUEST_VALUE_TOO_LONG, f"{name} is too long; shorten it")


def _is_too_long(value: Value) -> bool:
    if value.tag == Tag.COLLECTION:
        return any(_is_too_long(inner) for member in value.data.values() for inner in member)
    data = value.data.encode() if isinstance(value.data, str) else value.data
    return isinstance(data, bytes) and len(data) > _MAX_STRING_BYTES


def values_of(attributes: Attributes, name: str, *tags: Tag) -> list[Any]:
    values = [value for value in attributes.get(name, []) if value.data is not None]
    if any(value.tag not in tags for value in values):
        raise Refusal(
            Status.BAD_REQUEST, f"{name} has the wrong type; send it as {tags[0].keyword}"
        )
    return [value.data for value in values]


def name_in(attributes: Attributes, name: str) -> str:
    """A name that a person gave, cut to IPP's length; empty if there is none."""
    given: str = next(iter(values_of(attributes, name, Tag.NAME, Tag.TEXT)), "")
    return as_name(given)


def as_name(text: str) -> str:
    """Clients reject a whole answer if a name in it has control characters."""
    plain = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).encode(errors="replace")
    return plain[:_MAX_NAME_BYTES].decode(errors="ignore")


@dataclass
class Request:
    site: Site
    message: Message
    caller: Caller
    host: str  # with the port, as the client knows us
    path: str  # that it was posted to
    secure: bool
    document: AsyncIterator[bytes]
    ignored: Attributes = field(default_factory=dict)  # for the answer
    remark: str = ""

    @property
    def operation(self) -> Attributes:
        return self.message.groups[0].attributes

    def all(self, name: str, tag: Tag) -> list[Any]:
        return values_of(self.operation, name, tag)

    def one(self, name: str, tag: Tag, default: Any = None) -> Any:
        return next(iter(self.all(name, tag)), default)

    def unsupported(self, name: str, status: Status, remedy: str) -> Refusal:
        values = self.operation[name]
        return Refusal(status, f"{name} cannot be {values[0].data}; {remedy}", {name: values})

    def uri(self, scheme: str, path: str, secure: bool | None = None) -> str:
        return f"{scheme}{'s' * (self.secure if secure is None else secure)}://{self.host}{path}"

    @functools.cached_property
    def printer(self) -> Printer:
        """The one that is meant. A URI that names none leaves that to the job, if there is one."""
        system = self.site.system
        if not (uri := self.one("job-uri", Tag.URI) or self.one("printer-uri", Tag.URI)):
            raise Refusal(Status.BAD_REQUEST, "the request has no printer-uri; add it")
        named, posted = _TARGET.fullmatch(_path_of(uri)), _TARGET.fullmatch(self.path.rstrip("/"))
        name = (named and named[1]) or (posted and posted[1]) or ""
        if named and not name and (named[2] or not named[0]):
            number = int(named[2] or self.one("job-id", Tag.INTEGER, 0))
            if found := system.find_job(number):
                return found[0]
        if not (named and (printer := system.find(name) if name else system.find_unnamed())):
            paths = ", ".join(printer.path for printer in system.printers)
            remedy = f"use {paths}" if paths else "add one with `rip printers add`"
            raise Refusal(Status.NOT_FOUND, f"there is no such printer; {remedy}")
        return printer

    def job(self) -> Entry:
        """The job that the request names, if it is the caller's to see."""
        if uri := self.one("job-uri", Tag.URI):
            found = _TARGET.fullmatch(_path_of(uri))
            return self.job_numbered(int(found[2] or 0) if found else 0)
        if (number := self.one("job-id", Tag.INTEGER)) is None:
            raise Refusal(Status.BAD_REQUEST, "the request names no job; add job-id")
        return self.job_numbered(number)

    def job_numbered(self, number: int) -> Entry:
        if not (entry := self.printer.queue.find(number)):
            raise Refusal(Status.NOT_FOUND, "there is no such job; see Get-Jobs")
        if not self.caller.may_see(entry):
            raise Refusal(Status.NOT_AUTHORIZED, f"job {number} is somebody else's")
        return entry


def _path_of(uri: str) -> str:
    found = _URI_PATH.fullmatch(uri)
    return unquote(found[1] or "").rstrip("/") if found else uri
