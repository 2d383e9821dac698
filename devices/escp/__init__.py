"""ESC/P and ESC/P2."""
