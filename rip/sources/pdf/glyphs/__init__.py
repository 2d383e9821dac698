"""The glyph cache. PDFium fills every large glyph anew; here each is drawn once, and stamped."""
