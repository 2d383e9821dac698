"""What is built on the API: films, charts, calibrating, previews and dithering."""
