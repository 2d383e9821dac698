"""Runs a job. The only place that hands a stage its settings, or looks for a back end."""
