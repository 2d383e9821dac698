"""The printer at a URI: what the command line, the API and the server all talk to."""

from collections.abc import Callable

from rip.model.status import Status, StatusQuery
from rip.model.ticket import TicketReader
from rip.support.errors import UnreachableError
from rip.transport import link_for, parse_address
from rip.transport.address import TIMEOUT_SECONDS
from rip.transport.delivery import Delivery
from rip.transport.inquiry import Habits, Inquiry
from rip.transport.link import BusyError, Submission
from rip.transport.watch import Watch


class Printer:
    """Making one checks the URI and touches nothing. Use it from one thread at a time.

    `query` is the language's, if the profile says that this printer knows it. `timeout` holds
    where the URI has none.
    """

    def __init__(
        self, uri: str, query: StatusQuery | None = None, timeout: float = TIMEOUT_SECONDS
    ) -> None:
        self._address = address = parse_address(uri, timeout)
        self._link, self._timeout = link_for(address), address.timeout()
        self._query = query if address.asks_status else None
        self._habits = Habits.of((uri, query.request if query else None))
        _ = address.waits_for_end  # a wrong value is refused now, not after the job

    @property
    def name(self) -> str:
        return self._link.name

    @property
    def reports_roll(self) -> bool:
        return bool(self._query and self._query.reports_roll)

    def status(self, ask_again: bool = False, probe: bool = False) -> Status:
        """Raises UnreachableError.

        A printer that has been silent is left alone, unless it is to be asked again, or probed
        to learn whether it is on.
        """
        if not (self._address.asks_status and self._link.can_be_probed):
            return Status()
        if ask_again and self._habits.is_silent:
            self._habits.answers = None
        may_answer = self._query and not self._habits.is_silent
        if not (ask_again or probe or may_answer or self._link.opens_for_status):
            return self._link.status()
        try:
            self._link.open()
            return Inquiry(self._link, self._query, self._habits, lambda: None).ask(in_full=True)
        except BusyError as error:  # a raw port takes one connection, but SNMP still answers
            if (status := self._link.status()).state == "unknown":
                raise UnreachableError(str(error)) from None
            return status
        finally:
            self._link.close()

    def delivery(
        self,
        title: str,
        *,
        on_status: Callable[[Status], None] | None = None,
        check: Callable[[], None] | None = None,
        on_sending: Callable[[bool], None] | None = None,
        end_mark: bytes = b"",
        ticket: TicketReader | None = None,
    ) -> Delivery:
        """For one job. `end_mark` follows it on a cable; `Watch` explains the callbacks."""
        watch = Watch(self._timeout, on_status, check, on_sending)
        job = Submission(title, ticket)
        return Delivery(self._address, self._link, self._query, self._habits, watch, job, end_mark)
