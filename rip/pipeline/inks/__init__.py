"""Settles a job's plates, and how colours reach them."""
