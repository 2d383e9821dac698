"""What is settled or stored: jobs, profiles, defaults, calibrations and the `Device` protocol."""
