"""What every request's handler works with."""

from typing import NamedTuple

from aiohttp import web

from rip.server.access import Gate
from rip.server.system import System


class Site(NamedTuple):
    system: System
    gate: Gate


SITE = web.AppKey("site", Site)
