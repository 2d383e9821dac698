"""The drivers that come with rip, one to a folder. `rip.jobs.registry` finds them."""

DEFAULT = "pcl"  # where neither the user nor the printer names a language
