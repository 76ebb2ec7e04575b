"""The SQL expressions in cpue.toml: `[variables]`, and each fishery's `where` and `catch_kg`."""
