"""What label and receipt printers say of themselves: their IDs, and their status."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rip.devices.brother_ql import status as brother
from rip.devices.dymo import status as dymo
from rip.devices.epl import status as epl
from rip.devices.star import status as star
from rip.devices.tspl import status as tspl

from rip.jobs.catalog import profile_for
from rip.model.device_id import parse_device_id
from rip.model.status import Roll

# LPrint's lists of drivers, by the head and the commands that each model has.
DYMO = {
    "labelmanager-400": "LabelMANAGER 400 |LabelMANAGER PC |LabelPOINT 350 |LabelWriter DUO Tape",
    "labelmanager-450": "LabelMANAGER 450 |LabelMANAGER PC II |LabelWriter 450 DUO Tape"
    "|LabelWriter DUO Tape 128",
    "labelmanager-pnp": "LabelMANAGER PNP ",
    "labelwriter-310": "LabelWriter 300|LabelWriter 310|LabelWriter 315",
    "labelwriter-330": "LabelWriter 320|LabelWriter 330|LabelWriter 330 Turbo",
    "labelwriter-450": "LabelWriter 400|LabelWriter 400 Turbo|LabelWriter 450|LabelWriter 450 Turbo"
    "|LabelWriter 450 DUO Label|LabelWriter DUO Label",
    "labelwriter-twin-turbo": "LabelWriter Twin Turbo|LabelWriter 450 Twin Turbo",
    "labelwriter-4xl": "LabelWriter 4XL",
    "labelwriter-se450": "LabelWriter SE450",
    "labelwriter-550": "LabelWriter 550|LabelWriter 550 Turbo",
    "labelwriter-5xl": "LabelWriter 5XL",
}
BROTHER = {
    "pt-e550w": "PT-E550W",
    "ql-500": "QL-500",
    "ql-550": "QL-550|QL-560",
    "ql-650td": "QL-600|QL-650TD",
    "ql-700": "QL-570|QL-700",
    "ql-710w": "QL-580N|QL-710W|QL-720NW",
    "ql-800": "QL-800",
    "ql-810w": "QL-810W|QL-820NWB",
    "ql-1100": "QL-1050|QL-1060N|QL-1100|QL-1110NWB|QL-1115NWB",
}
OTHERS = {
    "MFG:Printer;MDL:Thermal Printer;CMD:XPP,XL;": "generic-tspl",
    "MFG:Marklife ;MDL:X4;CMD:XPP,XL;": "generic-tspl",
    "MFG:VEVOR ;CMD: ;MODEL:Y428BT;DES:LabelPrinter;": "generic-tspl-300",
    "MFG:4BARCODE;CMD:TSPL2;MDL:3B-363B;CLS:PRINTER;": "generic-tspl",
    "COMMAND SET:EPL;": "generic-epl",
    "MFG:Zebra ;CMD:None;MDL:LP2844 ;": "zebra-lp2844",
    "MFG:Zebra;CMD:EPL2;MDL:TLP2824;": "zebra-lp2824",
    "MFG:Zebra;CMD:EPL2,ZPL;MDL:GK420d;": "generic-zpl",
    "MFG:Zebra;CMD:ZPL;MDL:LP2844-Z;": "generic-zpl",
    "MFG:Star;CMD:STAR;MDL:TSP143 (STR_T-001);CLS:PRINTER;": "generic-star-80",
    "MFG:Star;CMD:STAR;MDL:SP742 (STR-001);": None,
    "MFG:Star;CMD:STAR;MDL:mC-Print3;CLS:PRINTER;": None,
    "MFG:Brother;MDL:PT-9700PC;CMD:PT-CBP;": None,
    "MFG:DYMO;MDL:LabelManager Wireless PnP;": None,
    "MFG:SII;CMD:SIISLP;MDL:SLP450;": None,
    "MANUFACTURER:HPRT;COMMAND SET:CPCL;MODEL:HM-A300E;": None,
}


def test_each_id_gets_the_profile_for_its_head_or_none():
    expected = dict(OTHERS)
    for maker, start, table in (
        ("dymo", "MFG:DYMO;", DYMO),
        ("brother", "MFG:Brother;CMD:PT-CBP;", BROTHER),
    ):
        for name, models in table.items():
            expected |= {f"{start}MDL:{model};": f"{maker}-{name}" for model in models.split("|")}
    assert {text: profile_for(parse_device_id(text)) for text in expected} == expected


def report(start, length, **places):
    reply = bytearray(start.ljust(length, b"\0"))
    for place, value in places.items():
        reply[int(place[1:])] = value
    return bytes(reply)


def ql(**places):
    return report(b"\x80\x20B48", 32, **{"b10": 62, "b11": 0x0A} | places)


def lw550(product=b"", **places):
    return report(b"\0" * 9 + b"\x64\x08" + product, 32, **places)


def tsp(**places):
    return report(b"\x23\x86", 9, **places)


@pytest.mark.parametrize(
    ("parse", "reply", "expected"),
    [
        (tspl.parse, b"\0", "idle"),
        (tspl.parse, b"\x20", "processing"),
        (tspl.parse, b"\x05", "stopped cover-open media-empty"),
        (tspl.parse, b"\x0a", "stopped media-jam marker-supply-empty"),
        (tspl.parse, b"\x10", "stopped paused"),
        (epl.parse, b"00\r\n", "idle"),
        (epl.parse, b"50\r\n", "processing"),
        (epl.parse, b"00\r\n07P003L00120\r\n", "stopped media-empty"),
        (epl.parse, b"\x0611,81\r\n", "stopped cover-open trimmer-jam"),
        (epl.parse, b"01\r\n", "idle other"),
        (dymo.parse_450, b"\3", "idle"),
        (dymo.parse_450, b"\xa0", "stopped media-empty"),
        (dymo.parse_450, b"\xc1", "stopped media-jam"),
        (dymo.parse_550, lw550(b0=5), "idle"),
        (dymo.parse_550, lw550() + lw550(b0=1, b10=7), "processing media-low"),
        (dymo.parse_550, lw550(b0=2, b10=2), "stopped media-empty"),
        (dymo.parse_550, lw550(b8=1, b10=1), "stopped cover-open subunit-over-temperature"),
        (dymo.parse_550, lw550(b10=10), "stopped media-needed"),
        (dymo.parse_tape, b"\x40\3" + bytes(6), "idle"),
        (dymo.parse_tape, b"\0", "stopped media-empty"),
        (brother.parse, b"stray" + ql(), "idle"),
        (brother.parse, ql() + ql(b18=6, b19=1), "processing"),
        (brother.parse, ql(b10=0, b11=0), "stopped media-empty"),
        (brother.parse, ql(b8=4, b9=0x10, b18=2), "stopped cover-open trimmer-jam"),
        (brother.parse, ql(b9=1, b18=2), "stopped media-needed"),
        (star.parse, tsp(), "idle"),
        (star.parse, tsp(b5=4), "idle media-low"),
        (star.parse, tsp() + tsp(b2=0x28), "stopped cover-open"),
        (star.parse, tsp(b2=8, b5=0x0C), "stopped media-empty"),
        (star.parse, tsp(b3=8), "stopped trimmer-jam"),
    ],
)
def test_replies(parse, reply, expected):
    status = parse(reply)
    assert " ".join([status.state, *status.reasons]) == expected


def test_the_roll_is_reported():
    assert brother.parse(ql()).media == Roll(62)
    assert brother.parse(ql(b10=102, b11=0x4B, b17=153)).media == Roll(102, 152)
    assert brother.parse(ql(b10=4, b11=1)).media == Roll(3.5)
    assert dymo.parse_550(lw550(b"S0722400")).media == Roll(36, 89)
    assert dymo.parse_550(lw550(b"unheard of")).media is None


PARSERS = [
    tspl.parse, epl.parse, dymo.parse_450, dymo.parse_550, dymo.parse_tape, brother.parse,
    star.parse,
]  # fmt: skip


@pytest.mark.parametrize("parse", PARSERS)
def test_garbage_and_half_a_reply_are_no_answer(parse):
    for reply in (b"", b"HTTP/1.1 400 Bad Request\r\n\r\n", b"\xff\xfe" * 16, ql()[:20], tsp()[:5]):
        assert parse(reply) is None


@given(st.binary(max_size=70))
def test_no_reply_is_an_error(reply):
    assert all((status := parse(reply)) is None or status.state != "unknown" for parse in PARSERS)
