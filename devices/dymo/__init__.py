"""Dymo LabelWriter, and LabelManager tape printers."""
