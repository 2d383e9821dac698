"""`rip serve`: a driverless network printer. Start reading at `run.py`."""
