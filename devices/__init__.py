"""The drivers that come with rip, one to a folder. `rip.jobs.registry` finds them."""
