"""Takes shipping labels out of office-sized pages."""
