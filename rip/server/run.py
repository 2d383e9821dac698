"""Starts the server, and ends it. Clients are served on this thread."""

import asyncio
import contextlib
import functools
import logging
import os
import socket

from aiohttp import web

from rip.jobs.job import Job
from rip.server import raw_port
from rip.server.access import Gate
from rip.server.addresses import is_loopback
from rip.server.application import make_application
from rip.server.listener import Listener, listen, tls_context
from rip.server.options import Limits, ServerOptions
from rip.server.printer import Printer
from rip.server.printer_record import PrinterRecord
from rip.server.site import Site
from rip.server.spool.store import Store
from rip.server.system import System
from rip.server.web.wording import as_label
from rip.support.errors import RipError
from rip.support.system import call_on_stop_signal

_GRACE_SECONDS = 3.0  # for a job that is printing to finish
_RESET_SECONDS = 3.0  # and then, for the printer to be reset
_TIDY_SECONDS = 1.0

log = logging.getLogger("rip")


def serve(own: tuple[PrinterRecord, Job] | None, options: ServerOptions, limits: Limits) -> None:
    """Until SIGTERM or Ctrl-C. `own` is the command line's printer, beside the stored ones."""
    tls = tls_context(options)
    # aiohttp would log a traceback for each client that does not speak HTTP.
    logging.getLogger("aiohttp").setLevel(logging.DEBUG if os.environ.get("RIP_DEBUG") else 100)
    with (
        listen(options.listen, options.port, "port") as port,
        contextlib.closing(Store(options.state_folder)) as store,
    ):
        store.claim()
        system = System(store, limits, page_spelling=as_label)
        system.open(own)
        names = [options.listen, system.host_name, *options.host_names]
        site = Site(system, Gate(store, names, has_certificate=bool(tls)))
        # Windows' usual loop cannot wait for a socket without reading it.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(_run(site, Listener(tls, limits), port, options))


async def _run(site: Site, listener: Listener, port: socket.socket, options: ServerOptions) -> None:
    loop, ending, system = asyncio.get_running_loop(), asyncio.Event(), site.system
    call_on_stop_signal(loop, ending.set)
    runner = web.AppRunner(make_application(site, listener), access_log=None, shutdown_timeout=1.0)
    await runner.setup()
    assert runner.server
    address, number = port.getsockname()[:2]
    entrances = _Entrances(site, listener, options.listen, address, number)
    entrances.update()
    system.start()
    tasks = [accepting := asyncio.create_task(listener.serve_http(port, runner.server))]
    accepting.add_done_callback(lambda _: ending.set())
    if options.announce and not is_loopback(address):
        from rip.server.discovery import announce

        secure = site.gate.has_certificate
        tasks.append(asyncio.create_task(announce(system, address, number, secure)))
    if not system.printers:
        entrances.say_there_are_none()

    while not ending.is_set() and not system.failure:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(ending.wait(), _TIDY_SECONDS)
        for chore in (listener.drop_idle, system.tidy, entrances.update):
            chore()

    system.stop(_GRACE_SECONDS)
    for task in (tasks := [*tasks, *entrances.tasks]):
        task.cancel()
    closed = system.close(_GRACE_SECONDS + _RESET_SECONDS)
    await asyncio.gather(*tasks, runner.cleanup(), closed, return_exceptions=True)
    if system.failure:
        raise system.failure
    if not accepting.cancelled():
        accepting.result()
    log.info("stopped, with %d in the queue", sum(len(p.queue.waiting()) for p in system.printers))


class _Entrances:
    """Opens and closes the printers' raw ports, and says where each printer is."""

    def __init__(
        self, site: Site, listener: Listener, listen: str, address: str, port: int
    ) -> None:
        self._system, self._listener, self._listen = site.system, listener, listen
        host = socket.gethostname() if address in ("0.0.0.0", "::") else address
        self._host = f"[{host}]" if ":" in host else host
        self._origin = f"{'s' * site.gate.has_certificate}://{self._host}:{port}"
        self._raw: dict[tuple[Printer, int], asyncio.Task[None]] = {}
        self._said: dict[Printer, str] = {}

    @property
    def tasks(self) -> list[asyncio.Task[None]]:
        return list(self._raw.values())

    def update(self) -> None:
        printers = self._system.printers
        wanted = [(p, p.record.open_raw_port) for p in printers]
        for key in self._raw.keys() - wanted:
            self._raw.pop(key).cancel()
        for printer, number in wanted:
            if number is None:
                printer.raw_port, printer.raw_port_fault = None, ""
            elif (printer, number) not in self._raw:
                self._open_raw_port(printer, number)
        places = {printer: self._place(printer) for printer in printers}
        for printer, place in places.items():
            if place != self._said.get(printer):
                log.info("%s", place)
        self._said = places

    def _open_raw_port(self, printer: Printer, number: int) -> None:
        try:
            port = listen(self._listen, number, "raw_port")
        except RipError as error:
            if not printer.record.name:
                raise
            if printer.raw_port_fault != str(error):  # it is tried again
                log.warning("%s%s", printer.log_prefix, error)
            printer.raw_port, printer.raw_port_fault = None, str(error)
            return
        printer.raw_port, printer.raw_port_fault = port.getsockname()[1], ""
        take = functools.partial(raw_port.take_job, self._system, printer)
        self._raw[printer, number] = asyncio.create_task(self._listener.serve_raw(port, take))

    def _place(self, printer: Printer) -> str:
        raw = f" and socket://{self._host}:{printer.raw_port}" if printer.raw_port else ""
        page = f"http{self._origin}{printer.page_path}"
        return f"serving {printer.name} at ipp{self._origin}{printer.path}{raw}; its page is {page}"

    def say_there_are_none(self) -> None:
        log.info(
            "no printer is stored in %s; add one at http%s/ or with `rip printers add`, and it is "
            "served at ipp%s/ipp/print/NAME",
            *(self._system.store.folder, self._origin, self._origin),
        )
