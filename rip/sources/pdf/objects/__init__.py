"""A PDF's objects as plain Python values: read from a file, and written to a new one."""
