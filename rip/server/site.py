"""What every request's handler works with."""

from typing import NamedTuple

from aiohttp import web

from rip.server.access import Gate
from rip.server.options import Limits
from rip.server.printer import Printer
from rip.server.spool.queue import Queue


class Site(NamedTuple):
    printer: Printer
    queue: Queue
    limits: Limits
    gate: Gate


SITE = web.AppKey("site", Site)
