"""Calibration: from a scan or a table of readings to a saved response for each ink."""
