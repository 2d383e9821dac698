"""Rewrites a page so that PDFium, which draws only RGB or gray, draws its inks' amounts."""
