"""Planes as picture files."""
