"""Turns the pages on a side into screened bands."""
