"""CUPS, PWG and Apple raster streams."""
