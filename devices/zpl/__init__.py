"""ZPL II."""
