"""Moved to `common.strips`."""

from .common.strips import Strips

__all__ = ["Strips"]
