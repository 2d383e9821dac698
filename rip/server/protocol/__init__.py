"""IPP 1.1 and 2.0, as IPP Everywhere asks for it."""
