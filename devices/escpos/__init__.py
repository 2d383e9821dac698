"""ESC/POS."""
