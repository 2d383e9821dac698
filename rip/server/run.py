"""Starts the server, and ends it. HTTP runs on this thread, and jobs print on another."""

import asyncio
import contextlib
import logging
import os
import signal
import socket
import threading
from collections.abc import Mapping
from typing import Any

from aiohttp import web

from rip.jobs.attributes.wording import as_attribute
from rip.jobs.job import Job
from rip.server.access import Gate, is_loopback
from rip.server.application import make_application
from rip.server.listener import Listener, listen, tls_context
from rip.server.options import Limits, ServerOptions
from rip.server.printer import PRINTER_PATH, Printer
from rip.server.rendering.worker import Worker
from rip.server.site import Site
from rip.server.spool.queue import Queue
from rip.server.spool.store import Store
from rip.server.spooler import Spooler
from rip.server.web.previews import Previews
from rip.support.spelling import spelled

_GRACE_SECONDS = 3.0  # for a job that is printing to finish
_RESET_SECONDS = 3.0  # and then, for the printer to be reset
_TIDY_SECONDS = 1.0

log = logging.getLogger("rip")


def serve(
    job: Job, flags: Mapping[str, Any], to: str, options: ServerOptions, limits: Limits
) -> None:
    """Until SIGTERM or Ctrl-C. `job` is what the job options in `flags` come to."""
    tls = tls_context(options)
    # aiohttp would log a traceback for each client that does not speak HTTP.
    logging.getLogger("aiohttp").setLevel(logging.DEBUG if os.environ.get("RIP_DEBUG") else 100)
    with listen(options) as port, contextlib.closing(Store(options.state_folder)) as store:
        store.claim()
        printer, queue = Printer(job, flags, options, store), Queue(store, limits.max_jobs)
        names = [options.listen, printer.host_name, *options.host_names]
        site = Site(printer, queue, limits, Gate(store, names, printer.secure))
        spooler = Spooler(printer, queue, Worker(printer, limits), to)
        asyncio.run(_run(site, spooler, Listener(port, tls, limits), port, options.announce))


async def _run(
    site: Site, spooler: Spooler, listener: Listener, port: socket.socket, announces: bool
) -> None:
    loop, ending = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, ending.set)
    failures: list[Exception] = []

    def print_jobs() -> None:
        try:
            with spelled(as_attribute):
                spooler.run()
        except Exception as error:
            failures.append(error)
            loop.call_soon_threadsafe(ending.set)

    printing = threading.Thread(target=print_jobs, daemon=True)
    printing.start()
    previews = Previews(site.printer, site.limits)
    application = make_application(site, listener, previews)
    runner = web.AppRunner(application, access_log=None, shutdown_timeout=1.0)
    await runner.setup()
    assert runner.server
    address, number = port.getsockname()[:2]
    tasks = [accepting := asyncio.create_task(listener.accept(runner.server))]
    accepting.add_done_callback(lambda _: ending.set())
    if announces and not is_loopback(address):
        from rip.server.discovery import announce

        tasks.append(asyncio.create_task(announce(site.printer, address, number)))
    _say_where(site.printer, address, number)

    while not ending.is_set():
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(ending.wait(), _TIDY_SECONDS)
        for chore in (listener.drop_idle, spooler.watch, site.queue.tidy, previews.tidy):
            chore()

    spooler.stop(_GRACE_SECONDS)
    previews.close()
    for task in tasks:
        task.cancel()
    stopped = asyncio.to_thread(printing.join, _GRACE_SECONDS + _RESET_SECONDS)
    await asyncio.gather(*tasks, runner.cleanup(), stopped, return_exceptions=True)
    site.queue.hold_what_is_printing()
    if failures:
        raise failures[0]
    if not accepting.cancelled():
        accepting.result()
    log.info("stopped, with %d in the queue", len(site.queue.waiting()))


def _say_where(printer: Printer, address: str, port: int) -> None:
    host = {"0.0.0.0": socket.gethostname(), "::": socket.gethostname()}.get(address, address)
    rest = f"{'s' * printer.secure}://{f'[{host}]' if ':' in host else host}:{port}"
    log.info("serving %s at ipp%s%s; its page is http%s/", printer.name, rest, PRINTER_PATH, rest)
