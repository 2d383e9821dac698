"""IPP messages as plain data, and their encoding (RFC 8010). The server and the client share it."""

from rip.support.ipp.codes import GroupTag, JobState, Operation, PrinterState, Status, Tag
from rip.support.ipp.decoding import Decoder, Limits, MalformedMessage, TooLarge, decode
from rip.support.ipp.encoding import encode
from rip.support.ipp.message import (
    Attributes,
    Group,
    IntegerRange,
    Message,
    Resolution,
    Value,
    opening_attributes,
    plain,
    tagged,
)

__all__ = [
    "Attributes",
    "Decoder",
    "Group",
    "GroupTag",
    "IntegerRange",
    "JobState",
    "Limits",
    "MalformedMessage",
    "Message",
    "Operation",
    "PrinterState",
    "Resolution",
    "Status",
    "Tag",
    "TooLarge",
    "Value",
    "decode",
    "encode",
    "opening_attributes",
    "plain",
    "tagged",
]
