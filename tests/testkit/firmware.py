"""Scripted printers, and the three links that they sit behind.

The replies are written from the makers' manuals, and share no code with rip's parsers.
"""

# ruff: noqa: RUF012
import contextlib
import os
import queue
import re
import select
import socket
import threading

UEL = b"\x1b%-12345X"


class Firmware:
    """`faults` is how it is: a word of `FAULTS`, or None, for each time that it is asked.

    The last repeats. Once it has heard `trigger`, it goes on with `later` instead.
    """

    def __init__(self, *faults, trigger=None, later=(), garble=lambda reply: [reply]):
        self.faults, self.trigger, self.later = list(faults or [None]), trigger, list(later)
        self.garble = garble  # a reply into the parts that are sent
        self.received, self.takes_data, self.asked = b"", True, 0
        self._read_to, self._replies, self.fault = 0, queue.Queue(), None

    @property
    def printed(self):
        """What it got that was no query."""
        return re.sub(self.QUERY, b"", self.received)

    def hear(self, data):
        self.received += data
        for found in re.compile(self.QUERY).finditer(self.received, self._read_to):
            self._look_for_trigger(found.start())
            self._read_to = found.end()
            if found[0].endswith(self.FIRST_QUESTION):
                self.asked += 1
                self.fault = self.faults.pop(0) if len(self.faults) > 1 else self.faults[0]
            if reply := self.answer(found[0]):
                self.say(*self.garble(reply))
        self._look_for_trigger(len(self.received))

    def _look_for_trigger(self, end):
        if self.trigger and self.trigger in self.received[:end]:
            self.trigger, self.faults = None, self.later
            self.on_trigger()

    def on_trigger(self):
        pass

    def say(self, *parts):
        for part in parts:
            self._replies.put(part)

    def reply(self, seconds):
        with contextlib.suppress(queue.Empty):
            return self._replies.get(timeout=seconds)


class Pjl(Firmware):
    PROFILE, FIRST_QUESTION = "hp-laserjet-4", b"INFO STATUS\r\n" + UEL
    QUERY = UEL + rb"@PJL (?:INFO STATUS|USTATUS DEVICE=ON|USTATUSOFF)\r\n" + UEL
    FAULTS = {
        "media-empty": (41202, "LOAD TRAY 2 LETTER", "FALSE"),
        "media-jam": (42104, "13.1 PAPER JAM", "FALSE"),
        "cover-open": (40021, "12 PRINTER OPEN", "FALSE"),
        "marker-supply-missing": (40010, "14 NO EP CART", "FALSE"),
        "offline": (40079, "OFFLINE", "FALSE"),
        "other": (50003, "50 FUSER ERROR", "FALSE"),
    }
    WARNINGS = {"toner-low": (10006, "16 TONER LOW", "TRUE"), "media-low": (11202, "", "TRUE")}
    STATES = {None: (10001, "00 READY", "TRUE"), "busy": (10023, "PROCESSING JOB", "TRUE")}

    def message(self, heading, fault):
        code, display, online = (self.FAULTS | self.WARNINGS | self.STATES)[fault]
        lines = f'@PJL {heading}\r\nCODE={code}\r\nDISPLAY="{display}"\r\nONLINE={online}\r\n\f'
        return lines.encode()

    def answer(self, query):
        return self.message("INFO STATUS", self.fault) if b"INFO" in query else b""


class Zpl(Firmware):
    PROFILE, FIRST_QUESTION, QUERY = "generic-zpl", b"~HQES\r\n", rb"~H(?:QES|S)\r\n"
    FAULTS = {
        "media-empty": 1, "marker-supply-empty": 2, "cover-open": 4, "trimmer-jam": 8,
        "subunit-over-temperature": 0x10, "media-jam": 0x1000, "paused": 0x10000,
    }  # fmt: skip
    WARNINGS = {"marker-cleaning-needed": 2, "subunit-life-almost-over": 4, "media-low": 8}

    def answer(self, query):
        if query == b"~HS\r\n":
            # The manual says that these two keep a printer from answering.
            return b"" if self.fault in ("media-empty", "cover-open") else self.host_status()
        error, warning = self.FAULTS.get(self.fault, 0), self.WARNINGS.get(self.fault, 0)
        return (
            f"\x02\r\n  PRINTER STATUS\r\n   ERRORS:         {error > 0:d} 00000000 {error:08X}\r\n"
            f"   WARNINGS:       {warning > 0:d} 00000000 {warning:08X}\r\n\x03"
        ).encode()

    def host_status(self):
        paper, paused, hot, head, ribbon, left = (
            int(self.fault == name)
            for name in (
                *("media-empty", "paused", "subunit-over-temperature", "cover-open"),
                *("marker-supply-empty", "busy"),
            )
        )
        return (
            f"\x02030,{paper},{paused},1245,000,0,0,0,000,0,0,{hot}\x03\r\n"
            f"\x02000,0,{head},{ribbon},1,2,6,0,{left:08},1,000\x03\r\n\x021234,0\x03\r\n"
        ).encode()


class OldZpl(Zpl):
    """It has no ~HQES."""

    FAULTS = dict.fromkeys(Zpl.FAULTS.keys() - {"trimmer-jam", "media-jam"})
    WARNINGS = {}

    def answer(self, query):
        return self.host_status() if query == b"~HS\r\n" else b""


class Escpos(Firmware):
    PROFILE, FIRST_QUESTION = "epson-tm-t88", b"\x10\x04\x01"
    QUERY = rb"\x10\x04[\x01-\x04]|\x1dr\x01"
    FAULTS = {
        "media-empty": b"\x1e\x32\x12\x7e",
        "cover-open": b"\x1e\x16\x12\x12",
        "trimmer-jam": b"\x1e\x52\x1a\x12",
        "subunit-over-temperature": b"\x1e\x52\x52\x12",
        "other": b"\x1e\x52\x32\x12",
        "offline": b"\x1e\x12\x12\x12",
    }
    WARNINGS = {"media-low": b"\x16\x12\x12\x1e"}
    owes_answer = False  # to GS r, which waits until all before it is printed

    def answer(self, query):
        if query.startswith(b"\x1d"):
            self.owes_answer = self.faults[0] in (*self.FAULTS, "busy")
            return b"" if self.owes_answer else b"\0"
        late = b"\0" * (self.owes_answer and self.fault not in (*self.FAULTS, "busy"))
        self.owes_answer &= not late
        four = (self.FAULTS | self.WARNINGS).get(self.fault, b"\x16\x12\x12\x12")
        return late + four[query[2] - 1 :][:1]


def _converse(firmware, descriptor, is_over):
    """Until the other end closes. Each part of a reply goes by itself."""
    while True:
        if select.select([descriptor] * firmware.takes_data, [], [], 0.002)[0]:
            if not (data := os.read(descriptor, 1 << 16)):
                return
            firmware.hear(data)
        elif is_over.is_set():
            return
        if part := firmware.reply(0):
            os.write(descriptor, part)


@contextlib.contextmanager
def _running(work):
    thread = threading.Thread(target=work, args=[is_over := threading.Event()])
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


@contextlib.contextmanager
def on_socket(firmware, hangs_up=True):
    """Each of these yields a URI that ends in `?`."""
    with socket.create_server(("127.0.0.1", 0)) as server, contextlib.ExitStack() as kept:
        server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16384)

        def serve(is_over):
            while (ready := select.select([server], [], [], 0.005)[0]) or not is_over.is_set():
                if ready:
                    link = kept.enter_context(server.accept()[0])
                    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    with contextlib.suppress(ConnectionError):
                        _converse(firmware, link.fileno(), is_over)
                    if hangs_up:
                        link.close()

        with _running(serve):
            yield f"socket://127.0.0.1:{server.getsockname()[1]}?"


@contextlib.contextmanager
def on_terminal(firmware):
    import tty

    far, near = os.openpty()
    tty.setraw(near)
    try:
        with _running(lambda is_over: _converse(firmware, far, is_over)):
            yield f"serial://{os.ttyname(near)}?"
    finally:
        os.close(far)
        os.close(near)


@contextlib.contextmanager
def on_usb(firmware):
    from unittest import mock

    from testkit.usb_bus import Bus, Printer

    bus = Bus(Printer(0x1234, device_id=b"MFG:Any;MDL:Thing;", status=0, firmware=firmware))
    with mock.patch("usb.backend.libusb1.get_backend", lambda: bus):
        yield "usb://?"
