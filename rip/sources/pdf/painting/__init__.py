"""Paints a page's objects, and finds those that need care."""
