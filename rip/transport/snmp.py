"""Reads a network printer's status, supplies and ID by SNMP version 1 (RFC 2790 and 3805)."""

import os
import socket
import time
from typing import Any

from rip.model.device_id import parse_device_id
from rip.model.status import Status, Supply, flagged
from rip.transport.inquiry import Habits

SNMP_PORT = 161
# For a printer that may have no agent, and for one that has answered before.
FIRST_ANSWER_SECONDS, ANSWER_SECONDS = 0.25, 1.0
_MOST_SUPPLIES, _SUPPLIES_SECONDS = 32, 10.0
Oid = tuple[int, ...]

_MIB = (1, 3, 6, 1, 2, 1)
_DEVICE_STATUS = (*_MIB, 25, 3, 2, 1, 5)
_PRINTER_STATUS, _ERROR_STATE = (*_MIB, 25, 3, 5, 1, 1), (*_MIB, 25, 3, 5, 1, 2)
# Each supply's type, description, capacity and level.
_SUPPLY_COLUMNS: list[Oid] = [(*_MIB, 43, 11, 1, 1, column) for column in (5, 6, 8, 9)]
_DEVICE_ID = (1, 3, 6, 1, 4, 1, 2699, 1, 2, 1, 2, 1, 1, 3)
_RUNNING, _WARNING, _DOWN = 2, 3, 5
_PRINTING, _WARMING_UP = 4, 5

_FAULTS = {
    0x0400: "media-jam", 0x0800: "door-open", 0x4000: "media-empty", 0x1000: "toner-empty",
    0x0020: "marker-supply-missing", 0x0008: "output-area-full",
}  # fmt: skip
_WARNINGS = {
    0x8004: "media-low", 0x2000: "toner-low", 0x0080: "input-tray-missing",
    0x0040: "output-tray-missing", 0x0010: "output-area-almost-full",
}  # fmt: skip
_OFFLINE = 0x0200  # set by sleeping printers too, so it counts only when the printer is down
_KINDS = {
    3: "toner", 4: "waste-toner", 5: "ink", 6: "ink-cartridge", 7: "ink-ribbon", 8: "waste-ink",
    9: "opc", 10: "developer", 11: "fuser-oil", 12: "solid-wax", 13: "ribbon-wax", 15: "fuser",
    20: "transfer-unit", 21: "toner-cartridge", 32: "staples",
}  # fmt: skip


class Agent:
    """The agent at one host. A silent one is waited for only once."""

    def __init__(self, host: str, port: int, community: str) -> None:
        self._place, self._community = (host, port), community
        self._habits = Habits.of(("snmp", host, port, community))
        self._levels: tuple[float, tuple[Supply, ...]] | None = None  # and when they were read

    def status(self) -> Status:
        (row, activity), (_, errors) = self._next([_PRINTER_STATUS, _ERROR_STATE])
        if activity is None and errors is None:
            return Status(supplies=self._supplies())
        device = self._next([(*_DEVICE_STATUS, max(row[-1] - 1, 0))])[0]
        health = device[1] if device[0][-1:] == row[-1:] else None
        bits = int.from_bytes(errors[:2].ljust(2, b"\0")) if isinstance(errors, bytes) else 0
        faults, warnings = flagged(bits, _FAULTS), flagged(bits, _WARNINGS)
        if health in (_RUNNING, _WARNING):  # one of several trays is empty, say
            faults, warnings = [], faults + warnings
        elif health == _DOWN and activity != _WARMING_UP and not faults:
            faults = ["offline" if bits & _OFFLINE else "other"]
        busy = activity in (_PRINTING, _WARMING_UP)
        return Status.of(faults, warnings, busy, supplies=self._supplies())

    def device_id(self) -> dict[str, str]:
        text = self._next([_DEVICE_ID])[0][1]
        return parse_device_id(text.decode("latin-1")) if isinstance(text, bytes) else {}

    def _supplies(self) -> tuple[Supply, ...]:
        """They take a request each, and a stalled job asks several times a second."""
        if not self._levels or time.monotonic() - self._levels[0] > _SUPPLIES_SECONDS:
            self._levels = time.monotonic(), self._read_supplies()
        return self._levels[1]

    def _read_supplies(self) -> tuple[Supply, ...]:
        found: list[Supply] = []
        after = _SUPPLY_COLUMNS
        while len(found) < _MOST_SUPPLIES:
            row = self._next(after, _SUPPLY_COLUMNS)
            after, (code, name, capacity, level) = [oid for oid, _ in row], (v for _, v in row)
            if level is None:
                break
            kind = _KINDS.get(code, "other") if isinstance(code, int) else "other"
            text = name.decode(errors="replace").strip("\0 ") if isinstance(name, bytes) else ""
            # Below zero, they stand for "unknown" and "some is left".
            percent = None
            if isinstance(capacity, int) and isinstance(level, int) and capacity > 0 and level >= 0:
                percent = min(100, round(100 * level / capacity))
            found.append(Supply(text or kind, kind, percent))
        return tuple(found)

    def _next(
        self, after: list[Oid], columns: list[Oid] | None = None
    ) -> list[tuple[Oid, int | bytes | None]]:
        """What follows each name. Its value is None where that lies outside the column."""
        columns = columns or [oid[:11] if oid[:6] == _MIB else oid for oid in after]
        pairs = self._exchange(after)
        if len(pairs) != len(after):
            return [(oid, None) for oid in after]
        return [
            (oid, value if oid[: len(column)] == column and oid > asked else None)
            for (oid, value), asked, column in zip(pairs, after, columns, strict=True)
        ]

    def _exchange(self, names: list[Oid]) -> list[tuple[Oid, int | bytes | None]]:
        if self._habits.is_silent:
            return []
        number = int.from_bytes(os.urandom(3))
        request = _encoded(self._community, number, names)
        seconds = ANSWER_SECONDS if self._habits.answers else FIRST_ANSWER_SECONDS
        pairs = None
        try:
            family, kind, _, _, place = socket.getaddrinfo(*self._place, type=socket.SOCK_DGRAM)[0]
            with socket.socket(family, kind) as link:
                link.connect(place)  # so that no other host is heard
                link.send(request)
                deadline = time.monotonic() + seconds
                while pairs is None and (left := deadline - time.monotonic()) > 0:
                    link.settimeout(left)
                    pairs = _decoded(link.recv(65535), number)
        except OSError:
            pass  # many printers have no agent, or have it switched off
        self._habits.learn(answers=pairs is not None)
        return pairs or []


def _encoded(community: str, number: int, names: list[Oid]) -> bytes:
    from pyasn1.codec.ber import encoder
    from pysnmp.proto.api import v1

    request, message = v1.GetNextRequestPDU(), v1.Message()
    v1.apiPDU.set_defaults(request)
    v1.apiPDU.set_request_id(request, number)
    v1.apiPDU.set_varbinds(request, [(name, v1.null) for name in names])
    v1.apiMessage.set_defaults(message)
    v1.apiMessage.set_community(message, community.encode())
    v1.apiMessage.set_pdu(message, request)
    return bytes(encoder.encode(message))


def _decoded(packet: bytes, number: int) -> list[tuple[Oid, int | bytes | None]] | None:
    """None for anything but the answer to this request."""
    from pyasn1.codec.ber import decoder
    from pyasn1.type import univ
    from pysnmp.proto.api import v1

    def plain(value: Any) -> int | bytes | None:
        if isinstance(value, univ.Integer):
            return int(value)
        return value.asOctets() if isinstance(value, univ.OctetString) else None

    try:
        answer = v1.apiMessage.get_pdu(decoder.decode(packet, asn1Spec=v1.Message())[0])
        if not isinstance(answer, v1.GetResponsePDU) or v1.apiPDU.get_request_id(answer) != number:
            return None
        pairs = [] if v1.apiPDU.get_error_status(answer) else v1.apiPDU.get_varbinds(answer)
    except Exception:  # the decoder fails on a damaged packet in many ways
        return None
    return [(tuple(name), plain(value)) for name, value in pairs]
