"""The back ends that come with rip. The pipeline finds them by name: see `rip.device`."""
