"""PDFium's files, pages and objects, and the geometry of their places."""
