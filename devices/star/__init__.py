"""Star's graphic mode."""
