"""Text and rectangles that are stamped without PDFium, which fills every large glyph anew."""
