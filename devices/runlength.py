"""Moved to `common.runlength`."""

from .common.runlength import (
    PADDING,
    copy,
    next_where,
    pack_rows,
    pack_runs,
    run_packer,
    unpack_runs,
)

__all__ = ["PADDING", "copy", "next_where", "pack_rows", "pack_runs", "run_packer", "unpack_runs"]
