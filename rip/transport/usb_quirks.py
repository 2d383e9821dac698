"""Printers that need care on USB: those in CUPS's list that speak a language of ours."""

_Products = dict[int, tuple[int, ...] | None]  # by vendor
_ALL = None
# These lose the end of a job, or hang, when the kernel's driver is attached after it.
_NO_REATTACH: _Products = {
    0x043D: (0x000C, 0x009A, 0x00CC, 0x00CD, 0x00D7, 0x00F3, 0x0123, 0x0139, 0x0226),  # Lexmark
    0x0482: (0x063F, 0x0677),  # Kyocera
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
    0x04F9: (0x000D, 0x000E),
    0x0519: _ALL,  # Star
    0x06BC: (0x0183,),
    0x0A5F: _ALL,
    0x195F: (0x0001,),
    0x2730: (0x2008,),  # Citizen
    0x2D84: _ALL,
}


def _is_listed(table: _Products, vendor: int, product: int) -> bool:
    products = table.get(vendor, ())
    return products is None or product in products


def may_reattach(vendor: int, product: int) -> bool:
    return not _is_listed(_NO_REATTACH, vendor, product)


def may_be_read(vendor: int, product: int) -> bool:
    return not _is_listed(_ONE_WAY, vendor, product)
