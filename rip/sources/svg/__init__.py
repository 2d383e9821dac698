"""SVG drawings, which become PDF and so are drawn at the device's resolution."""
