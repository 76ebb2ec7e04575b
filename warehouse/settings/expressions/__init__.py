"""`[variables]`: the SQL expressions in cpue.toml that become columns of a fishery."""
