"""Reads what PDFium hides: a page's operators, colour spaces and character codes."""
