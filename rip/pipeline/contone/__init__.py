"""Continuous tone, for printers that take gray or sRGB pixels."""
