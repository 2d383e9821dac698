"""The CUPS driver: the filter, its PPD, and installing a queue."""
