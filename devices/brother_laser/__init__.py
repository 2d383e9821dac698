"""Brother's host-based lasers."""
