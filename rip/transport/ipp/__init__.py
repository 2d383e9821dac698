"""ipp://host/ipp/print and ipps://: a job, submitted once it is whole and followed to its end."""

from typing import IO

from rip.model.status import Status
from rip.model.ticket import HEAD_BYTES, Ticket
from rip.support.errors import one_line
from rip.transport.address import Address
from rip.transport.ipp.client import Client
from rip.transport.ipp.description import Description
from rip.transport.ipp.following import follow
from rip.transport.ipp.status import ATTRIBUTES, status_of
from rip.transport.ipp.submission import submit
from rip.transport.ipp.waiting import ask_once, when_ready
from rip.transport.link import SpoolingLink, Submission
from rip.transport.watch import Watch


class IppLink(SpoolingLink):
    is_network, asks_before_job = True, False

    def __init__(self, address: Address) -> None:
        self._address, self.name = address, Client(address).name

    def status(self) -> Status:
        return status_of(ask_once(Client(self._address), *ATTRIBUTES))

    def device_id(self) -> dict[str, str]:
        names = ("printer-device-id", "printer-make-and-model")
        return ask_once(Client(self._address), *names).device_id

    def submit(self, document: IO[bytes], job: Submission, watch: Watch) -> None:
        client, asks = Client(self._address, watch), self._address.asks_status
        ticket = job.ticket(document.read(HEAD_BYTES)) if job.ticket else Ticket()
        printer = when_ready(client, ticket) if asks else Description(client.name, {})
        number = submit(client, printer, ticket, one_line(job.title) or "rip", document)
        if asks and client.follows_job:
            follow(client, number)


make_link = IppLink
