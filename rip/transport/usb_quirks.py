"""Printers that need care on USB: those in CUPS's list that speak a language of ours."""

from typing import NamedTuple

_Products = dict[int, tuple[int, ...] | None]  # by vendor
_ALL = None
# These lose the end of a job, or hang, when the kernel's driver is attached after it.
_NO_REATTACH: _Products = {
    0x03F0: (0x0314,),  # DesignJet 130
    0x043D: (0x000C, 0x009A, 0x00CC, 0x00CD, 0x00D7, 0x00F3, 0x0123, 0x0139, 0x0226),  # Lexmark
    0x0482: (0x063F, 0x0677),  # Kyocera
    0x04B8: (0x0001, 0x0005),  # Epson; many of its dot-matrix printers are 0005
    0x04F9: (0x0007, 0x000D, 0x000E, 0x001A),  # Brother HL-1250 to HL-1450
    0x067B: (0x2305,),  # Prolific's parallel adapter
    0x067E: _ALL,  # Intermec
    0x06BC: (0x000B, 0x01C7),  # OKI
    0x0924: _ALL,  # Xerox
    0x0A5F: _ALL,  # Zebra
    0x195F: (0x0001,),  # GoDEX
    0x1A86: (0x7584,),  # QinHeng's parallel adapter
    0x2D84: _ALL,  # Arkscan
}
# These offer a back channel, and misbehave when it is read.
_ONE_WAY: _Products = {
    0x03F0: (0x0004, 0x0104, 0x0204, 0x0304, 0x0404, 0x0504, 0x0604, 0x0804, 0x1104),  # DeskJets
    0x0482: (0x0010,),
    0x04B8: (0x0001,),
    0x04E8: (0x330F,),
    0x04F9: (0x000D, 0x000E),
    0x0519: _ALL,  # Star
    0x067B: (0x2305,),
    0x06BC: (0x0183,),
    0x0A5F: _ALL,
    0x195F: (0x0001,),
    0x2730: (0x2008,),  # Citizen
    0x2D84: _ALL,
}
# These have a printer's interface, under the class of their maker's choice.
_VENDOR_CLASS: _Products = {0x04B8: (0x0202,)}  # Epson's TM receipt printers
# These lose the end of a job if the interface is released at once.
_DELAY_CLOSE: _Products = {
    0x03F0: (0x0C17, 0x0E17, 0x0F17, 0x1017, 0x1117, 0x1D17, 0x1E17),  # LaserJet 1010 to 1320
    0x0519: (0x0001,),
    0x2730: (0x2008,),
}
# These take no second job until they are reset.
_SOFT_RESET: _Products = {0x04E8: _ALL, 0x067B: (0x2305,)}  # Samsung; Prolific
# These lack the faults of their maker's other models.
_SOUND: _Products = {0x04E8: (0x344F,)}


class Quirks(NamedTuple):
    no_reattach: bool = False
    one_way: bool = False
    vendor_class: bool = False
    delay_close: bool = False
    soft_reset: bool = False


def _is_listed(table: _Products, vendor: int, product: int) -> bool:
    products = table.get(vendor, ())
    return products is None or product in products


def quirks_of(vendor: int, product: int) -> Quirks:
    if _is_listed(_SOUND, vendor, product):
        return Quirks()
    tables = _NO_REATTACH, _ONE_WAY, _VENDOR_CLASS, _DELAY_CLOSE, _SOFT_RESET
    return Quirks(*(_is_listed(table, vendor, product) for table in tables))
