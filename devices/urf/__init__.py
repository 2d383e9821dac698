"""Apple raster (URF), which every AirPrint printer takes."""
