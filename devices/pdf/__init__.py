"""Rendered pages as a PDF, for a printer that takes nothing else."""
