"""Joins the IPP client to the delivery loop."""

import shutil
from typing import IO

from rip.transport import Address, ipp
from rip.transport.cancelling import cancel_check
from rip.transport.link import SpoolingLink, Submission
from rip.transport.watch import Watch


class IppLink(SpoolingLink):
    def __init__(self, address: Address) -> None:
        ipp.prepare(address, "")
        self._address, self.name = address, f"the printer at {address.parts.hostname}"

    def submit(self, document: IO[bytes], job: Submission, watch: Watch) -> None:
        earlier = cancel_check.set(watch.check)
        try:
            with ipp.prepare(self._address, job.title) as sink:
                shutil.copyfileobj(document, sink)
        finally:
            cancel_check.reset(earlier)


make_link = IppLink
