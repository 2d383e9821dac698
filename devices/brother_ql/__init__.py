"""Brother's raster commands, for QL labels and P-touch tape."""
