"""The back ends that come with rip. `rip.pipeline.backends` finds them by name."""
