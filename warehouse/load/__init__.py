"""The first stage of a refresh: source files and databases, from bytes to the `raw` schema."""
