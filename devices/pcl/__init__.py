"""PCL 5 and PCL 3."""
