"""PCL XL, also called PCL 6."""
