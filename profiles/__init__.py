"""The printer profiles that come with rip: one TOML file for each."""
