"""PWG raster, which every IPP Everywhere printer takes."""
