"""PostScript."""
