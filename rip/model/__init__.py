"""What the stages speak of: media, inks, resolutions, pages, sheets and bands."""
