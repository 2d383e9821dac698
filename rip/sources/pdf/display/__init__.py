"""A page's display list, and the passes over it that come before painting."""
