"""What CUPS options and IPP job attributes mean, for every front that takes them."""
