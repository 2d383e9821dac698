"""PCLm, a PDF of image strips, which Mopria and Wi-Fi Direct printers take."""
