"""Fits a page's rules and bars to the grid of dots."""
