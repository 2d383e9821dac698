"""Errors, parsers, whole files, the cache, workers and kernels. Nothing here knows of printing."""
