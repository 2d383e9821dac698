"""The web page: plain files in `static/`, and the JSON that they call for."""
